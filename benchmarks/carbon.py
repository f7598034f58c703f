"""Carbon walls: their cost, convergence in every library liquid, other minima, and real measurements.

`python -m benchmarks carbon` takes a minute or two. The tests run a sample of the same states.
"""

import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import cycle, islice, product
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np

from slitpore import CARBON, METAL, InputError, Ion, Liquid, Pore, SlitporeError, WallMaterial
from slitpore.dft import rivals
from slitpore.dft.functional import DFTS, functional
from slitpore.electrolytes import LIBRARY
from slitpore.liquid import PRESETS
from slitpore.support import units
from slitpore.support.batch import Case
from tests.evidence import measurements

from . import everywhere
from .everywhere import log_uniform
from .report import Result

STATES = 1560
"""Ten for each kind of width, liquid and DFT."""
SEARCHES = 600
MAX_COST_RATIO = 1.2
MAX_ERROR = 1e-3
_TIMING_REPEATS = 5
_LIQUIDS = [entry.liquid for entry in LIBRARY.values()]


def _cold_cpu_s(pore: Pore, voltage_v: float) -> float:
    functional.cache_clear()
    start = time.process_time()
    pore.equilibrium(voltage_v).response()
    return time.process_time() - start


def _cost() -> Result:
    """The two walls take turns, so that a change in the machine's load falls on both."""
    ratios = []
    liquids = (*PRESETS.values(), LIBRARY["teabf4-acn"].liquid)
    for liquid, dft, width_nm, voltage_v in product(liquids, DFTS, (0.65, 1, 4), (0.1, 1)):
        pores = [Pore(liquid, dft, width_nm, material=material) for material in (CARBON, METAL)]
        times_s = [[_cold_cpu_s(pore, voltage_v) for pore in pores] for _ in range(_TIMING_REPEATS)]
        carbon_s, metal_s = np.min(times_s, axis=0)
        ratios.append(carbon_s / metal_s)
    mean = geometric_mean(ratios)
    return Result(
        f"a cold carbon state beside a metal one, geometric mean of {len(ratios)}",
        f"{mean:.2f}× the time, from {min(ratios):.2f} to {max(ratios):.2f}",
        f"{MAX_COST_RATIO}×",
        mean <= MAX_COST_RATIO,
    )


def library_cases(count: int, seed: int = 0) -> Iterator[Case]:
    """A third of the widths lie just above a diameter, where an ion has next to no room."""
    rng = np.random.default_rng(seed)
    for kind, liquid, dft in islice(cycle(product(("edge", "narrow", "any"), _LIQUIDS, DFTS)), count):
        if kind == "edge":
            width_nm = rng.choice(liquid.diameters_nm) + log_uniform(rng, 1e-8, 1e-2)
        else:
            width_nm = log_uniform(rng, 0.3, 2 if kind == "narrow" else 50)
        voltage_v = np.clip(rng.choice([3.6, 3.6, 3.6, 0.6, 0.06]) * rng.uniform(-1, 1), -3, 3)
        yield Case(Pore(liquid, dft, width_nm, material=CARBON), float(voltage_v))


def _scan() -> Iterator[Result]:
    doubtful, errors = 0, []
    for pore, voltage_v in library_cases(STATES):
        try:
            state, fine = (each.equilibrium(voltage_v) for each in (pore, replace(pore, accuracy="fine")))
        except SlitporeError as error:
            print(pore, voltage_v, error)
            continue
        errors.append(max(everywhere.differences(state, fine).values()))
        doubtful += any("minim" in note or "metastable" in note for note in state.notes)
    solved, spread = len(errors), f"median {np.median(errors):.0e}, worst {max(errors):.1e}"
    yield Result("library states in carbon that converge", f"{solved} of {STATES}", "all", solved == STATES)
    yield Result("of those, with a second minimum or an unfinished search", str(doubtful))
    yield Result(
        "standard against fine, worst of N, Q, dQ/dV, τ and Z", spread, "1e-3", max(errors) < MAX_ERROR
    )


def narrow_case(seed: int) -> Case:
    """A library liquid in a carbon pore of one layer or little more, where metal has its second minima."""
    rng = np.random.default_rng(seed)
    liquid = _LIQUIDS[seed % len(_LIQUIDS)]
    width_nm = rng.choice(liquid.diameters_nm) * (1 + log_uniform(rng, 1e-4, 1))
    pore = Pore(liquid, rng.choice(["fmsa", "fmsa", "bfd"]), width_nm, material=CARBON)
    return Case(pore, rng.uniform(-1, 1) * rng.choice([0.03, 0.1, 0.4, 3]))


def salt_case(seed: int) -> Case:
    """A salt in a narrow carbon pore, coupled almost as strongly as any that is spared the search."""
    rng = np.random.default_rng(seed)
    valence, sigma = rng.choice([1, 1, 2]), np.array([0.5, rng.uniform(0.25, 0.75)])
    coupling_kt, anions_nm3 = rng.uniform(4.5, 7), log_uniform(rng, 1e-4, 1.2)
    permittivity = units.bjerrum_length_nm(1, 300) * ([valence**2, 1] / sigma).max() / coupling_kt
    ions = [Ion("M", valence, sigma[0], 1e-9, anions_nm3 / valence), Ion("X", -1, sigma[1], 1e-9, anions_nm3)]
    width_nm = rng.choice(sigma) * (1 + log_uniform(rng, 1e-3, 1))
    pore = Pore(Liquid("Salt", permittivity, 300, ions), "fmsa", width_nm, material=CARBON)
    return Case(pore, rng.uniform(-1, 1) * rng.choice([0.15, 0.4, 1.5]))


def own_wall_case(seed: int) -> Case:
    """A user's wall, from carbon to nearly metal. Some resist the first of the charge and then give way."""
    pore, voltage_v = salt_case(seed)
    rng = np.random.default_rng([seed, 1])
    inner_f_m2 = rng.choice([log_uniform(rng, 0.1, 5), math.inf], p=[0.75, 0.25])
    slope_f_m2_v = rng.choice([0, log_uniform(rng, 0.1, 1e3), log_uniform(rng, 30, 1e3)])
    material = WallMaterial(inner_f_m2, log_uniform(rng, 0.02, 2), slope_f_m2_v)
    return Case(replace(pore, material=material), voltage_v / 2)


def forced_search(case: Case) -> str:
    """Whether the starts that the solver leaves out would have led to a minimum that it does not report."""
    pore, voltage_v = case
    skipped = []

    def every_start(grand, first):
        chosen = list(rivals.rivals(grand, first))
        skipped.append(not chosen)
        return chosen or [(grand, start) for start in rivals.fills(grand, first.liquid_drives_kt)]

    with patch("slitpore.dft.search.rivals", every_start):
        state = pore.equilibrium(voltage_v)
    if not any(skipped):
        return "searched anyway"
    return "minimum missed" if state.other_charges_c_m2 else "skipped rightly"


def _searches(name: str, cases: Iterable[Case]) -> Result:
    verdicts: Counter[str] = Counter()
    for case in cases:
        try:
            verdicts[forced_search(case)] += 1
        except SlitporeError as error:
            verdicts["unstable bulk" if isinstance(error, InputError) else "not resolved"] += 1
    counts = ", ".join(f"{count} {kind}" for kind, count in sorted(verdicts.items()))
    label = f"{verdicts.total()} states of {name}, with the other starts forced"
    return Result(label, counts, "none missed", not verdicts["minimum missed"])


def _against_measurement() -> Iterator[Result]:
    """The last column holds the measurements."""
    organic = "teabf4-acn"
    by_voltage = ", ".join(f"{measurements.differential_f_g(organic, v):.0f}" for v in (0.5, 1.5, 2.4))
    rise = measurements.differential_f_g(organic, 2.4) / measurements.differential_f_g(organic, 0.6)
    integral_f_g = measurements.integral_f_g(organic)
    ionic_uf_cm2 = measurements.integral_uf_cm2("emim-bf4-measured")
    yield Result("calibrated: integral over 0–2.7 V", f"{integral_f_g:.0f} F/g", "87 and 102")
    yield Result("calibrated: dQ/dU at 0.5, 1.5, 2.4 V", f"{by_voltage} F/g", "78, 96, 111 and 89, 102, 109")
    yield Result("not calibrated: dQ/dU at 2.4 V over that at 0.6 V", f"{rise:.2f}", "1.24–1.28")
    yield Result("not calibrated: [EMIm][BF₄] over 0–2.7 V", f"{ionic_uf_cm2:.1f} µF/cm²", "5.3–10.1")


def measure() -> Iterator[Result]:
    yield _cost()
    yield from _scan()
    yield _searches("the library in narrow carbon pores", map(narrow_case, range(SEARCHES)))
    yield _searches("salts in narrow carbon pores", map(salt_case, range(SEARCHES)))
    yield _searches("salts between random walls", map(own_wall_case, range(SEARCHES)))
    yield from _against_measurement()

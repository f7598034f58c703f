"""Whether the solver converges from cold, and how far standard accuracy is from fine.

`python -m benchmarks everywhere` takes some minutes on all cores. The tests run a sample of the same states.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice, product
from typing import NamedTuple

import numpy as np

from slitpore import Equilibrium, InputError, Ion, Liquid, Pore, SlitporeError
from slitpore.dft.functional import DFTS
from slitpore.dft.hard_spheres import VERSIONS
from slitpore.liquid import PRESETS
from slitpore.support.batch import Case

from .cores import on_all_cores
from .memory import own_peak_mb
from .report import Result

PRESET_STATES = 6000
RANDOM_LIQUIDS = 1000
FREQUENCIES_HZ = np.geomspace(1e-4, 1e4, 9)


def log_uniform(rng: np.random.Generator, low: float, high: float, count: int | None = None) -> np.ndarray:
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def preset_cases(count: int, seed: int = 0) -> Iterator[Case]:
    """A third of the widths lie within 10⁻⁴ nm of a diameter, a sum of two or a double."""
    rng = np.random.default_rng(seed)
    for kind, liquid, dft in islice(cycle(product(("edge", "narrow", "any"), PRESETS.values(), DFTS)), count):
        sigma = liquid.diameters_nm
        if kind == "edge":
            edge_nm = rng.choice([*sigma, sigma.sum(), *2 * sigma])
            width_nm = max(edge_nm + rng.choice([-1, 0, 1, 1, 1]) * log_uniform(rng, 1e-8, 1e-4), 0.3)
        else:
            width_nm = log_uniform(rng, 0.3, 2 if kind == "narrow" else 50)
        voltage_v = np.clip(rng.choice([2.2, 2.2, 0.6, 0.06, 0]) * rng.uniform(-1, 1), -2, 2)
        yield Case(Pore(liquid, dft, width_nm), float(voltage_v))


def random_liquid(rng: np.random.Generator) -> Liquid:
    """From anywhere inside the limits, with a lean toward the sizes and valences that people use."""
    while True:
        count = rng.choice([2, 2, 2, 3, 3, 4, 5, 6])
        z = rng.choice([-3, -2, -1, -1, -1, 0, 1, 1, 1, 2, 3], count)
        if not z.min() < 0 < z.max():
            continue
        sigma = log_uniform(rng, *rng.choice([(0.1, 2), (0.25, 0.9)]), count)
        density = log_uniform(rng, rng.choice([1e-2, 1e-2, 1e-6]), 1, count) / sigma**3
        density[z < 0] *= (z * density)[z > 0].sum() / -(z * density)[z < 0].sum()
        packing = rng.uniform(0.02, 0.45) if rng.random() < 0.65 else log_uniform(rng, 1e-8, 0.02)
        density *= packing / (np.pi / 6 * density @ sigma**3)
        rows = zip(z, sigma, log_uniform(rng, 1e-16, 1e-6, count), density, strict=True)
        try:
            ions = [Ion(f"ion {number}", *row) for number, row in enumerate(rows, 1)]
            return Liquid("Random", log_uniform(rng, 2, 200), rng.uniform(200, 600), ions)
        except InputError:
            continue


def random_case(seed: int) -> Case:
    rng = np.random.default_rng(seed)
    liquid = random_liquid(rng)
    sigma = liquid.diameters_nm
    widths_nm = [
        rng.choice(sigma) + log_uniform(rng, 1e-8, 1e-2),
        log_uniform(rng, sigma.min(), 4 * sigma.max()),
        log_uniform(rng, sigma.min(), 50),
    ]
    width_nm = rng.choice(widths_nm, p=[0.15, 0.5, 0.35])
    pore = Pore(liquid, rng.choice([*DFTS, "fmsa"]), width_nm, rng.choice(list(VERSIONS)))
    return Case(pore, rng.uniform(-2, 2) * rng.choice([1, 1, 0.2]))


def differences(state: Equilibrium, better: Equilibrium) -> dict[str, float]:
    """The worst relative difference in each quantity. Q crosses 0, so its scale is at least C × 10 mV."""

    def worst(found: object, expected: object, floor: float = 1e-300) -> float:
        return float(
            np.max(np.abs(np.subtract(found, expected)) / np.maximum(np.abs(expected), floor), initial=0)
        )

    response, reference = state.response(), better.response()
    result = {
        "N": worst(state.ions_nm2, better.ions_nm2),
        "Q": worst(state.charge_c_m2, better.charge_c_m2, 0.01 * better.capacitance_f_m2 + 1e-300),
        "dQ/dV": worst(state.capacitance_f_m2, better.capacitance_f_m2),
        "τ": worst(response.time_constants_s, reference.time_constants_s),
    }
    if reference.low is not None:
        found, expected = (each.impedance_ohm_m2(FREQUENCIES_HZ) for each in (response, reference))
        result["Z"] = max(worst(found.real, expected.real), worst(found.imag, expected.imag))
    return result


def against_fine(case: Case) -> float:
    pore, voltage_v = case
    fine = replace(pore, accuracy="fine").equilibrium(voltage_v)
    return max(differences(pore.equilibrium(voltage_v), fine).values())


def _error_or_infinity(case: Case) -> float:
    try:
        return against_fine(case)
    except SlitporeError as error:
        print(case, error)
        return np.inf


def preset_errors(count: int) -> np.ndarray:
    """Infinite where the solver fails."""
    return np.array(on_all_cores(_error_or_infinity, preset_cases(count)))


class _Attempt(NamedTuple):
    seed: int
    outcome: str
    seconds: float
    peak_mb: float
    """Of the process so far, so it includes whatever earlier liquids have left behind."""


def _attempt(seed: int) -> _Attempt:
    pore, voltage_v = random_case(seed)
    start, outcome = time.process_time(), "answered"
    try:
        pore.equilibrium(voltage_v).response()
    except SlitporeError as error:
        outcome = "unstable bulk" if isinstance(error, InputError) else "not resolved"
    return _Attempt(seed, outcome, time.process_time() - start, own_peak_mb())


def _random_liquids() -> Iterator[Result]:
    attempts = on_all_cores(_attempt, range(RANDOM_LIQUIDS))
    outcomes, times = [each.outcome for each in attempts], [each.seconds for each in attempts]
    counts = ", ".join(f"{outcomes.count(outcome)} {outcome}" for outcome in sorted(set(outcomes)))
    yield Result(f"{RANDOM_LIQUIDS} random liquids", counts)
    spread = f"median {1e3 * np.median(times):.0f} ms, longest {max(times):.1f} s"
    yield Result("time for a random liquid", spread, "seconds", max(times) < 10)
    largest = max(attempts, key=lambda each: each.peak_mb)
    memory = f"{largest.peak_mb:.0f} MB, at seed {largest.seed}"
    yield Result("peak memory for a random liquid", memory, "500 MB", largest.peak_mb < 500)


def measure() -> list[Result]:
    errors = preset_errors(PRESET_STATES)
    solved = int(np.isfinite(errors).sum())
    spread = f"median {np.median(errors):.0e}, worst {errors.max():.1e}"
    return [
        Result(
            "preset states that converge from cold",
            f"{solved} of {len(errors)}",
            "all",
            solved == len(errors),
        ),
        Result("standard against fine, worst of N, Q, dQ/dV, τ and Z", spread, "1e-3", errors.max() < 1e-3),
        *_random_liquids(),
    ]

"""Whether random starts, lopsided ones too, find minima that the solver's own few starts miss."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slitpore import InputError, Ion, Liquid, Pore, SlitporeError
from slitpore.dft.descent import Descent
from slitpore.dft.functional import functional
from slitpore.dft.grand_potential import GrandPotential
from slitpore.dft.mesh import ACCURACIES
from slitpore.dft.newton import Minimum
from slitpore.dft.search import same, survey
from slitpore.liquid import PRESETS
from slitpore.support.batch import Case
from slitpore.support.threads import one_blas_thread

from .cores import on_all_cores
from .report import Result

STATES = 500
STARTS = 4
_DFTS = ("fmsa", "bfd", "fmsa", "hs-pb", "fmsa")
_ACCURACY = ACCURACIES["standard"]


def _case(rng: np.random.Generator, liquid: Liquid, dft: str) -> Case:
    """Most widths hold one to three layers, and most voltages are low: second minima are found there."""
    width_nm = rng.choice(liquid.diameters_nm) * (1 + np.exp(rng.uniform(np.log(0.01), np.log(6))))
    return Case(Pore(liquid, dft, width_nm), rng.uniform(-1, 1) * rng.choice([0.03, 0.1, 0.4, 2]))


def preset_case(seed: int) -> Case:
    return _case(np.random.default_rng(seed), list(PRESETS.values())[seed % 2], _DFTS[seed % 5])


def salt_case(seed: int) -> Case:
    """A 1:1 or 2:1 salt, from dilute to dense, whose like ions repel by 0.5 to 22 kT in contact."""
    rng = np.random.default_rng(seed)
    z, sigma = np.array([rng.choice([1, 1, 2]), -1]), np.array([0.5, rng.uniform(0.23, 0.8)])
    packing = rng.uniform(0.03, 0.44) if seed % 2 else 10 ** rng.uniform(-4, -1)
    density = np.abs(z[::-1]) * packing / (np.pi / 6 * np.abs(z[::-1]) @ sigma**3)
    permittivity = min(55.7 * (z**2 / sigma).max() / (0.5 + 21.5 * rng.random() ** 1.5), 200)
    ions = [Ion(f"ion {k + 1}", z[k], sigma[k], 1e-9, density[k]) for k in range(2)]
    return _case(rng, Liquid("Salt", permittivity, 300, ions), _DFTS[seed % 5])


def _random_start(rng: np.random.Generator, grand: GrandPotential) -> np.ndarray:
    """Each species gets a mean density and a wave of its own, and in a whole slit a tilt."""
    mesh = grand.mesh
    radius, count = mesh.radii_nm[mesh.species], len(mesh.radii_nm)
    level, tilt = rng.normal(0, 1.5, (2, count))[:, mesh.species]
    height, period, phase = rng.uniform([[0], [1.4], [0]], [[3], [5], [1]], (3, count))[:, mesh.species]
    wave = height * np.cos(2 * np.pi * (mesh.y_nm / (period * radius) + phase))
    across = (mesh.y_nm - mesh.width_nm / 2) / (mesh.width_nm / 2 - radius)
    return np.log(0.02 / radius**3) + level + wave + mesh.whole * tilt * across


def _from_random_starts(best: Minimum, starts: int) -> Iterator[Minimum]:
    rng, mesh = np.random.default_rng(0), best.grand.mesh
    grands = [GrandPotential(best.grand.functional, replace(mesh, whole=whole)) for whole in (True, False)]
    for number in range(starts):
        grand, descent = grands[number % 2], Descent(replace(_ACCURACY, work=1e10), best.drives_kt)
        with suppress(SlitporeError):
            found = descent.down(grand, _random_start(rng, grand))
            yield found if same(found, best) else descent.settle(found)


@one_blas_thread()
def verdict(case: Case, starts: int = STARTS) -> str:
    (pore, voltage_v), liquid = case, case.pore.liquid
    drives_kt = -liquid.valences * voltage_v / liquid.thermal_voltage_v
    model = functional(liquid, pore.dft, pore.hard_spheres, pore.material)
    ours = survey(model, pore.width_nm, drives_kt, _ACCURACY)
    best = ours.minima[0]
    new = [each for each in _from_random_starts(best, starts) if not any(same(each, m) for m in ours.minima)]
    if ours.unfinished_kt_nm2 is not None:
        return "search said to be unfinished"
    if any(each.omega_kt_nm2 < best.omega_kt_nm2 - 1e-3 for each in new):
        return "lower minimum missed"
    if len(ours.minima) > 1:
        return "second minimum reported"
    return "higher minimum missed" if new else "one minimum"


def _verdict_or_failure(case: Case) -> str:
    try:
        return verdict(case)
    except SlitporeError as error:
        return "unstable bulk" if isinstance(error, InputError) else "not resolved"


def _tally(name: str, cases: Iterable[Case]) -> Result:
    verdicts = on_all_cores(_verdict_or_failure, cases)
    counts = ", ".join(f"{verdicts.count(kind)} {kind}" for kind in sorted(set(verdicts)))
    met = "lower minimum missed" not in verdicts
    return Result(f"{len(verdicts)} states of {name}, from random starts", counts, "no lower one missed", met)


def measure() -> list[Result]:
    return [
        _tally("the presets", map(preset_case, range(STATES))),
        _tally("random salts", map(salt_case, range(STATES))),
    ]

"""The cases of the paper's figures. They are solved and cached like any other request."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from slitpore.dft.functional import DFTS
from slitpore.equilibrium import Equilibrium
from slitpore.errors import ConvergenceError, SlitporeError
from slitpore.liquid import EMIM_BF4, EMIM_TFSI, Liquid
from slitpore.pore import Pore
from slitpore.support.batch import Case, Progress
from slitpore.sweep import Curve
from slitpore.sweep.grid import default_widths_nm
from slitpore.transient import Oscillation, Validation
from slitpore.transient.allowed import PROBE_V
from slitpore.wall import METAL, WallMaterial

from ..runtime.cache import all_cached, map_cached
from . import states
from .sweeps import each_curve
from .transient import sine

LIQUIDS = (EMIM_TFSI, EMIM_BF4)
"""The paper's I and II."""
_VOLTAGE_V = 0.5
_VOLTAGES_V = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5)
SIMULATED_HZ = (1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 10.0, 100.0)
_TEST_HZ = 10.0
_TEST_WIDTH_NM = 1.0
_LENGTH_UM = 100.0
_COMPARED_DFTS = ("dca-pb", "bfd")
_PROFILE_WIDTHS_NM = (1, 2, 3, 4)
_CELLS, _STEPS = (8, 16, 32, 64), (250, 1000, 4000)
_NEGATIVE_VOLTAGES_V = tuple(-v for v in _VOLTAGES_V[1:])

Inputs = dict[str, str]
"""What a result is computed from, apart from its walls. A list has commas between its values."""


def _listed(*values: float) -> str:
    return ",".join(f"{value:g}" for value in values)


def _inputs(liquids: Sequence[Liquid], dfts: Iterable[str], **others: str) -> Inputs:
    pore = Pore(liquids[0])
    return {
        "liquid": ",".join(liquid.name for liquid in liquids),
        "temperature_k": _listed(*{liquid.temperature_k for liquid in liquids}),
        "dft": ",".join(dfts),
        "hard_spheres": pore.hard_spheres,
        "accuracy": pore.accuracy,
        **others,
    }


def _curve_inputs(dfts: Iterable[str], *voltages_v: float) -> Inputs:
    """The widths between the two ends are chosen along each curve, and are its abscissa."""
    widths_nm = np.concatenate([default_widths_nm(liquid) for liquid in LIQUIDS])
    ends = {"width_min_nm": _listed(widths_nm.min()), "width_max_nm": _listed(widths_nm.max())}
    return _inputs(LIQUIDS, dfts, **ends, voltage_v=_listed(*voltages_v))


_TRANSPORT = {"length_um": _listed(_LENGTH_UM), "crowding": "0"}
_SINE = _TRANSPORT | {
    "width_nm": _listed(_TEST_WIDTH_NM),
    "voltage_v": _listed(_VOLTAGE_V),
    "amplitude_v": _listed(PROBE_V),
}
_TEST = _inputs([EMIM_BF4], ["dca-pb"], **_SINE, frequency_hz=_listed(_TEST_HZ), scheme="explicit")

IMPEDANCE_INPUTS = _inputs(
    [EMIM_BF4], _COMPARED_DFTS, **_SINE, frequency_hz=_listed(*SIMULATED_HZ), scheme="implicit"
)
BY_DFT_INPUTS = _curve_inputs(DFTS, _VOLTAGE_V) | _TRANSPORT
BY_VOLTAGE_INPUTS = _curve_inputs(["fmsa"], *_VOLTAGES_V, *_NEGATIVE_VOLTAGES_V) | _TRANSPORT
EACH_SIGN_INPUTS = ({"voltage_v": _listed(*_VOLTAGES_V)}, {"voltage_v": _listed(0, *_NEGATIVE_VOLTAGES_V)})
BY_POSITIVE_VOLTAGE_INPUTS = _curve_inputs(["fmsa"], *_VOLTAGES_V)
PROFILE_INPUTS = _inputs(
    [EMIM_TFSI], DFTS, width_nm=_listed(*_PROFILE_WIDTHS_NM), voltage_v=_listed(_VOLTAGE_V)
)
SNAPSHOT_INPUTS = _TEST | {"cells": _listed(_CELLS[-1]), "steps": _listed(_STEPS[-1])}
CONVERGENCE_INPUTS = _TEST | {"cells": _listed(*_CELLS), "steps": _listed(*_STEPS)}


def _test_pore(material: WallMaterial) -> Pore:
    return Pore(EMIM_BF4, "dca-pb", _TEST_WIDTH_NM, material=material)


def _test_run(material: WallMaterial, cells: int, steps: int) -> tuple[Any, ...]:
    """The arguments of `sine` for the paper's test of its scheme."""
    return _test_pore(material), _VOLTAGE_V, _TEST_HZ, PROBE_V, _LENGTH_UM, "explicit", cells, steps


def impedances(progress: Progress, material: WallMaterial = METAL) -> Iterator[dict[str, Validation]]:
    """First the semi-analytical spectra alone, then again as each simulated point is added."""
    pores = [Pore(EMIM_BF4, dft, _TEST_WIDTH_NM, material=material) for dft in _COMPARED_DFTS]
    responses = {pore: states.state(pore, _VOLTAGE_V).response() for pore in pores}
    runs: list[Oscillation] = []

    def so_far() -> dict[str, Validation]:
        return {
            pore.dft: Validation(response, [run for run in runs if run.start.pore == pore])
            for pore, response in responses.items()
        }

    yield so_far()
    for run in all_cached(sine, [(pore, _VOLTAGE_V, hz) for pore in pores for hz in SIMULATED_HZ], progress):
        runs.append(run)
        yield so_far()


def _cumulative_results[T](
    groups: Sequence[Sequence[Case]],
    solve: Callable[[Sequence[Case], Progress], Iterable[T]],
    progress: Progress,
) -> Iterator[list[T]]:
    """Yields all the results so far, after each group. A group is what a panel needs."""

    def advance(done: int, fraction: float) -> None:
        progress((done + fraction) / len(groups))

    found: list[T] = []
    for done, group in enumerate(groups):
        found = [*found, *solve(group, partial(advance, done))]
        yield found


def _curves(
    dfts: Collection[str], voltages_v: Sequence[Sequence[float]], progress: Progress, material: WallMaterial
) -> Iterator[list[Curve]]:
    groups = [
        [Case(Pore(liquid, dft, material=material), v) for dft in dfts for v in group_v]
        for group_v in voltages_v
        for liquid in LIQUIDS
    ]
    return _cumulative_results(groups, each_curve, progress)


def curves_by_dft(progress: Progress, material: WallMaterial = METAL) -> Iterator[list[Curve]]:
    return _curves(DFTS, [[_VOLTAGE_V]], progress, material)


def curves_by_voltage(progress: Progress, material: WallMaterial = METAL) -> Iterator[list[Curve]]:
    return _curves(["fmsa"], [_VOLTAGES_V, _NEGATIVE_VOLTAGES_V], progress, material)


def curves_by_positive_voltage(progress: Progress, material: WallMaterial = METAL) -> Iterator[list[Curve]]:
    return _curves(["fmsa"], [_VOLTAGES_V], progress, material)


def profiles(progress: Progress, material: WallMaterial = METAL) -> Iterator[list[Equilibrium]]:
    groups = [
        [
            Case(Pore(EMIM_TFSI, dft, width_nm, material=material), _VOLTAGE_V)
            for width_nm in _PROFILE_WIDTHS_NM
        ]
        for dft in DFTS
    ]
    return _cumulative_results(groups, partial(all_cached, states.state), progress)


def snapshots(progress: Progress, material: WallMaterial = METAL) -> Oscillation:
    return sine(*_test_run(material, _CELLS[-1], _STEPS[-1]))


def convergence(
    progress: Progress, material: WallMaterial = METAL
) -> tuple[complex, dict[tuple[int, int], complex | None]]:
    """The semi-analytical Z, and the explicit scheme's Z by (cells, steps per period); None if unstable."""
    grids = [(cells, steps) for cells in _CELLS for steps in _STEPS]
    calls = [_test_run(material, *grid) for grid in grids]
    found: dict[tuple[int, int], complex | None] = {}
    for grid, run in zip(grids, map_cached(sine, calls), strict=True):
        if isinstance(run, SlitporeError) and not isinstance(run, ConvergenceError):
            raise run
        found[grid] = None if isinstance(run, ConvergenceError) else run.impedance_ohm_m2
        progress(len(found) / len(grids))
    exact = states.state(_test_pore(material), _VOLTAGE_V).response().impedance_ohm_m2(_TEST_HZ)
    return complex(exact), found

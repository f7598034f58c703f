"""Runs a batch of cells through their protocols, and tabulates what each did."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..support.arrays import Real
from ..support.batch import Progress
from ..support.threads import one_blas_thread
from .inside import charge_maps, heating_w
from .integrate import Integrator, Path
from .network import Circuit, Network
from .protocol import Leg, Voltage
from .quadrature import Resolution
from .run import CellRun

_ROWS = np.union1d(np.geomspace(1e-5, 1 / 200, 15), np.linspace(0, 1, 201)[1:].round(12))
"""The times of a leg's rows, as parts of its duration. They crowd at the start, where the current turns."""
_LARGEST_BATCH = 16
"""Empirical. It bounds the memory that a batch takes."""


class Experiment(NamedTuple):
    """A cell at rest, and what is done to it. `swing_v` is about how far its voltage will move."""

    circuit: Circuit
    legs: Sequence[Leg]
    swing_v: float


class _Rows(NamedTuple):
    times_s: Real
    voltage_v: Real
    current_a: Real
    fronts_v: Real
    unknowns: Real


def simulate(
    experiments: Sequence[Experiment],
    resolution: Resolution,
    details: bool = False,
    progress: Progress | None = None,
) -> list[CellRun]:
    """The experiments must have the same number of legs. With `details`, there must be only one."""
    with one_blas_thread():
        batches = _batches(experiments)
        return [run for batch in batches for run in _simulate_batch(batch, resolution, details, progress)]


def durations_s(experiments: Sequence[Experiment], resolution: Resolution) -> list[float]:
    """How long each experiment's one leg lasts. It saves tabulating their rows."""
    with one_blas_thread():
        return [
            path.duration_s
            for batch in _batches(experiments)
            for path in _integrator(batch, resolution, details=False).follow([each.legs[0] for each in batch])
        ]


def _batches(experiments: Sequence[Experiment]) -> list[Sequence[Experiment]]:
    return [
        experiments[first : first + _LARGEST_BATCH] for first in range(0, len(experiments), _LARGEST_BATCH)
    ]


def _integrator(experiments: Sequence[Experiment], resolution: Resolution, details: bool) -> Integrator:
    network = Network([each.circuit for each in experiments], resolution)
    return Integrator(network, np.array([each.swing_v for each in experiments]), resolution.fineness, details)


def _simulate_batch(
    experiments: Sequence[Experiment], resolution: Resolution, details: bool, progress: Progress | None
) -> list[CellRun]:
    integrator = _integrator(experiments, resolution, details)
    network = integrator.network
    tables = [[_at_rest(network, cell, state, details)] for cell, state in enumerate(integrator.state)]
    for done, legs in enumerate(zip(*(each.legs for each in experiments), strict=True), 1):
        for cell, (leg, path) in enumerate(zip(legs, integrator.follow(legs), strict=True)):
            tables[cell].append(_rows(network, cell, leg, path, tables[cell][-1].times_s[-1]))
        if progress:
            progress(done / len(experiments[0].legs))
    return [_run(network, cell, own, details) for cell, own in enumerate(tables)]


def _at_rest(network: Network, cell: int, state: Real, details: bool) -> _Rows:
    fronts_v = np.array([[side.rest_v for side in network.circuits[cell].sides]])
    unknowns = state if details else state[-1:]
    return _Rows(
        np.zeros(1), (fronts_v @ network.signs).round(12), np.zeros(1), fronts_v, unknowns[None].copy()
    )


def _rows(network: Network, cell: int, leg: Leg, path: Path, start_s: float) -> _Rows:
    """A sweep's current is dQ/dt. With a small resistance, Ohm's law would amplify the voltage's error."""
    times_s, series_ohm = _ROWS * path.duration_s, network.series_ohm[cell]
    unknowns, current_a = path.at(times_s)
    _, electrodes, depths, *_ = network.shape
    mouths_c_m2 = unknowns[:, -1 - electrodes * depths : -1]
    fronts_v = network.tables.potentials_v(cell, mouths_c_m2[:, ::depths, None])[..., 0]
    for side, own_v in zip(network.circuits[cell].sides, fronts_v.T, strict=True):
        side.carbon.check_potential(own_v[np.abs(own_v).argmax()])
    inner_v = fronts_v @ network.signs
    if isinstance(leg, Voltage):
        current_a = current_a + _leak_a(network.circuits[cell], inner_v)
        voltage_v = np.array(list(map(leg.voltage_v, times_s.tolist())))
    else:
        current_a = np.array([leg.drive(0.0, each_v, series_ohm).current_a for each_v in inner_v.tolist()])
        voltage_v = inner_v + series_ohm * current_a
        if leg.until_v is not None and path.duration_s < leg.duration_s:
            voltage_v[-1] = leg.until_v  # and not a rounding error away from it
    has_branches = unknowns.shape[1] > mouths_c_m2.shape[1] + 1
    return _Rows(
        start_s + times_s, voltage_v, current_a, fronts_v, unknowns if has_branches else unknowns[:, -1:]
    )


def _leak_a(circuit: Circuit, inner_v: Real) -> Real:
    return circuit.leak.current_at_a(inner_v) if circuit.leak else np.zeros_like(inner_v)


def _run(network: Network, cell: int, legs: Sequence[_Rows], details: bool) -> CellRun:
    rows = _Rows(*map(np.concatenate, zip(*legs, strict=True)))
    leak_a = _leak_a(network.circuits[cell], rows.fronts_v @ network.signs)
    leaked_c = np.append(0, np.cumsum(np.diff(rows.times_s) * (leak_a[1:] + leak_a[:-1]) / 2))
    return CellRun(
        times_s=rows.times_s,
        voltage_v=rows.voltage_v,
        current_a=rows.current_a,
        charge_c=rows.unknowns[:, -1] + leaked_c,
        positive_v=rows.fronts_v[:, 0],
        negative_v=rows.fronts_v[:, 1:].sum(axis=1),
        turns=tuple(range(0, len(rows.times_s), len(_ROWS))),
        heating_w=heating_w(network, rows.unknowns, rows.current_a) if details else None,
        maps=charge_maps(network, rows.unknowns) if details else None,
    )

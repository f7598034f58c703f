"""A cell's results.

Runs are quick, and a dragged slider asks for many, so only the latest are kept, in this process's memory.
That spares the pinned cells, and the rates that have not changed. Designs go through the shared cache.
"""

import functools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from slitpore.cell import CellModel, CellRun, Overheads, Ragone, Resolution, design
from slitpore.cell.protocol import sweep
from slitpore.electrode import Cell, CellState
from slitpore.pore import Pore
from slitpore.support.arrays import Real

from ...runtime.cache import all_cached, cached
from ...runtime.cache.keys import call_key
from ...runtime.cache.priority import let_urgent_pass
from . import curves


class _Latest:
    """The results that were last used, by key."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._results: dict[str, Any] = {}
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        if (found := self._results.get(key)) is not None:
            self.keep(key, found)
        return found

    def keep(self, key: str, result: object) -> None:
        with self._lock:
            self._results.pop(key, None)
            self._results[key] = result
            if len(self._results) > self._count:
                del self._results[next(iter(self._results))]


ROUGH = Resolution(0.5)
"""For a slider in the hand. The coin cell's voltammograms then take half the time, and change by up to 3%."""

_WORTH_HELPERS_S = 4.0
"""Empirical: less work than this is done without helper processes, which take time and memory to start."""

_KEPT_RESULTS = 12
"""Of each kind: enough for two users with four pins each."""
_voltammograms = _Latest(160)
"""Enough for a cell and four pins at nine rates, each with the two ends of its range."""


def _remembered[**P, T](function: Callable[P, T]) -> Callable[P, T]:
    latest = _Latest(_KEPT_RESULTS)

    @functools.wraps(function)
    def remembered(*args: P.args, **kwargs: P.kwargs) -> T:
        key = call_key(function, *args, **kwargs)
        if (found := latest.get(key)) is None:
            let_urgent_pass()
            latest.keep(key, found := function(*args, **kwargs))
        return cast(T, found)

    return remembered


def _model(cell: Cell, pore: Pore, rough: bool) -> CellModel:
    found = curves.model(cell, pore)
    return replace(found, resolution=ROUGH) if rough else found


def _pause(_done: float) -> None:
    let_urgent_pass()


@_remembered
def at_rest(cell: Cell, pore: Pore, voltage_v: float) -> CellState:
    return curves.model(cell, pore).at_rest(voltage_v)


@_remembered
def run_notes(cell: Cell, pore: Pore, voltage_v: float) -> tuple[str, ...]:
    return curves.model(cell, pore).run_notes(voltage_v)


def voltammograms(
    cell: Cell, pore: Pore, voltage_v: float, rates_v_s: Sequence[float], cycles: int, rough: bool
) -> list[CellRun]:
    """A run for each rate. Those that are not remembered make one batch."""
    test = call_key(voltammograms, cell, pore, voltage_v, (), cycles, False)

    def recall(rate_v_s: float) -> CellRun | None:
        exact: CellRun | None = _voltammograms.get(f"{test} {rate_v_s} False")
        return exact or _voltammograms.get(f"{test} {rate_v_s} {rough}")

    runs = {rate_v_s: run for rate_v_s in rates_v_s if (run := recall(rate_v_s))}
    if missing_v_s := [rate_v_s for rate_v_s in dict.fromkeys(rates_v_s) if rate_v_s not in runs]:
        let_urgent_pass()
        found = _model(cell, pore, rough).cycles(voltage_v, missing_v_s, cycles, progress=_pause)
        for rate_v_s, run in zip(missing_v_s, found, strict=True):
            runs[rate_v_s] = run
            _voltammograms.keep(f"{test} {rate_v_s} {rough}", run)
    return [runs[rate_v_s] for rate_v_s in rates_v_s]


@_remembered
def charge_discharge(cell: Cell, pore: Pore, voltage_v: float, current_a: float) -> CellRun:
    return curves.model(cell, pore).charge_discharge(voltage_v, current_a, progress=_pause)


@_remembered
def ragone(cell: Cell, pore: Pore, voltage_v: float, rough: bool) -> Ragone:
    return _model(cell, pore, rough).ragone(voltage_v)


def quick_charge(cell: Cell, pore: Pore, voltage_v: float, time_s: float) -> CellRun:
    """A ramp to the voltage in this time, then an equal hold. Records the charge within the electrodes."""
    legs = [sweep(0, voltage_v, time_s), sweep(voltage_v, voltage_v, time_s)]
    return curves.model(cell, pore).run(legs, 0.0, voltage_v, details=True)


@cached
def energy_j(cell: Cell, pore: Pore, voltage_v: float, time_s: float) -> float:
    return design.energy_in_time_j(curves.model(cell, pore), voltage_v, time_s)


def energies_j(calls: Sequence[tuple[Cell, Pore, float, float]]) -> Iterator[float]:
    """`energy_j` of each call, in turn until one is so slow that the rest are worth sharing out."""
    for done, call in enumerate(calls, 1):
        start_s = time.thread_time()
        found_j = energy_j(*call)
        left_s = (time.thread_time() - start_s) * (len(calls) - done)
        yield found_j
        if left_s > _WORTH_HELPERS_S:
            yield from all_cached(energy_j, calls[done:])
            return


@cached
def energy_against_thickness(
    cell: Cell,
    pore: Pore,
    voltage_v: float,
    time_s: float,
    thicknesses_um: Sequence[float],
    overheads: Overheads,
) -> Real:
    model = curves.model(cell, pore)
    return design.energy_against_thickness(model, voltage_v, time_s, thicknesses_um, overheads)

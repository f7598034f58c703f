"""Trial cells under the protocol of a measured curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..cell import CellRun, Resolution
from ..cell.protocol import Current, Leg
from ..cell.simulate import Experiment, simulate
from ..errors import InputError
from ..measured import Cycle, Record, analyse
from ..support.arrays import Real
from .cells import Cells
from .parameters import Values
from .runs import MeasuredCurve

_KEPT_CYCLES = 1.9
"""Just under two, so that rounding does not add the step before them."""


def shortened(curve: MeasuredCurve) -> MeasuredCurve:
    """From the cycle before the compared one, which is enough for derivatives."""
    ends_s = -np.cumsum([0, *(step.duration_s for step in curve.steps[:0:-1])])
    return replace(curve, steps=curve.steps[-np.count_nonzero(ends_s > _KEPT_CYCLES * curve.times_s[0]) :])


def _legs(cells: Cells, curve: MeasuredCurve, timed_from_s: float) -> list[Leg]:
    """A constant current ends at its voltage. From `timed_from_s` on, it lasts as long as was measured."""
    legs: list[Leg] = []
    time_s = -sum(step.duration_s for step in curve.steps)
    for step in curve.steps:
        if step.current_a and time_s + step.duration_s / 2 > timed_from_s:
            legs.append(Current(step.current_a, None, step.duration_s))
        else:
            legs.append(step._replace(from_v=step.from_v - cells.zero_v, to_v=step.to_v - cells.zero_v).leg)
        time_s += step.duration_s
    return legs


def _runs(
    cells: Cells, trials: Sequence[Values], curve: MeasuredCurve, timed_from_s: float, resolution: Resolution
) -> list[CellRun]:
    start_v = curve.steps[0].from_v if cells.is_half_cell else max(curve.steps[0].from_v, 0.0)
    legs, swing_v = _legs(cells, curve, timed_from_s), float(np.ptp(curve.voltage_v))
    return simulate([Experiment(cells.circuit(each, start_v), legs, swing_v) for each in trials], resolution)


def responses(
    cells: Cells, trials: Sequence[Values], curve: MeasuredCurve, resolution: Resolution
) -> list[Real]:
    """Each trial's current or voltage at the curve's times."""
    runs = _runs(cells, trials, curve, float(curve.times_s[0]), resolution)
    return [_response(cells, run, curve) for run in runs]


def _response(cells: Cells, run: CellRun, curve: MeasuredCurve) -> Real:
    followed = run.current_a if curve.is_voltammogram else run.voltage_v + cells.zero_v
    return np.asarray(np.interp(curve.times_s, run.times_s - run.times_s[-1], followed))


def relative_residuals(curve: MeasuredCurve, response: Real) -> Real:
    """Over the mean magnitude. A voltage counts from its lowest, or a narrow window would hide any error."""
    measured = curve.response
    zero = 0.0 if curve.is_voltammogram else measured.min()
    return np.asarray((response - measured) / np.abs(measured - zero).mean())


def response_and_cycle(cells: Cells, values: Values, curve: MeasuredCurve) -> tuple[Real, Cycle | None]:
    """One cell's response, and its cycle between the measured voltages, analysed as the measured one was."""
    (run,) = _runs(cells, [values], curve, float(curve.times_s[0]), cells.base.resolution)
    response = _response(cells, run, curve)
    try:
        if any(step.current_a for step in curve.steps):  # these legs were timed, and now end at a voltage
            (run,) = _runs(cells, [values], curve, np.inf, cells.base.resolution)
        cycles = analyse(Record(run.times_s, run.voltage_v + cells.zero_v, run.current_a)).cycles
    except InputError:
        return response, None
    return response, cycles[-1] if cycles else None

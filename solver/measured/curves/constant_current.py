"""The cycles of a constant-current curve. A row's current has flowed since the row before it."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.arrays import Real
from ..definitions import CAPACITANCE_WINDOW, OWN_RANGE_NOTE, Discharge, analyse_discharge
from .cycle import (
    SHAPE_BINS,
    UNFINISHED_NOTE,
    Cycle,
    battery_notes,
    energy_out_j,
    first_middle_last,
    has_peak,
)
from .legs import (
    DISTINCT_NOISES,
    DROP_ROWS,
    STEADY_SHARE,
    TURN_SHARE,
    CurrentStep,
    MeasuredLeg,
    flow_times_s,
    main_step,
    noise,
    noise_with_digits,
    opens_with_jump,
)

_STRAY_SHARE = 0.01
"""Of the most charge per volt in any discharge: less is an instrument's offset during a rest."""
_SWITCHING_SHARE = 0.1
"""Of the discharge's current: a row that has this much was caught while the current was switching."""
_PARTIAL_SHARE = 0.1
"""Of the range: a discharge that opens the file this far below the next one only leads into the window."""
_CLOSED_SHARE = 0.05
"""Of the range: a cycle that ends further than this from its start, IR drops aside, has no efficiency."""
_COARSE_SHARE = 0.2
"""Of the IR drop: if the voltage falls more than this in a row, the moment of switching matters."""
_NOISY_SHARE = 0.1
"""Of the IR drop: more noise than this in the voltage is worth a note."""
_PROMPT_SHARE = 0.5
"""Of the IR drop: if less than this comes in the first rows, it is not plainly ohmic."""
_TAIL_SHARE = 0.1
"""Of the range: the end of a discharge, where a load can no longer draw its current, is not a plateau."""
_MISSING_ROWS = 1.5
"""Files often lack a discharge's last row, so one that is this many rows short is whole."""
_SET_CURRENT_NOISES = 5
"""Rows within this many standard deviations of the set current give its mean."""


class _CurrentCurve(NamedTuple):
    times_s: Real
    voltage_v: Real
    current_a: Real
    flow_s: Real
    """How long each row's current had flowed."""
    charge_c: Real

    def moved_c(self, step: CurrentStep) -> float:
        return float(self.charge_c[max(step.first - 1, 0)] - self.charge_c[step.last])


def constant_current_cycles(
    times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]
) -> tuple[list[Cycle], list[str]]:
    flow_s = flow_times_s(times_s, current_a)
    curve = _CurrentCurve(times_s, voltage_v, current_a, flow_s, np.cumsum(current_a * flow_s))
    steps = _discharges(curve, legs)
    if not steps:
        return [], ["The curve has no discharge, so it gives no capacitance."]
    next_firsts = [*(step.first for step in steps[1:]), len(times_s)]
    ends = [_end(curve, step, stop) for step, stop in zip(steps, next_firsts, strict=True)]
    spans = list(zip(steps, [0, *ends], ends, strict=False))
    leads_in, cut_short = _leads_in(curve, steps), _is_cut_short(curve, steps)
    recharge_c = curve.charge_c[ends[-1] :].max() - curve.charge_c[ends[-1]]
    recharged = recharge_c > TURN_SHARE * curve.moved_c(steps[-1])
    cycles: list[Cycle] = []
    notes = []
    if leads_in:
        notes.append("The first discharge starts inside the window, and was left out.")
    if cut_short or recharged:
        notes.append(UNFINISHED_NOTE)
    for step, start, end in spans[1 if leads_in else 0 : -1 if cut_short else None]:
        try:
            cycle, own_notes = _cycle(curve, len(cycles) + 1, step, slice(start, end + 1))
        except InputError:
            notes.append("A discharge with too few rows of falling voltage was left out.")
        else:
            cycles.append(cycle)
            notes += own_notes
    peaked = [_has_plateau(curve, cycle) for cycle in first_middle_last(cycles)]
    return cycles, [*notes, *battery_notes(peaked, "plateaus")]


def _discharges(curve: _CurrentCurve, legs: list[MeasuredLeg]) -> list[CurrentStep]:
    """The constant-current step of each falling leg, leaving out self-discharge at rest."""
    steps: list[CurrentStep] = []
    farads = []
    for index, leg in enumerate(legs):
        if leg.direction < 0:
            start = legs[index - 1].start if index else 0
            stop = legs[index + 1].end + 1 if index + 1 < len(legs) else len(curve.times_s)
            step = main_step(curve.times_s, curve.current_a, leg, slice(start, stop))
            if step and not (steps and step.first <= steps[-1].last):
                steps.append(step)
                farads.append(curve.moved_c(step) / (curve.voltage_v[leg.start] - curve.voltage_v[leg.end]))
    least_f = _STRAY_SHARE * max(farads, default=0)
    return [step for step, own_f in zip(steps, farads, strict=True) if own_f > least_f]


def _end(curve: _CurrentCurve, step: CurrentStep, stop: int) -> int:
    """The row at which the charge stops flowing out, after any hold."""
    return step.last + int(curve.charge_c[step.last : stop].argmin())


def _before(curve: _CurrentCurve, step: CurrentStep) -> int:
    """The last row before the discharge, or its own first if the file starts with it."""
    switching = step.first > 1 and curve.current_a[step.first - 1] < -_SWITCHING_SHARE * step.current_a
    return max(step.first - (2 if switching else 1), 0)


def _was_charged(curve: _CurrentCurve, step: CurrentStep, start: int) -> bool:
    return bool(
        curve.charge_c[_before(curve, step)] - curve.charge_c[start] > TURN_SHARE * curve.moved_c(step)
    )


def _leads_in(curve: _CurrentCurve, steps: list[CurrentStep]) -> bool:
    """Whether the file opens with a partial discharge, which only brings the cell into its window."""
    if len(steps) < 2 or _was_charged(curve, steps[0], 0):
        return False
    first_v, next_v = (curve.voltage_v[step.rows] for step in steps[:2])
    return bool(next_v[0] - first_v[0] > _PARTIAL_SHARE * np.ptp(next_v))


def _is_cut_short(curve: _CurrentCurve, steps: list[CurrentStep]) -> bool:
    """Whether the last discharge reaches neither the voltage nor the charge of the one before it."""
    last, voltage_v = steps[-1], curve.voltage_v
    before_v, end_v = voltage_v[_before(curve, last)], voltage_v[last.last]
    if len(steps) > 1:
        goal_v, goal_c = voltage_v[steps[-2].last], curve.moved_c(steps[-2])
    elif _was_charged(curve, last, 0):
        goal_v = max(voltage_v[0], CAPACITANCE_WINDOW[1] * before_v)
        goal_c = curve.charge_c[_before(curve, last)]
    else:
        return False
    row_share = _MISSING_ROWS / (last.last - last.first + 1)
    slack = min(max(TURN_SHARE, row_share), _PARTIAL_SHARE)
    as_far = end_v <= goal_v + slack * (before_v - goal_v)
    as_long = curve.moved_c(last) >= (1 - slack) * goal_c and not _leads_in(curve, steps[-2:])
    return not (as_far or as_long)


def _cycle(curve: _CurrentCurve, number: int, step: CurrentStep, rows: slice) -> tuple[Cycle, list[str]]:
    before, end = _before(curve, step), rows.stop - 1
    own = slice(before, step.last + 1)
    if step.last - before < 2:
        raise InputError("The discharge has too few rows.")
    times_s, voltage_v = curve.times_s[own].copy(), curve.voltage_v[own]
    times_s[0] = times_s[1] - curve.flow_s[before + 1]
    current_a = _mean_current_a(curve, step)
    before_a = float(curve.current_a[before]) if step.first else 0.0
    found = analyse_discharge(times_s, voltage_v, current_a, max(before_a, 0.0))
    start_is_seen = step.first > 0 or opens_with_jump(voltage_v)

    out_c = -np.diff(curve.charge_c[before : end + 1])
    middle_v = (curve.voltage_v[before:end] + curve.voltage_v[before + 1 : end + 1]) / 2
    middle_v[0] = voltage_v[1]  # the IR drop comes at once
    in_c = float(curve.charge_c[before] - curve.charge_c[rows.start])
    miss_v = abs(curve.voltage_v[end] - curve.voltage_v[rows.start])
    closed = miss_v <= _CLOSED_SHARE * np.ptp(voltage_v) + 2 * max(found.first_drop_v, 0)
    has_efficiency = closed and _was_charged(curve, step, rows.start)
    cycle = Cycle(
        number=number,
        rows=rows,
        capacitance_f=found.capacitance_f,
        resistance_ohm=found.resistance_ohm if start_is_seen else None,
        energy_j=energy_out_j(middle_v, out_c, voltage_v.min()),
        coulombic_efficiency=float(out_c.sum()) / in_c if has_efficiency else None,
        current_a=current_a,
        discharge=found,
    )
    return cycle, _notes(found, times_s, voltage_v, start_is_seen)


def _mean_current_a(curve: _CurrentCurve, step: CurrentStep) -> float:
    """Over the rows near the set current, which leaves out the start of a hold."""
    own_a = -curve.current_a[step.rows]
    near = np.abs(own_a - step.current_a) <= _SET_CURRENT_NOISES * noise(own_a)
    return float(own_a[near].mean())


def _notes(found: Discharge, times_s: Real, voltage_v: Real, start_is_seen: bool) -> list[str]:
    """No sentence holds an ohm or a farad, so that each stays true if the current is scaled."""
    if not start_is_seen:
        unseen = "The file shows no IR drop before its first discharge, which therefore has no ESR."
        return [OWN_RANGE_NOTE, unseen] if found.of_own_range else [unseen]
    slope_v_s = (found.line_v[0] - found.line_v[1]) / (found.line_s[1] - found.line_s[0])
    first_row_v, noise_v = slope_v_s * (times_s[1] - times_s[0]), noise_with_digits(voltage_v)
    notes = found.notes(doubt_v=first_row_v + DISTINCT_NOISES * noise_v)
    if found.resistance_ohm is None:
        return notes
    if np.ptp(voltage_v[: DROP_ROWS + 1]) + DISTINCT_NOISES * noise_v < _PROMPT_SHARE * found.drop_v:
        notes.append("Most of the drop builds up over many rows, so the ESR may include slow polarisation.")
    if noise_v > _NOISY_SHARE * found.drop_v:
        notes.append(
            "The voltage's noise is over a tenth of the IR drop, so the ESR is rough. A higher current gives "
            "a better figure."
        )
    if first_row_v > _COARSE_SHARE * found.drop_v:
        notes.append(
            "The rows are far apart beside the IR drop. The discharge is taken to start at the last row "
            "before it; if it started later, the ESR is higher."
        )
    return notes


def _has_plateau(curve: _CurrentCurve, cycle: Cycle) -> bool:
    assert cycle.discharge
    steady = curve.current_a[cycle.rows] < -(1 - STEADY_SHARE) * (cycle.current_a or 0)
    discharging = steady & (curve.times_s[cycle.rows] > cycle.discharge.line_s[0])
    times_s = curve.times_s[cycle.rows][discharging]
    if len(times_s) < 3:
        return False
    lowest_v = np.minimum.accumulate(curve.voltage_v[cycle.rows][discharging])
    edges_v = np.linspace(lowest_v[0], lowest_v[-1] + _TAIL_SHARE * np.ptp(lowest_v), SHAPE_BINS + 1)
    return has_peak(np.diff(np.interp(-edges_v[1:], -lowest_v, times_s), prepend=times_s[0]))

"""The cycles of a voltammogram."""

from itertools import pairwise

import numpy as np

from ...support.arrays import Real
from ..definitions import voltammetry_capacitance_f
from .cycle import (
    SHAPE_BINS,
    UNFINISHED_NOTE,
    Cycle,
    battery_notes,
    energy_out_j,
    first_middle_last,
    has_peak,
)
from .legs import TURN_SHARE, MeasuredLeg

_OPEN_CIRCUIT_SHARE = 0.1
"""Of the window: a rise from this near its bottom, as from open circuit, is followed by a whole fall."""
_JUMP_SHARE = 0.3
"""Of the window. Empirical: a larger step is not taken for part of a sweep."""
_RATE_SPAN = (0.1, 0.9)
"""Of a leg's range: where the rate is measured, clear of holds at the turns."""


def voltammetry_cycles(
    times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]
) -> tuple[list[Cycle], list[str]]:
    bounds = _bounds(voltage_v, legs)
    spans = [slice(start, end + 1) for start, end in pairwise(bounds)]
    swept = [rows for rows in spans if _is_swept(voltage_v[rows])]
    cycles = [_cycle(number, rows, times_s, voltage_v, current_a) for number, rows in enumerate(swept, 1)]
    notes = []
    if swept != spans:
        notes.append("Cycles in which the voltage jumps, as in an overload, were left out.")
    if not cycles:
        return [], [*notes, "The voltammogram has no whole cycle, so it gives no capacitance."]
    rest_v = voltage_v[bounds[-1] :]
    if legs[-1].end > bounds[-1] and np.ptp(rest_v) > _slack_v(voltage_v[cycles[-1].rows]):
        notes.append(UNFINISHED_NOTE)
    peaked = [_has_peak(voltage_v[cycle.rows], current_a[cycle.rows]) for cycle in first_middle_last(cycles)]
    return cycles, [*notes, *battery_notes(peaked, "peaks")]


def _is_swept(voltage_v: Real) -> bool:
    return len(voltage_v) > 2 and bool(np.abs(np.diff(voltage_v)).max() < _JUMP_SHARE * np.ptp(voltage_v))


def _slack_v(voltage_v: Real) -> float:
    """By how much a sweep may miss a voltage and still have reached it: files often lack the last row."""
    return float(max(TURN_SHARE * np.ptp(voltage_v), 1.5 * np.median(np.abs(np.diff(voltage_v)))))


def _bounds(voltage_v: Real, legs: list[MeasuredLeg]) -> list[int]:
    """The first row, and each later one at which the sweep is back where it began."""
    if len(legs) < 2:
        return []
    first = legs[0]
    height_v = first.direction * voltage_v  # so that the first leg rises
    start_v, bottom_v = height_v[first.start], height_v[legs[1].end]
    slack_v = _slack_v(voltage_v[legs[1].rows])
    near_v = _OPEN_CIRCUIT_SHARE * np.ptp(voltage_v[legs[1].rows]) if first.direction > 0 else 0.0
    if start_v - bottom_v > max(slack_v, near_v):
        return [first.start, *_returns(height_v, legs, slack_v)]
    bounds = [first.start, *(leg.end for leg in legs[1::2])]
    if len(legs) > 2 and bottom_v - start_v > slack_v:  # it starts outside the window
        bounds[0] += int(np.argmax(height_v[first.rows] >= bottom_v))
    cut_short = len(legs) % 2 == 0 and height_v[bounds[-1]] > height_v[bounds[-2]] + slack_v
    return bounds[:-1] if cut_short else bounds


def _returns(height_v: Real, legs: list[MeasuredLeg], slack_v: float) -> list[int]:
    """Where a sweep that began inside its window rises through that voltage again."""
    start_v, rows = height_v[legs[0].start], []
    for leg in legs[2::2]:
        own_v = height_v[leg.rows]
        if own_v[-1] >= start_v - slack_v:
            past = int(np.argmax(own_v >= min(start_v, own_v[-1])))
            nearer_before = past > 0 and start_v - own_v[past - 1] < own_v[past] - start_v
            rows.append(leg.start + (past - 1 if nearer_before else past))
    return rows


def _cycle(number: int, rows: slice, times_s: Real, voltage_v: Real, current_a: Real) -> Cycle:
    own_s, own_v = times_s[rows], voltage_v[rows]
    halves_s = np.diff(own_s, prepend=own_s[0], append=own_s[-1]) / 2
    charges_c = current_a[rows] * (halves_s[:-1] + halves_s[1:])  # the trapezoidal rule, row by row
    out_c, in_c = (-charges_c).clip(0), float(charges_c.clip(0).sum())
    closed = in_c > 0 and abs(own_v[-1] - own_v[0]) <= _slack_v(own_v)
    return Cycle(
        number=number,
        rows=rows,
        capacitance_f=voltammetry_capacitance_f(own_v, np.append(0, charges_c.cumsum())),
        resistance_ohm=None,
        energy_j=energy_out_j(own_v, out_c, own_v.min()),
        coulombic_efficiency=float(out_c.sum()) / in_c if closed else None,
        rate_v_s=_rate_v_s(own_s, own_v),
    )


def _rate_v_s(times_s: Real, voltage_v: Real) -> float | None:
    """The least-squares slope between the cycle's two turns."""
    start, end = sorted((voltage_v.argmin(), voltage_v.argmax()))
    own_s, own_v = times_s[start : end + 1], voltage_v[start : end + 1]
    shares = (own_v - own_v[0]) / (own_v[-1] - own_v[0])
    inside = (shares > _RATE_SPAN[0]) & (shares < _RATE_SPAN[1])
    if inside.sum() > 1:
        own_s, own_v = own_s[inside], own_v[inside]
    centred_s = own_s - own_s.mean()
    return float(abs(centred_s @ (own_v - own_v[0])) / (centred_s @ centred_s)) if centred_s.any() else None


def _has_peak(voltage_v: Real, current_a: Real) -> bool:
    """Judges the loop's height, in which a leak's or a resistor's current cancels."""
    steps_v, middle_v = np.diff(voltage_v), (voltage_v[1:] + voltage_v[:-1]) / 2
    middle_a = (current_a[1:] + current_a[:-1]) / 2
    area, path_v = (
        np.histogram(middle_v, SHAPE_BINS, weights=weights)[0]
        for weights in (middle_a * steps_v, np.abs(steps_v))
    )
    return has_peak(area[path_v > 0] / path_v[path_v > 0])

"""Making the column that a record lacks, and giving its current the sign that charges."""

import numpy as np

from ...errors import InputError
from ...support.arrays import Real
from .drift import only_relaxes
from .legs import MeasuredLeg, find_legs, main_legs, opens_with_jump, without_rests
from .technique import typical_evidence

_RECOVERY_SHARE = 0.1
"""Of the range of voltage: with no current to tell, a smaller move is taken as relaxation at rest."""
_SET_CURRENT_SPREAD = 0.005
"""Empirical: a current with less relative spread than this is taken to be set by a galvanostat."""
_OFFSET_SHARE = 0.02
"""Of the largest current: what an instrument may read at rest."""
_JUMP_STEPS = 3
"""A first step this many times the usual one is an IR drop, which a sweep does not have."""
_LOOP_SHARE = 0.01
"""Of ∮ |I dU|: a smaller ∮ I dU, such as a resistor's, does not show the current's sign. Empirical."""


def _ramps(times_s: Real, voltage_v: Real) -> list[MeasuredLeg]:
    return [without_rests(times_s, voltage_v, leg) for leg in find_legs(voltage_v, _RECOVERY_SHARE)]


def current_signs(times_s: Real, voltage_v: Real) -> Real:
    """+1 where the voltage rises, −1 where it falls, and 0 in rests and holds."""
    signs = np.zeros(len(times_s))
    for ramp in _ramps(times_s, voltage_v):
        signs[ramp.start + 1 : ramp.end + 1] = ramp.direction
        if ramp.start == 0 and not opens_with_jump(voltage_v[ramp.rows]):
            signs[0] = ramp.direction
    return signs


def swept_v(voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]) -> Real:
    """How far a sweep has gone, which is its time times its rate. Noise adds nothing to it."""
    steps_v, jumps = np.zeros(len(voltage_v)), []
    for leg in legs:
        own_v = np.diff(np.maximum.accumulate(leg.direction * voltage_v[leg.rows]))
        steps_v[leg.start + 1 : leg.end + 1] = own_v
        jumps.append(own_v[0] > _JUMP_STEPS * own_v[1:].max(initial=0) > 0)
    path_v = steps_v.cumsum()
    if np.mean(jumps) >= 0.5 and _is_constant(path_v, voltage_v, current_a, legs):
        raise InputError(
            "This is a constant-current curve without its times: export it with a column of time."
        )
    return path_v


def _is_constant(times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]) -> bool:
    """Whether the size of the current is constant within each leg."""
    found = typical_evidence(times_s, voltage_v, np.abs(current_a) * _directions(len(times_s), legs), legs)
    return found is not None and found.current_spread < _SET_CURRENT_SPREAD


def _directions(rows: int, legs: list[MeasuredLeg]) -> Real:
    """Each leg's direction, which lasts until the next leg starts."""
    counts = np.diff([0, *(leg.start + 1 for leg in legs[1:]), rows])
    return np.repeat([float(leg.direction) for leg in legs], counts)


def _with_signs(times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]) -> Real | None:
    """The current with signs, if the file gives only its size, as some battery cyclers do."""
    if min(current_a.max(), -current_a.min()) > _OFFSET_SHARE * np.abs(current_a).max():
        return None
    signed_a = np.abs(current_a) * _directions(len(times_s), _ramps(times_s, voltage_v))
    charges_c = signed_a[1:] * np.diff(times_s)
    both_ways = charges_c.clip(0).sum(), -charges_c.clip(None, 0).sum()
    if min(both_ways) <= _RECOVERY_SHARE * max(both_ways):
        return None
    return signed_a if _is_constant(times_s, voltage_v, current_a, legs) else None


def charging_current(
    times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]
) -> tuple[Real, list[str]]:
    """The current with the sign that makes ∮ I dU positive, as it is for any capacitor, and a note."""
    if not current_a.any():
        raise InputError("The current is zero in every row, so there is nothing to analyse.")
    if (signed_a := _with_signs(times_s, voltage_v, current_a, legs)) is not None:
        return signed_a, ["The file gives the current without its sign, which was taken from the voltage."]
    if not _opposes_voltage(times_s, voltage_v, current_a, legs):
        return current_a, []
    return 0.0 - current_a, ["The file counts a discharge as positive, so the current's sign was reversed."]


def _opposes_voltage(times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]) -> bool:
    """Whether ∮ I dU is clearly negative. A voltage that only relaxes may do so under either current."""
    loop_w = total_w = 0.0
    for leg in main_legs(voltage_v, current_a, legs):
        own_a, own_v = current_a[leg.rows], voltage_v[leg.rows]
        loop_w += float(np.trapezoid(own_a, own_v))
        total_w += abs(float(np.trapezoid(np.abs(own_a), own_v)))
    return loop_w < -_LOOP_SHARE * total_w and not only_relaxes(times_s, voltage_v)

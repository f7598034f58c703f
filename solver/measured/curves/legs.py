"""Cutting a noisy curve into legs, in each of which the voltage rises or falls."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...support.arrays import Real

TURN_SHARE = 0.02
"""Of the range of voltage: a smaller retreat is not a turn, and a smaller miss still reaches one."""
NOISE_SPAN = 12
"""The widest range that noise is taken to have, in standard deviations. A Gaussian sample lies outside ±6
twice in a billion times."""
_MAX_TURN_SHARE = 0.3
"""With only a few rows to a leg, the corners themselves pass for noise."""
_MINOR_SHARE = 0.2
"""Of the widest leg's voltage, or of the longest one's rows."""
_GAP_STEPS = 3
"""A new current's first row, if this many row spacings late, follows a pause that was not recorded."""
_REST_SLOPE = 0.2
"""Of a leg's mean slope: slower than this at either end is a rest or a hold."""
_SLOPE_SPAN = (0.25, 0.9)
"""Of a leg's range: past the usual IR drop, and short of a hold."""
STEADY_SHARE = 0.1
"""A current this close to its set value has neither begun to decay in a hold, nor is still rising."""
_MEDIAN_SECOND_DIFFERENCE = 0.6745 * np.sqrt(6)
"""For unit Gaussian noise: the median of |x| is 0.6745, and a second difference has a variance of 6."""
DISTINCT_NOISES = 4
"""Empirical: a difference of this many standard deviations counts as more than noise."""
_REST_NOISES = 6
"""Empirical: the range allowed for noise during a rest, in standard deviations."""
_FLICKER_DIGITS = 2.5
"""The last digit may flicker one up and one down."""
DROP_ROWS = 3
"""An IR drop may be spread over this many rows."""
_STEPS_AFTER_JUMP, _JUMP_STEPS = 4, 1.5
"""The first steps of voltage are a jump if they are this many times the median of so many after them."""
ROUNDING = 1e-9
"""Of the largest value: a smaller difference comes from arithmetic."""
_LEAST_FLICKERS = 8
"""Fewer kinks than this are a curve's corners, and not the steps of its last digit."""
_ROWS_AFTER_SWITCH = 3
"""The spacing of the rows is judged from this many."""
_SAME_STEP_SHARE = 0.5
"""A current that falls below this part of its set value has been switched."""


class MeasuredLeg(NamedTuple):
    """A rise or a fall of the voltage, from the row of one turn to the row of the next."""

    start: int
    end: int
    direction: int
    """+1 where the voltage rises, and −1 where it falls."""

    @property
    def rows(self) -> slice:
        return slice(self.start, self.end + 1)


class CurrentStep(NamedTuple):
    """The rows of a leg, both included, that carry its main current."""

    first: int
    last: int
    current_a: float
    """Its size."""

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)


def noise(values: Real) -> float:
    """The standard deviation of white noise, from the median second difference, which ignores corners."""
    if len(values) < 3:
        return 0.0
    return float(np.median(np.abs(np.diff(values, 2))) / _MEDIAN_SECOND_DIFFERENCE)


def noise_with_digits(values: Real) -> float:
    """`noise`, or the standard deviation of rounding to the last digit if that is more."""
    kinks = np.abs(np.diff(values, 2))
    kinks = kinks[kinks > ROUNDING * np.abs(values).max()]
    digit = float(kinks.min()) if len(kinks) >= _LEAST_FLICKERS else 0.0
    return max(noise(values), digit / 12**0.5)


def opens_with_jump(voltage_v: Real) -> bool:
    """Whether the first row stands off from the following ones, as a row before an IR drop does."""
    steps_v = np.abs(np.diff(voltage_v[: 1 + DROP_ROWS + _STEPS_AFTER_JUMP]))
    jumps_v = [
        abs(voltage_v[rows] - voltage_v[0])
        - _JUMP_STEPS * rows * np.median(steps_v[rows : rows + _STEPS_AFTER_JUMP])
        for rows in range(1, min(DROP_ROWS + 1, len(steps_v)))
    ]
    return bool(jumps_v and max(jumps_v) > DISTINCT_NOISES * noise_with_digits(voltage_v))


def find_legs(voltage_v: Real, share: float = TURN_SHARE) -> list[MeasuredLeg]:
    """The legs between the turns of the voltage.

    A turn is an extreme from which it retreats by more than its noise, and than `share` of its range.
    """
    range_v = float(np.ptp(voltage_v))
    moves = np.flatnonzero(steps_v := np.diff(voltage_v))
    if not len(moves):
        return []
    flicker_v = _FLICKER_DIGITS * float(np.abs(steps_v[moves]).min())
    noise_v = min(max(NOISE_SPAN * noise(voltage_v), flicker_v), _MAX_TURN_SHARE * range_v)
    reversals = moves[1:][np.diff(steps_v[moves] > 0)]
    rows = np.concatenate([moves[:1], reversals, [len(voltage_v) - 1]])
    turns = rows[_turns(voltage_v[rows].tolist(), max(share * range_v, noise_v))].tolist()
    return [
        MeasuredLeg(start, end, 1 if voltage_v[end] > voltage_v[start] else -1)
        for start, end in pairwise(turns)
    ]


def _turns(extremes: list[float], retreat: float) -> list[int]:
    """Peak and valley detection with hysteresis. The first and the last extreme count as turns."""
    turns: list[int] = []
    top = bottom = direction = 0
    for index, value in enumerate(extremes):
        if value >= extremes[top]:
            top = index
        if value <= extremes[bottom]:
            bottom = index
        if direction >= 0 and value < extremes[top] - retreat:
            turns.append(top)
            direction, bottom = -1, index
        elif direction <= 0 and value > extremes[bottom] + retreat:
            turns.append(bottom)
            direction, top = 1, index
    return [*turns, top if direction > 0 else bottom]


def main_legs(voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]) -> list[MeasuredLeg]:
    """Those that show the protocol: not rests, nor the brief swings of an overloaded amplifier."""
    driven = [leg for leg in legs if current_a[leg.start + 1 : leg.end + 1].any()] or legs
    spans_v = np.array([abs(voltage_v[leg.end] - voltage_v[leg.start]) for leg in driven])
    rows = np.where(spans_v >= _MINOR_SHARE * spans_v.max(), [leg.end - leg.start for leg in driven], 0)
    return [leg for leg, count in zip(driven, rows, strict=True) if count >= _MINOR_SHARE * rows.max()]


def without_rests(times_s: Real, voltage_v: Real, leg: MeasuredLeg) -> MeasuredLeg:
    """The part of a leg in which the voltage moves.

    Its ends are the knees at which a line of `_REST_SLOPE` is tangent to the leg.
    """
    own_s, rise_v = times_s[leg.rows], leg.direction * (voltage_v[leg.rows] - voltage_v[leg.start])
    low, high = np.maximum.accumulate(rise_v).searchsorted(np.multiply(_SLOPE_SPAN, rise_v[-1]))
    if own_s[high] == own_s[low]:
        return leg
    slope_v_s = (rise_v[high] - rise_v[low]) / (own_s[high] - own_s[low])
    tilted_v = rise_v - _REST_SLOPE * slope_v_s * (own_s - own_s[0])
    end = int(high + tilted_v[high:].argmax())
    start = int(tilted_v[:high].argmin())
    if start:  # noise hides the end of a rest, and its IR drop shows it
        resting = tilted_v[:high] <= tilted_v[start] + _REST_NOISES * noise(rise_v)
        start = int(np.flatnonzero(resting)[-1])
    return MeasuredLeg(leg.start + start, leg.start + end, leg.direction)


def flow_times_s(times_s: Real, current_a: Real) -> Real:
    """How long each row's current had flowed: since the row before it, unless a pause lies between."""
    flow_s = np.diff(times_s, prepend=times_s[0])
    switches = 1 + np.flatnonzero(np.abs(np.diff(current_a)) > np.abs(current_a[1:]) / 2)
    following = np.minimum(switches[:, None] + 1 + np.arange(_ROWS_AFTER_SWITCH), len(flow_s) - 1)
    spacing_s = flow_s[following].max(axis=1)
    follows_pause = (flow_s[switches] > _GAP_STEPS * spacing_s) & (spacing_s > 0)
    paused_rows = switches[follows_pause]
    flow_s[paused_rows] = 0
    return flow_s


def main_step(
    times_s: Real, current_a: Real, leg: MeasuredLeg, within: slice | None = None
) -> CurrentStep | None:
    """The unbroken run of rows around the current that moves most of a leg's charge. None for a rest.

    The run may reach beyond the leg, as far as `within`, since noise moves the turns.
    """
    own_a = leg.direction * current_a[leg.start + 1 : leg.end + 1]
    charges_c = own_a.clip(0) * np.diff(times_s[leg.rows])
    if not charges_c.any():
        return None
    order = own_a.argsort()
    moved_c = charges_c[order].cumsum()
    median = int(order[moved_c.searchsorted(moved_c[-1] / 2)])
    within = within or leg.rows
    shares = leg.direction * current_a[within] / own_a[median]
    middle = leg.start + 1 + median - within.start
    breaks = np.concatenate([[-1], np.flatnonzero(shares < _SAME_STEP_SHARE), [len(shares)]])
    after = int(breaks.searchsorted(middle))
    first = int(breaks[after - 1]) + 1
    last = first + int(np.flatnonzero(shares[first : breaks[after]] > 1 - STEADY_SHARE)[-1])
    return CurrentStep(within.start + first, within.start + last, float(own_a[median]))

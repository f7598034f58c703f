"""The straight line that, taken back to the start of a discharge, gives its IR drop.

The usual line is fitted far from the start. Capacitance changes with voltage, so the curve bends, and the
line misses the start by a voltage that does not shrink with the current. A short line just after the drop
shows when that matters, and then takes its place.
"""

from typing import NamedTuple

import numpy as np

from ...support.arrays import Real
from .legs import DROP_ROWS, NOISE_SPAN

USUAL_LINE, SHORT_LINE = "line from 90% to 70%", "drop at the start"
_LINE_POINTS = 64
_SETTLED_DROPS = 2
"""The short line begins where the voltage has fallen by this many IR drops, which takes a time of RC."""
_NEARER = np.sqrt(2)
"""The factor between the falls at which successive short lines begin."""
_LEAST_ROWS, _LEAST_NOISES = 3, 20
"""A short line spans this many rows, and this many standard deviations of voltage. Empirical."""
_AGREEING_SHARE, _AGREEING_NOISES = 0.05, 2
"""The usual line stands if its drop is within this share of the short line's, or within this much noise."""


class DropLine(NamedTuple):
    """The line that gives an IR drop, from the start of the discharge to the end of the fitted part."""

    times_s: tuple[float, float]
    voltage_v: tuple[float, float]
    drop_v: float
    definition: str


def drop_line(times_s: Real, voltage_v: Real, window_s: tuple[float, float], noise_v: float) -> DropLine:
    """The usual line, unless the curve's bend spoils it.

    Parameters
    ----------
    times_s, voltage_v
        The discharge, after the last row before it.
    window_s
        Where the usual line is fitted.
    noise_v
        The standard deviation of the voltage.
    """
    usual = _fitted(times_s, voltage_v, *window_s, USUAL_LINE)
    short = _nearest_line(times_s, voltage_v, window_s[0], noise_v)
    if short is None:
        return usual
    slack_v = max(_AGREEING_SHARE * short.drop_v, _AGREEING_NOISES * noise_v)
    return usual if abs(usual.drop_v - short.drop_v) <= slack_v else short


def _fitted(times_s: Real, voltage_v: Real, from_s: float, to_s: float, definition: str) -> DropLine:
    """By least squares at even times, so that the spacing of the rows carries no weight."""
    points = max(_LINE_POINTS, int(times_s.searchsorted(to_s) - times_s.searchsorted(from_s)))
    middle_s, half_s = (from_s + to_s) / 2, (to_s - from_s) / 2
    offsets = np.arange(points) * (2 / (points - 1)) - 1
    even_v = np.interp(middle_s + half_s * offsets, times_s, voltage_v)
    middle_v, half_v = float(even_v.mean()), float(offsets @ even_v / (offsets @ offsets))
    start_s = float(times_s[0])
    start_v = middle_v + half_v * (start_s - middle_s) / half_s
    return DropLine((start_s, to_s), (start_v, middle_v + half_v), float(voltage_v[0]) - start_v, definition)


def _nearest_line(times_s: Real, voltage_v: Real, from_s: float, noise_v: float) -> DropLine | None:
    """Of lines ever nearer to the start, the last that is clear of the drop.

    Each runs until the fall has doubled. None if the drop is so large that none before `from_s` is clear.
    """
    own_s, fallen_v = times_s[1:], np.maximum.accumulate(voltage_v[0] - voltage_v[1:])
    fall_v, nearest = float(np.interp(from_s, own_s, fallen_v)), None
    while fall_v > _AGREEING_NOISES * noise_v:
        first = int(fallen_v.searchsorted(fall_v))
        far = int(fallen_v.searchsorted(fall_v + max(fall_v, _LEAST_NOISES * noise_v)))
        last = min(max(far, first + _LEAST_ROWS - 1), len(own_s) - 1)
        if first >= last or own_s[last] == own_s[first]:
            break
        if first + 1 < DROP_ROWS and _lags(own_s[first:], fallen_v[first:], noise_v):
            break
        line = _fitted(times_s, voltage_v, float(own_s[first]), float(own_s[last]), SHORT_LINE)
        if fallen_v[first] < _SETTLED_DROPS * line.drop_v:
            break
        nearest = line
        if first == 0:
            break
        fall_v = min(fall_v / _NEARER, float(fallen_v[first - 1]))
    return nearest


def _lags(times_s: Real, fallen_v: Real, noise_v: float) -> bool:
    """Whether the first row lags behind the line through the next two, as one within the drop does."""
    if len(times_s) < _LEAST_ROWS or times_s[2] == times_s[1]:
        return False
    slope_v_s = (fallen_v[2] - fallen_v[1]) / (times_s[2] - times_s[1])
    return bool(fallen_v[1] - fallen_v[0] - slope_v_s * (times_s[1] - times_s[0]) > NOISE_SPAN / 2 * noise_v)

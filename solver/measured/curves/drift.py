"""Telling a voltage that is held, or that only relaxes, from one that a current drives."""

import numpy as np

from ...support.arrays import Real
from .legs import DISTINCT_NOISES, DROP_ROWS, NOISE_SPAN, TURN_SHARE, noise_with_digits

HELD_V = 1e-3
"""A voltage that moves less than this is constant. Empirical, as are the limits below."""
_NOISIEST_V = 0.02
"""A wider range is not noise, however rough the curve."""
_PARTS = 4
_SLOWING = 0.6
"""A relaxation's last quarter moves under this share of its first. A drift as √t gives 0.27, or
more once its first rows are left out."""
_SMALL_SHARE = 0.15
"""Of the voltage: the most that a drift moves."""
_SLOW_V_S = 1e-4
_JUMP_RATIO = 3
"""A step this many times as steep as the next is an IR drop. A drift as √t gives 2.4."""


def noise_band_v(voltage_v: Real) -> float:
    """The range within which a constant voltage with this much noise stays."""
    return min(max(NOISE_SPAN * noise_with_digits(voltage_v), HELD_V), _NOISIEST_V)


def is_constant(voltage_v: Real) -> bool:
    """Whether the voltage shows only noise, apart from a step to it in the first rows."""
    own_v = voltage_v[min(DROP_ROWS, len(voltage_v) // (2 * _PARTS)) :]
    if np.ptp(own_v) > _NOISIEST_V or np.ptp(own_v) > noise_band_v(own_v):
        return False
    parts = np.array_split(own_v, min(_PARTS, len(own_v)))
    chance_v = 2 * DISTINCT_NOISES * noise_with_digits(own_v) / np.sqrt(len(parts[-1]))
    return bool(np.ptp([part.mean() for part in parts]) <= max(HELD_V, chance_v))


def levels_off(times_s: Real, voltage_v: Real) -> bool:
    """Whether the voltage moves one way, ever more slowly. The first rows, with any drop, are left out."""
    own_s, own_v = times_s[DROP_ROWS:], voltage_v[DROP_ROWS:]
    if len(own_v) <= _PARTS:
        return False
    moved_v = np.sign(own_v[-1] - own_v[0]) * (own_v - own_v[0])
    noise_v = noise_with_digits(own_v)
    if (np.maximum.accumulate(moved_v) - moved_v).max() > max(TURN_SHARE * moved_v[-1], NOISE_SPAN * noise_v):
        return False
    moves_v = np.diff(np.interp(np.linspace(own_s[0], own_s[-1], _PARTS + 1), own_s, moved_v))
    slack_v = DISTINCT_NOISES * noise_v
    return bool((np.diff(moves_v) <= slack_v).all() and moves_v[-1] + slack_v < _SLOWING * moves_v[0])


def only_relaxes(times_s: Real, voltage_v: Real) -> bool:
    """Whether the voltage levels off, after moving by a small share of itself."""
    return bool(np.ptp(voltage_v) <= _SMALL_SHARE * abs(voltage_v[0])) and levels_off(times_s, voltage_v)


def is_surely_at_rest(times_s: Real, voltage_v: Real) -> bool:
    """Whether the voltage alone shows open circuit: it relaxes slowly, and has no IR drop."""
    is_slow = np.ptp(voltage_v) <= _SLOW_V_S * np.ptp(times_s)
    return bool(is_slow and only_relaxes(times_s, voltage_v) and not rows_of_drop(times_s, voltage_v))


def rows_of_drop(times_s: Real, voltage_v: Real, within: int = DROP_ROWS) -> int:
    """How many rows at the start come before the end of an IR drop, sought within so many. 0 without one."""
    steps_s, steps_v = (np.abs(np.diff(column[: within + 2])) for column in (times_s, voltage_v))
    beyond_noise_v = steps_v[:-1] - NOISE_SPAN / 2 * noise_with_digits(voltage_v)
    jumps = (beyond_noise_v > 0) & (beyond_noise_v * steps_s[1:] >= _JUMP_RATIO * steps_v[1:] * steps_s[:-1])
    return int(np.flatnonzero(jumps).max(initial=-1)) + 1

"""Telling from a curve whether the instrument set the scan rate or the current."""

from typing import Literal, NamedTuple

import numpy as np

from ...errors import InputError
from ...support.arrays import Real
from .legs import (
    NOISE_SPAN,
    CurrentStep,
    MeasuredLeg,
    flow_times_s,
    main_legs,
    main_step,
    noise,
    opens_with_jump,
)

Technique = Literal["voltammetry", "constant current", "hold", "rest"]

_LEGS_JUDGED = 12
_BLOCKS, _SAMPLES = 8, 32
"""A step is averaged in blocks of equal time, so that noise does not pass for a trend."""
_STEADY = 0.03
"""Empirical: a rate or a current with less relative spread than this counts as steady."""
_UNSTEADY = 0.2
"""Empirical: one with more spread than this is not taken for a set value."""
_ROUNDING = 1e-5
"""Of a leg's range: what numbers of six digits leave."""
_MINOR_CHARGE = 0.1
"""Of the most charge that any leg moves. A leg with less may be a rest, and is not judged."""
_JUMP_SCATTERS = 4
"""Empirical: a step of this many standard deviations of the voltage about its line counts as a jump."""
_STRAIGHT_SHARE = 0.02
"""Of a leg's range: a sweep stays this close to a straight line, apart from noise. Empirical."""


class Evidence(NamedTuple):
    """What one leg says."""

    rate_spread: float
    current_spread: float
    jumps: bool
    """The voltage jumps where the current starts: an IR drop."""
    lags: bool
    """The current takes rows to build up, as through RC after the turn of a sweep."""
    current_is_smoother: bool


def _spread(values: Real) -> float:
    """The median deviation over the median, or 1 if that is more."""
    middle = np.median(values)
    deviation = np.median(np.abs(values - middle))
    return float(deviation / abs(middle)) if deviation < abs(middle) else 1.0


def _evidence(
    times_s: Real, voltage_v: Real, current_a: Real, leg: MeasuredLeg, step: CurrentStep
) -> Evidence:
    own_s, own_v, own_a = times_s[step.rows], voltage_v[step.rows], current_a[step.rows]
    even_s = np.linspace(own_s[0], own_s[-1], _BLOCKS * _SAMPLES)
    blocks_v, blocks_a = (
        np.interp(even_s, own_s, values).reshape(_BLOCKS, _SAMPLES).mean(axis=1) for values in (own_v, own_a)
    )
    line = np.polynomial.Polynomial.fit(own_s, own_v, 1)
    range_v = abs(voltage_v[leg.end] - voltage_v[leg.start])
    scatter_v = np.std(own_v - line(own_s)) + _ROUNDING * range_v
    before = max(step.first - 1, 0)
    shares = leg.direction * current_a[leg.start + 1 : (step.first + step.last) // 2] / step.current_a
    return Evidence(
        rate_spread=_spread(np.diff(blocks_v)),
        current_spread=_spread(blocks_a),
        jumps=leg.direction * (line(times_s[before]) - voltage_v[before]) > _JUMP_SCATTERS * scatter_v,
        lags=bool(((shares > 0.1) & (shares < 0.9)).any()),
        current_is_smoother=np.std(own_a) / step.current_a < scatter_v / range_v - 2 * _ROUNDING,
    )


def typical_evidence(
    times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]
) -> Evidence | None:
    """The median over the legs that move most charge. None if the current never drives the voltage."""
    flow_s = flow_times_s(times_s, current_a)
    times_s, moved_c = flow_s.cumsum(), np.cumsum(np.abs(current_a) * flow_s)  # without pauses
    charges_c = np.array([moved_c[leg.end] - moved_c[leg.start] for leg in legs])
    found = []
    for index in np.argsort(-charges_c, kind="stable")[:_LEGS_JUDGED]:
        step = main_step(times_s, current_a, legs[index])
        is_major = charges_c[index] > _MINOR_CHARGE * charges_c.max()
        if step and times_s[step.last] > times_s[step.first] and is_major:
            found.append(_evidence(times_s, voltage_v, current_a, legs[index], step))
    if not found:
        return None
    rate_spread, current_spread, *votes = np.median(np.array(found, dtype=float), axis=0).tolist()
    return Evidence(rate_spread, current_spread, *(vote >= 0.5 for vote in votes))


def tell_technique(times_s: Real, voltage_v: Real, current_a: Real, legs: list[MeasuredLeg]) -> Technique:
    """Whichever of the rate and the current is steadier was set. If both are steady, the turns tell."""
    found = typical_evidence(times_s, voltage_v, current_a, main_legs(voltage_v, current_a, legs))
    if found is None and _spread(current_a) <= _STEADY:
        return "constant current"  # against which the voltage drifts
    if found is None or min(found.rate_spread, found.current_spread) > _UNSTEADY:
        raise InputError(
            "Neither the scan rate nor the current is constant, so this is not a voltammogram or a "
            "constant-current curve."
        )
    if max(found.rate_spread, found.current_spread) > _STEADY:
        swept = found.rate_spread < found.current_spread
    else:
        swept = not found.jumps and (found.lags or (len(legs) > 1 and not found.current_is_smoother))
    return "voltammetry" if swept else "constant current"


def is_triangular(times_s: Real, voltage_v: Real, legs: list[MeasuredLeg]) -> bool:
    """Whether the voltage goes up and down in straight lines of one slope, with no IR drop, as in a sweep."""
    rates_v_s, straight = [], []
    for leg in legs[:_LEGS_JUDGED]:
        own_s, own_v = times_s[leg.rows], voltage_v[leg.rows]
        if own_s[-1] == own_s[0]:
            return False
        chord_v = np.interp(own_s, own_s[[0, -1]], own_v[[0, -1]])
        slack_v = _STRAIGHT_SHARE * np.ptp(own_v) + NOISE_SPAN / 2 * noise(own_v)
        straight.append(bool(np.abs(own_v - chord_v).max() <= slack_v) and not opens_with_jump(own_v))
        rates_v_s.append(np.ptp(own_v) / (own_s[-1] - own_s[0]))
    return len(legs) > 1 and sum(straight) > len(straight) / 2 and _spread(np.array(rates_v_s)) <= _STEADY

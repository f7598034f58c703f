"""Keeps the contact arc from taking the place of the series resistance, or of the pores.

An arc that is very flat, or whose top lies above the capacitive points, can hold any share of the series
resistance. A free fit then gives it all of it, to gain a little on an error of the leads.
"""

import math
from collections.abc import Mapping

import numpy as np

from .circuit import Pores
from .doubts import follows_trend, is_poor
from .estimates import Estimates
from .objective import Bounds
from .residuals import rms
from .search import Problem, minima
from .spectrum import Spectrum

FLATTEST_ARC = 0.5
"""The exponent of an arc that leaves the axis at 45°, as a transmission line does."""
KEPT_IN_VIEW = (
    "A free contact arc would take up the series resistance, so the arc is kept to one that the data show: "
    f"an exponent of at least {FLATTEST_ARC}, and its top where Z″ is capacitive."
)
_LEFT_OUT = "A contact arc would only stand in for other parts of this poor fit, so it is kept at zero."
_COLLAPSED = 0.5
"""Of the least Z′. Below this, most of the series resistance that the data show has gone elsewhere."""
_LITTLE_BETTER = 1.25
"""Empirical: poor fits whose RMS errors differ by less than this factor count as equally good."""


def highest_capacitive_rad_s(spectrum: Spectrum) -> float:
    omega = 2 * np.pi * spectrum.frequency_hz
    return float(omega[spectrum.impedance.imag < 0].max(initial=2 * omega.min()))


def _visible_arc(spectrum: Spectrum) -> Bounds:
    times_s = 1 / highest_capacitive_rad_s(spectrum), 1 / (2 * np.pi * spectrum.frequency_hz.min())
    return {"contact_tau_s": times_s, "contact_exponent": (FLATTEST_ARC, 1)}


def hides_series_resistance(estimates: Estimates) -> bool:
    """Whether an arc that the data do not show holds most of it, and no clean fit vouches for that."""
    spectrum, series = estimates.problem.spectrum, estimates.parameter("series_resistance_ohm")
    if series.status == "fixed" or series.value >= _COLLAPSED * spectrum.impedance.real.min():
        return False
    if series.status == "fitted" and not follows_trend(spectrum, estimates.residuals):
        return False
    shape = [(estimates.parameter(name), low) for name, (low, _) in _visible_arc(spectrum).items()]
    hidden = any(p.status != "fixed" and p.value < low and not math.isclose(p.value, low) for p, low in shape)
    return hidden and estimates.parameter("contact_resistance_ohm").value > 0


def _replaces_pores(estimates: Estimates) -> bool:
    contact, length = map(estimates.parameter, ("contact_resistance_ohm", "length_um"))
    has_arc = contact.status != "fixed" and contact.value > 0
    lost = length.status in ("at bound", "not determined")
    return has_arc and lost and is_poor(estimates.problem.spectrum, estimates.residuals)


def estimate_with_arc_in_bounds(
    spectrum: Spectrum, pores: Pores, fixed: Mapping[str, float], narrowed: Bounds
) -> tuple[Estimates, Bounds, list[str]]:
    """The fit, the bounds that it had to narrow, and notes that say so."""

    def estimate(bounds: Bounds) -> Estimates:
        problem = Problem(spectrum, pores, fixed, bounds)
        return Estimates(problem, minima(problem))

    found, notes = estimate(narrowed), []
    if hides_series_resistance(found):
        narrowed = {**narrowed, **_visible_arc(spectrum)}
        found, notes = estimate(narrowed), [KEPT_IN_VIEW]
    if _replaces_pores(found):
        without = estimate(no_arc := {**narrowed, "contact_resistance_ohm": (0, 0)})
        if rms(without.residuals) < _LITTLE_BETTER * rms(found.residuals):
            return without, no_arc, [_LEFT_OUT]
    return found, narrowed, notes

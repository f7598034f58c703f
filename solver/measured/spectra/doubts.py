"""Warnings and notes on a fit, in plain sentences."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...support.arrays import Complex
from .estimates import NOISE_FLOOR, Parameter
from .residuals import TREND_CORRELATION, correlation, percent, rms
from .spectrum import Spectrum

_CAPACITIVE_DEGREES = 50
"""The least −phase of a capacitive branch: clear of the 45° of a transmission line."""
_PHASE_MARGIN_DEGREES = 10
"""How far noise may carry −phase outside a capacitor's range of 0° to 90°."""
_POOR_FIT, _POOR_TREND = 0.1, 0.02
"""Empirical: the RMS error of a poor fit, and that of one whose residuals follow a trend."""
_STRONG_CORRELATION = 0.5
"""Residuals this correlated hold a third as many independent values as the standard errors assume."""
_BEYOND_BAND = 1.1
"""Empirical: a smaller ratio of two capacitances is put down to noise."""
_LEAK_DEGREES = 5
"""A blocking electrode's −phase rises towards low frequency. A fall of more than this, which is empirical, is
taken for a leak."""


def about_fit(
    spectrum: Spectrum, residuals: Complex, capacitance: Parameter, advice: str, has_leak: bool = False
) -> tuple[str, ...]:
    """The warnings, which put the whole fit in doubt. `advice` is given if the fit is poor."""
    return (
        *not_capacitive(spectrum, has_leak),
        *poor_fit(spectrum, residuals, advice),
        *beyond_band(spectrum, capacitance),
    )


def not_capacitive(spectrum: Spectrum, has_leak: bool = False) -> Iterator[str]:
    slowest = np.argsort(spectrum.frequency_hz)[: 3 if len(spectrum) > 20 else 1]
    lag = float(np.median(-np.angle(spectrum.impedance[slowest], deg=True)))
    if _CAPACITIVE_DEGREES < lag < 90 + _PHASE_MARGIN_DEGREES:
        return
    found = f"at the lowest frequencies −phase is {round(lag)}°, where a blocking electrode nears 90°."
    inductive = lag < -_PHASE_MARGIN_DEGREES
    if has_leak and not inductive:
        yield (
            f"This spectrum is not capacitive: {found} The fit calls it a leak, but a reaction looks the "
            f"same."
        )
    else:
        hint = "Check the sign of Z″." if inductive else "A reaction, a leak or too short a sweep does this."
        yield f"This spectrum is not capacitive, so the model does not suit it: {found} {hint}"


def is_poor(spectrum: Spectrum, residuals: Complex) -> bool:
    trend = correlation(spectrum, residuals) > TREND_CORRELATION
    return rms(residuals) > (_POOR_TREND if trend else _POOR_FIT)


def poor_fit(spectrum: Spectrum, residuals: Complex, advice: str) -> Iterator[str]:
    if is_poor(spectrum, residuals):
        verdict = "mean little" if rms(residuals) > _POOR_FIT else "may be far off"
        yield f"The fit is poor ({percent(rms(residuals))} RMS), so its parameters {verdict}. {advice}"


def likely_cause(spectrum: Spectrum, residuals: Complex) -> str:
    """Of a misfit by a circuit with ideal leads and no leak."""
    lags = -np.angle(spectrum.impedance[np.argsort(spectrum.frequency_hz)], deg=True)
    misfit = np.abs(residuals) ** 2
    causes = []
    if lags[: len(lags) // 2].max() - lags[0] > _LEAK_DEGREES:
        causes.append("a leak, as −phase falls at the lowest frequencies")
    if misfit[spectrum.impedance.imag > 0].sum() > misfit.sum() / 2:
        causes.append("lossy leads, as most of the misfit lies where Z″ is inductive")
    cause = ", and ".join(causes) or "a wider spread of time constants than this circuit has"
    return f"The likely cause is {cause}. Try the whole-cell model (--model cell)."


def beyond_band(spectrum: Spectrum, capacitance: Parameter) -> Iterator[str]:
    """Compares the fitted capacitance with −1/(ωZ″) at the lowest frequency."""
    lowest_hz = spectrum.frequency_hz.min()
    reactance = -spectrum.impedance[spectrum.frequency_hz == lowest_hz].imag.mean()
    if reactance <= 0 or capacitance.status == "fixed":
        return
    reached = 1 / (2 * np.pi * lowest_hz * reactance)
    if capacitance.value > _BEYOND_BAND * reached:
        yield (
            f"The capacitance lies beyond the measured band, so {capacitance.value:.3g} {capacitance.unit} "
            f"is an extrapolation. At the lowest frequency, {lowest_hz:.3g} Hz, it is {reached:.3g} "
            f"{capacitance.unit}."
        )


def follows_trend(spectrum: Spectrum, residuals: Complex) -> bool:
    return rms(residuals) > 10 * NOISE_FLOOR and correlation(spectrum, residuals) > _STRONG_CORRELATION


def about_parameters(spectrum: Spectrum, residuals: Complex, fitted: Sequence[Parameter]) -> Iterator[str]:
    if follows_trend(spectrum, residuals):
        yield "The fit's residuals follow a trend, not noise, so the standard errors are too small."
    if labels := [parameter.label.lower() for parameter in fitted if parameter.status == "not determined"]:
        yield f"The data do not determine the {any_of(labels)}."
    for parameter in fitted:
        if parameter.status == "at bound":
            bound = f"{parameter.value:.3g} {parameter.unit}".strip()
            yield f"{parameter.label} sits on its bound of {bound}."


def any_of(words: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))

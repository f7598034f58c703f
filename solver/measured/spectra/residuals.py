"""Relative residuals, (Z_fit − Z) / |Z|, and what they tell."""

import numpy as np

from ...support.arrays import Complex, Real
from .spectrum import Spectrum

TREND_CORRELATION = 0.3
"""Residuals more correlated than this follow a trend. It is two standard deviations for 25 noisy points."""


def relative_residuals(spectrum: Spectrum, impedance: Complex) -> Complex:
    return np.asarray((impedance - spectrum.impedance) / np.abs(spectrum.impedance), dtype=complex)


def stacked(values: Complex) -> Real:
    """Real parts above imaginary parts, as a least-squares solver wants them."""
    return np.concatenate([values.real, values.imag])


def rms(residuals: Complex) -> float:
    return float(np.sqrt(np.mean(np.abs(residuals) ** 2)))


def correlation(spectrum: Spectrum, residuals: Complex) -> float:
    """Between neighbours in frequency: near zero or below for noise, and near one for a smooth misfit."""
    ordered = residuals[np.argsort(spectrum.frequency_hz, kind="stable")]
    return float(np.vdot(ordered[:-1], ordered[1:]).real / (np.vdot(ordered, ordered).real or 1.0))


def independent_values(points: int, correlation: float) -> float:
    """The effective sample size of the real and imaginary residuals, given their lag-1 autocorrelation."""
    alike = max(correlation, 0)
    return 2 * points * (1 - alike) / (1 + alike)


def percent(fraction: float) -> str:
    return f"{100 * fraction:.{0 if fraction >= 0.1 else 2}f}%"

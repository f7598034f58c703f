"""The linear Kramers–Kronig test: can any linear, causal and stable system have given this spectrum?

It fits Z = R + iωL + 1/(iωC) + Σ R_k / (1 + iωτ_k), with the τ_k fixed on a logarithmic grid. Each term obeys
the relations, so what they cannot fit is noise or a violation. The series C lets the electrode be blocking.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...support.arrays import Complex
from .residuals import TREND_CORRELATION, correlation, percent, relative_residuals, rms, stacked
from .spectrum import Spectrum

Verdict = Literal["consistent", "inconsistent", "noisy"]

_TERMS_PER_DECADE = 4
"""Fits an ideal arc to about 0.05% of |Z|."""
_BEYOND_BAND = 2
"""The time constants reach this factor past each end of the band, for arcs that lie partly outside it."""
_LARGEST_TREND = 0.01
"""Of |Z|: the customary limit on systematic residuals in this test."""
_LARGEST_NOISE = 0.03
"""Of |Z|, as RMS. More scatter than this could hide a trend."""
_FEWEST_POINTS = 6
"""Fewer leave too few residuals to judge, after R, L, C and the arcs are fitted."""


@dataclass(frozen=True, eq=False)
class KramersKronig:
    r"""The result of `kramers_kronig`: whether a spectrum shows signs of drift.

    Attributes
    ----------
    spectrum : Spectrum
        The spectrum that was tested.
    residuals : ndarray of complex
        :math:`(Z_\mathrm{test} - Z)/|Z|` at each point of the spectrum.
    verdict : {"consistent", "inconsistent", "noisy"}
        It is "inconsistent" if a residual exceeds 1% and neighbouring residuals correlate by more than 0.3.
        Otherwise it is "noisy" if they exceed 3% RMS.
    summary : str
        The verdict in words, with the size of the residuals.
    """

    spectrum: Spectrum
    residuals: Complex
    verdict: Verdict
    summary: str

    @property
    def rms_relative_error(self) -> float:
        """The root mean square of the residuals' moduli."""
        return rms(self.residuals)


def kramers_kronig(spectrum: Spectrum) -> KramersKronig:
    r"""The linear Kramers–Kronig test: can a linear, causal and stable system have given this spectrum?

    Parameters
    ----------
    spectrum : Spectrum
        With 6 to 5,000 frequencies.

    Returns
    -------
    KramersKronig
        The residuals and the verdict. A small drift that touches only the last few points can pass.

    Raises
    ------
    InputError
        If there are too few or too many frequencies.

    Notes
    -----
    Linear least squares, weighted by the modulus, fits

    .. math:: Z = R + i\omega L + \frac{1}{i\omega C} + \sum_k \frac{R_k}{1 + i\omega\tau_k}.

    The :math:`\tau_k` are fixed, four a decade if there are enough points, from
    :math:`1/(2\omega_\mathrm{max})` to :math:`2/\omega_\mathrm{min}`. Every term obeys the relations, so what
    is left over is noise or a violation.
    """
    spectrum.require_points(_FEWEST_POINTS, "The Kramers–Kronig test")
    i_omega = 2j * np.pi * spectrum.frequency_hz[:, None]
    shortest_s, longest_s = 1 / i_omega.imag.max() / _BEYOND_BAND, _BEYOND_BAND / i_omega.imag.min()
    count = min(math.ceil(_TERMS_PER_DECADE * math.log10(longest_s / shortest_s)), len(spectrum) - 2)
    arcs = 1 / (1 + i_omega * np.geomspace(shortest_s, longest_s, count))
    terms = np.hstack([i_omega ** np.array([-1, 0, 1]), arcs])
    modulus = np.abs(spectrum.impedance)
    design = stacked(terms / modulus[:, None])
    norms = np.linalg.norm(design, axis=0)
    amounts = np.linalg.lstsq(design / norms, stacked(spectrum.impedance / modulus))[0] / norms
    residuals = relative_residuals(spectrum, terms @ amounts)
    return KramersKronig(spectrum, residuals, *_judge(spectrum, residuals))


def _judge(spectrum: Spectrum, residuals: Complex) -> tuple[Verdict, str]:
    worst = int(np.argmax(np.abs(residuals)))
    where = f"{float(f'{spectrum.frequency_hz[worst]:.3g}'):g} Hz"
    sizes = f"{percent(rms(residuals))} RMS, at most {percent(abs(residuals[worst]))} at {where}"
    if abs(residuals[worst]) > _LARGEST_TREND and correlation(spectrum, residuals) > TREND_CORRELATION:
        return "inconsistent", (
            f"The Kramers–Kronig residuals follow a trend ({sizes}). The cell may have drifted, or the "
            "amplitude was too large: measure again, or leave those frequencies out of the fit."
        )
    if rms(residuals) > _LARGEST_NOISE:
        return (
            "noisy",
            f"The Kramers–Kronig residuals are too large and scattered to rule out drift ({sizes}).",
        )
    return "consistent", f"The Kramers–Kronig residuals show no sign of drift ({sizes})."

"""Capacitance and resistance as laboratories define them. Simulated and measured curves share this code."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..support.arrays import Real
from .curves.ir_drop import USUAL_LINE, drop_line
from .curves.legs import ROUNDING, noise_with_digits
from .spectra.spectrum import Spectrum

CAPACITANCE_WINDOW = (0.8, 0.4)
"""As parts of the voltage before the discharge, after IEC 62391."""
LINE_WINDOW = (0.9, 0.7)
"""Where the usual straight line for the IR drop is fitted."""
_BAND_SHARE = 0.025
"""Of the range, on each side of a level: crossings are averaged over it, against noise and coarse digits."""
_BAND = np.linspace(-1, 1, 41)
_BELOW_ZERO_SHARE = 0.1
"""Of the voltage before it: a discharge that ends further below zero is an electrode's, not a cell's."""
_BENT_SHARE = 0.1
"""Of the first drop: a line that starts this much above the curve says that the curve bends."""
_ARC_RATIO = 2
"""A crossing at this many times the Z′ of a capacitive highest frequency lies beyond an arc. Empirical."""
ESR_FREQUENCY_HZ = 1e3
OWN_RANGE_NOTE = (
    "The discharge does not run through 80% to 40% of the voltage before it, or runs on below zero, so the "
    "windows are those parts of its own range."
)


def voltammetry_capacitance_f(voltage_v: Real, charge_c: Real) -> float:
    """The charge that flows out in a cycle, over the cycle's range of voltage."""
    return float(-np.minimum(np.diff(charge_c), 0).sum() / np.ptp(voltage_v))


@dataclass(frozen=True)
class Discharge:
    """What a discharge at constant current says. Times are those of the curve."""

    capacitance_f: float
    """I Δt/ΔU over the window."""
    window_s: tuple[float, float]
    window_v: tuple[float, float]
    line_s: tuple[float, float]
    line_v: tuple[float, float]
    """The straight line that gives the ESR, from the discharge's start to the end of the fitted part."""
    drop_v: float
    """From the voltage before the discharge to the start of the line."""
    first_drop_v: float
    """From the voltage before the discharge to its first point."""
    current_step_a: float
    """I after a rest, and 2I where the current reverses."""
    of_own_range: bool
    """Whether the windows are parts of the discharge's own range, because it misses the usual ones."""
    resistance_definition: str = USUAL_LINE
    """Which line it is: "line from 90% to 70%", or "drop at the start" where the curve's bend spoils that."""

    @property
    def resistance_ohm(self) -> float | None:
        """The ESR. There is none if the line starts above the voltage before the discharge."""
        return self.drop_v / self.current_step_a if self.drop_v > ROUNDING * abs(self.line_v[0]) else None

    def notes(self, doubt_v: float = 0.0) -> list[str]:
        """What to know about the figures. `doubt_v` is how much of the first drop may be no IR drop."""
        notes = [OWN_RANGE_NOTE] if self.of_own_range else []
        if self.resistance_ohm is None:
            notes.append(
                "A discharge shows no IR drop, and so has no ESR. A higher current, or closer rows, may show "
                "it."
            )
        elif self.drop_v < (1 - _BENT_SHARE) * (self.first_drop_v - doubt_v):
            notes.append("The curve bends much beside its IR drop, so the line gives too low an ESR.")
        return notes


def analyse_discharge(
    times_s: Real, voltage_v: Real, current_a: float, current_before_a: float = 0.0
) -> Discharge:
    """The first row is the last one before the discharge.

    `current_a` is positive; so is a charge before it.
    """
    before_v, lowest_v = float(voltage_v[0]), np.minimum.accumulate(voltage_v[1:])
    if len(lowest_v) < 2 or lowest_v[-1] >= min(before_v, lowest_v[0]):
        raise InputError("The voltage does not fall in this discharge, so it gives no capacitance.")
    first_v, last_v = float(lowest_v[0]), float(lowest_v[-1])
    usual = (
        before_v > 0
        and -_BELOW_ZERO_SHARE * before_v <= last_v <= CAPACITANCE_WINDOW[1] * before_v
        and first_v > CAPACITANCE_WINDOW[0] * before_v
    )
    floor_v, ceiling_v = (0.0, before_v) if usual else (last_v, min(first_v, before_v))

    def level_v(share: float) -> float:
        return min(floor_v + share * (ceiling_v - floor_v), first_v)

    def crossing_s(at_v: float) -> float:
        band_v = max(0.0, min(_BAND_SHARE * (ceiling_v - floor_v), first_v - at_v, at_v - last_v))
        return float(np.interp(band_v * _BAND - at_v, -lowest_v, times_s[1:]).mean())

    upper_v, lower_v = map(level_v, CAPACITANCE_WINDOW)
    upper_s, lower_s = crossing_s(upper_v), crossing_s(lower_v)
    from_s, to_s = (crossing_s(level_v(share)) for share in LINE_WINDOW)
    if lower_s <= upper_s or to_s <= from_s:
        raise InputError("The voltage falls in one jump in this discharge, so it gives no capacitance.")
    line = drop_line(times_s, voltage_v, (from_s, to_s), noise_with_digits(voltage_v))
    return Discharge(
        capacitance_f=current_a * (lower_s - upper_s) / (upper_v - lower_v),
        window_s=(upper_s, lower_s),
        window_v=(upper_v, lower_v),
        line_s=line.times_s,
        line_v=line.voltage_v,
        drop_v=line.drop_v,
        first_drop_v=before_v - float(voltage_v[1]),
        current_step_a=current_a + current_before_a,
        of_own_range=not usual,
        resistance_definition=line.definition,
    )


class SpectrumFigures(NamedTuple):
    """What a spectrum says without a fit; None where it does not reach. Per area if the spectrum is."""

    capacitance_f: float | None
    """−1/(ω Z″) at the lowest frequency."""
    frequency_hz: float
    """The lowest."""
    resistance_ohm: float | None
    """The ESR, by the definition that `spectrum_resistance_definition` names."""
    resistance_1khz_ohm: float | None


def _ascending(spectrum: Spectrum) -> tuple[Real, Real, Real]:
    """The frequencies in rising order, with Z′ and Z″."""
    order = spectrum.frequency_hz.argsort(kind="stable")
    return spectrum.frequency_hz[order], spectrum.impedance.real[order], spectrum.impedance.imag[order]


def _spectrum_resistance(real: Real, imag: Real) -> tuple[float, str]:
    """Z′ where Z″ crosses zero, or else at the end of the band beyond which it would."""
    for row in np.flatnonzero((imag[:-1] < 0) & (imag[1:] >= 0))[-1:]:
        crossing = float(np.interp(0, imag[row : row + 2], real[row : row + 2]))
        if imag[-1] >= 0 or not 0 < _ARC_RATIO * real[-1] < crossing:
            return crossing, "Z′ where Z″ crosses zero"
    if imag[-1] < 0:
        return float(real[-1]), "Z′ at the highest frequency"
    return float(real[0]), "Z′ at the lowest frequency"


def spectrum_resistance_definition(spectrum: Spectrum) -> str | None:
    """How `spectrum_figures` finds this spectrum's ESR.

    Returns
    -------
    str or None
        A short phrase, or None if there is no ESR because Z′ is not positive there.
    """
    resistance_ohm, definition = _spectrum_resistance(*_ascending(spectrum)[1:])
    return definition if resistance_ohm > 0 else None


def spectrum_figures(spectrum: Spectrum) -> SpectrumFigures:
    r"""The capacitance and the ESR that a spectrum shows without a fit.

    Parameters
    ----------
    spectrum : Spectrum
        If it is per area, so are the figures.

    Returns
    -------
    SpectrumFigures
        A named tuple of these:

        - `capacitance_f`: in F, at the lowest frequency. None unless Z″ is negative there.
        - `frequency_hz`: that frequency, in Hz.
        - `resistance_ohm`: the ESR in Ω, which is Z′ where Z″ crosses zero. None unless it is positive.
        - `resistance_1khz_ohm`: Z′ at 1 kHz, in Ω. None if that is outside the band.

    Notes
    -----
    .. math:: C = -\frac{1}{\omega Z''}

    The ESR is taken at the highest crossing. If the highest frequency is capacitive, a crossing at over twice
    its Z′ lies beyond an arc, and does not count. Without a crossing the ESR is Z′ at the highest frequency,
    or at the lowest if the whole spectrum is inductive.
    """
    frequency_hz, real, imag = _ascending(spectrum)
    lowest_hz, (resistance_ohm, _) = float(frequency_hz[0]), _spectrum_resistance(real, imag)
    at_1khz = float(np.interp(np.log(ESR_FREQUENCY_HZ), np.log(frequency_hz), real))
    return SpectrumFigures(
        capacitance_f=float(-1 / (2 * np.pi * lowest_hz * imag[0])) if imag[0] < 0 else None,
        frequency_hz=lowest_hz,
        resistance_ohm=resistance_ohm if resistance_ohm > 0 else None,
        resistance_1khz_ohm=at_1khz if lowest_hz <= ESR_FREQUENCY_HZ <= frequency_hz[-1] else None,
    )

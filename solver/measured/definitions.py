"""Capacitance and resistance as laboratories define them. Simulated and measured curves share this code."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..support.arrays import Real
from .spectrum import Spectrum

CAPACITANCE_WINDOW = (0.8, 0.4)
"""As parts of the voltage before the discharge, after IEC 62391."""
LINE_WINDOW = (0.9, 0.7)
"""Where the straight line for the IR drop is fitted."""
_LINE_POINTS = 64
_BAND_SHARE = 0.025
"""Of the range, on each side of a level: crossings are averaged over it, against noise and coarse digits."""
_BAND = np.linspace(-1, 1, 41)
_BELOW_ZERO_SHARE = 0.1
"""Of the voltage before it: a discharge that ends further below zero is an electrode's, not a cell's."""
_BENT_SHARE = 0.1
"""Of the first drop: a line that starts this much above the curve says that the curve bends."""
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
    """The straight line through the discharge, from its start to the end of the fitted part."""
    drop_v: float
    """From the voltage before the discharge to the start of the line."""
    first_drop_v: float
    """From the voltage before the discharge to its first point."""
    current_step_a: float
    """I after a rest, and 2I where the current reverses."""
    of_own_range: bool
    """Whether the windows are parts of the discharge's own range, because it misses the usual ones."""

    @property
    def resistance_ohm(self) -> float | None:
        """The ESR. There is none if the line starts above the voltage before the discharge."""
        return self.drop_v / self.current_step_a if self.drop_v > 0 else None

    @property
    def line_misleads(self) -> bool:
        """Whether the curve bends so much, beside its IR drop, that the line makes the ESR too small."""
        return self.drop_v < (1 - _BENT_SHARE) * self.first_drop_v

    @property
    def notes(self) -> list[str]:
        bent = (
            "The curve bends much beside its IR drop, so the straight line gives too low an ESR, or none. "
            f"The first point alone gives {self.first_drop_v / self.current_step_a:.3g} Ω; a higher current "
            f"gives a better figure."
        )
        return [*[OWN_RANGE_NOTE] * self.of_own_range, *[bent] * self.line_misleads]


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
    inside = max(_LINE_POINTS, int(np.diff(times_s.searchsorted([from_s, to_s]))[0]))
    even_s = np.linspace(from_s, to_s, inside)  # so that the spacing of the rows carries no weight
    line = np.polynomial.Polynomial.fit(even_s, np.interp(even_s, times_s, voltage_v), 1)
    start_s = float(times_s[0])
    return Discharge(
        capacitance_f=current_a * (lower_s - upper_s) / (upper_v - lower_v),
        window_s=(upper_s, lower_s),
        window_v=(upper_v, lower_v),
        line_s=(start_s, to_s),
        line_v=(float(line(start_s)), float(line(to_s))),
        drop_v=before_v - float(line(start_s)),
        first_drop_v=before_v - float(voltage_v[1]),
        current_step_a=current_a + current_before_a,
        of_own_range=not usual,
    )


class SpectrumFigures(NamedTuple):
    """What a spectrum says without a fit; None where it does not reach. Per area if the spectrum is."""

    capacitance_f: float | None
    """−1/(ω Z″) at the lowest frequency."""
    frequency_hz: float
    """The lowest."""
    resistance_ohm: float | None
    """Z′ where Z″ first crosses zero, coming from the highest frequency."""
    resistance_1khz_ohm: float | None


def spectrum_figures(spectrum: Spectrum) -> SpectrumFigures:
    order = spectrum.frequency_hz.argsort(kind="stable")
    frequency_hz, impedance = spectrum.frequency_hz[order], spectrum.impedance[order]
    real, imag, lowest_hz = impedance.real, impedance.imag, float(frequency_hz[0])
    crossings = [slice(row, row + 2) for row in np.flatnonzero((imag[:-1] < 0) & (imag[1:] >= 0))]
    at_1khz = float(np.interp(np.log(ESR_FREQUENCY_HZ), np.log(frequency_hz), real))
    return SpectrumFigures(
        capacitance_f=float(-1 / (2 * np.pi * lowest_hz * imag[0])) if imag[0] < 0 else None,
        frequency_hz=lowest_hz,
        resistance_ohm=float(np.interp(0, imag[crossings[-1]], real[crossings[-1]])) if crossings else None,
        resistance_1khz_ohm=at_1khz if lowest_hz <= ESR_FREQUENCY_HZ <= frequency_hz[-1] else None,
    )

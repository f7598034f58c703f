"""Measured spectra beside their fits, residuals, and fitted values as people read them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from slitpore.measured import CellFit, Fit, Spectrum
from slitpore.measured.spectra.estimates import Parameter
from slitpore.support.arrays import Complex, Real

from . import theme
from .spectrum import Series, bode, complex_capacitance, nyquist
from .theme import Figure, axis, figure

CELL, PORES, DE_LEVIE = "Cell model", "Pore model", "De Levie"
_MEANINGLESS_RELATIVE_ERROR = 10
"""An undetermined value is not shown if its standard error is more than this many times as large."""


def _series(spectra: Mapping[str, Spectrum], fit: Fit | CellFit | None, colour: str) -> list[Series]:
    series = [
        Series(name, spectrum.frequency_hz, spectrum.impedance, colour, "markers")
        for name, spectrum in spectra.items()
    ]
    if fit:
        frequency_hz = np.geomspace(fit.spectrum.frequency_hz.max(), fit.spectrum.frequency_hz.min(), 200)
        series.append(
            Series(
                PORES if isinstance(fit, Fit) else CELL, frequency_hz, fit.impedance(frequency_hz), theme.INK
            )
        )
        if isinstance(fit, Fit):
            series.append(
                Series(DE_LEVIE, frequency_hz, fit.de_levie.impedance(frequency_hz), theme.MUTED, "dash")
            )
    return series


def spectrum_figures(
    spectra: Mapping[str, Spectrum], fit: Fit | CellFit | None, zoom: bool, colour: str = theme.ACCENT
) -> tuple[Figure, Figure, Figure]:
    """Nyquist, Bode and complex capacitance."""
    series, unit = _series(spectra, fit, colour), next(iter(spectra.values())).unit
    polar = bode(series, unit)
    polar["layout"]["yaxis2"]["tickvals"] = list(range(-180, 181, 45))  # a cell's phase spans all of 90°
    plane = nyquist(series, unit, zoom, headroom=1.4)
    # The fits need no decade marks of their own.
    del plane["data"][len(series) + len(spectra) : 2 * len(series)]
    return plane, polar, complex_capacitance(series, unit)


def residuals(frequency_hz: Real, relative: Complex, de_levie: Complex | None = None) -> Figure:
    """(Z_fit − Z) / |Z| in per cent, on a scale that is centred on zero and never finer than ±1%."""
    order = np.argsort(frequency_hz)
    x, percent = frequency_hz[order], 100 * relative[order]
    traces = [
        theme.markers(x, percent.real, "Real part", theme.ACCENT, "circle"),
        theme.markers(x, percent.imag, "Imaginary part", theme.VIOLET, "diamond-open"),
    ]
    if de_levie is not None:
        theirs = 100 * de_levie[order]
        traces += [
            theme.line(x, theirs.real, f"{DE_LEVIE}, real", theme.ORANGE, width=1),
            theme.line(x, theirs.imag, f"{DE_LEVIE}, imaginary", theme.ORANGE, "dot", width=1),
        ]
    reach = 1.15 * max(1, *(abs(value) for trace in traces for value in trace["y"]))
    ticks: dict[str, Any] = {"dtick": 1} if 1e2 < x[-1] / x[0] < 1e6 else {}  # automatic ticks overlap
    return figure(
        traces, axis("Frequency (Hz)", log=True, **ticks), axis("Residual (%)", span=(-reach, reach))
    )


def estimate(parameter: Parameter) -> str:
    """A value with its standard error and unit, and a word if it was not simply fitted."""
    value, error = parameter.value, parameter.standard_error
    if parameter.status == "not determined" and (
        error is None or error > _MEANINGLESS_RELATIVE_ERROR * value
    ):
        return parameter.status
    if error is None:
        number = theme.quantity(value)
    else:
        _, times, power = theme.quantity(value).partition("×")
        scale = 10.0 ** int(f"{value:.2e}".partition("e")[2]) if times else 1
        places = 1 - math.floor(math.log10(error / scale))  # both end at the error's second digit
        value_text, error_text = (f"{round(x / scale, places):.{max(places, 0)}f}" for x in (value, error))
        number = f"({value_text} ± {error_text})×{power}" if times else f"{value_text} ± {error_text}"
    remark = "" if parameter.status == "fitted" else f"({parameter.status})"
    return " ".join(filter(None, [number, parameter.unit, remark]))

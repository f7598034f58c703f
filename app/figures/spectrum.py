"""Impedance spectra, drawn the ways that electrochemists read them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from slitpore.support.arrays import Complex, Real

from . import labels, legends, theme
from .theme import Figure, Trace, axis, figure

_FREQUENCY = "Frequency (Hz)"
_STACKED = {
    "xaxis": {"domain": [0, 1], "showticklabels": False, "title": {"text": ""}},
    "xaxis2": {"domain": [0, 1]},
    "yaxis": {"domain": [0.53, 1]},
    "yaxis2": {"domain": [0, 0.47]},
}
_LEAST_ASPECT_RATIO = 0.5
"""The least width of a Nyquist plot, as a part of its height."""
_FLATTEST_ASPECT_RATIO = 0.2
"""Its least height, as a part of its width."""
_NYQUIST_MARGIN, _LABEL_ROOM = 0.05, 0.38
"""Around the curve, and on its right for a frequency's label, as parts of the height."""
_KNEE_TAN_PHASE = 3
"""Where −Z″/Z′ exceeds this, at a phase of 72°, a spectrum counts as capacitive."""
_NEAR_DECADE = 0.1
"""A point within this many decades of a power of ten may mark it."""
_NO_CURRENT = "No current flows, so there is no spectrum."


@dataclass(frozen=True, eq=False)
class Series:
    """One spectrum, and how to draw it: as a line with this dash, or as "markers"."""

    name: str
    frequency_hz: Real
    impedance: Complex
    colour: str = theme.ACCENT
    style: str = "solid"

    @property
    def capacitance(self) -> Complex:
        """C′ − iC″ = 1 / (iωZ)."""
        return np.asarray(1 / (2j * np.pi * self.frequency_hz * self.impedance))

    def trace(self, x: Real, y: Real, **extra: Any) -> Trace:
        if self.style == "markers":
            return theme.markers(x, y, self.name, self.colour, legendgroup=self.name, **extra)
        return theme.line(x, y, self.name, self.colour, self.style, legendgroup=self.name, **extra)


def _finite(spectra: Sequence[Series]) -> list[Series]:
    return [series for series in spectra if np.isfinite(series.impedance).all() and series.impedance.size]


def _farads(unit: str) -> str:
    """The capacitance unit that goes with an impedance unit: F/m² for Ω m²."""
    return unit.replace("Ω ", "F/").replace("Ω", "F")


def _hertz(frequency_hz: float) -> str:
    prefix = int(np.clip(np.log10(frequency_hz * 1.001) // 3, -2, 3))
    return f"{frequency_hz / 1000.0**prefix:.3g} {('µ', 'm', '', 'k', 'M', 'G')[prefix + 2]}Hz"


def _decades(series: Series, frame: labels.Box, around: Sequence[Series]) -> Trace:
    """The points nearest to each whole decade.

    Those of the first spectrum have a label, where there is room.
    """
    log_f = np.log10(series.frequency_hz)
    nearest = [int(np.abs(log_f - decade).argmin()) for decade in np.unique(np.round(log_f))]
    points = [point for point in nearest if abs(log_f[point] - round(log_f[point])) < _NEAR_DECADE]
    z = series.impedance[points].conj()
    dots = theme.markers(z.real, z.imag, series.name, series.colour, "circle", legendgroup=series.name)
    if series is not around[0]:
        return theme.decoration(dots | {"marker": dots["marker"] | {"size": 4}})
    texts = [_hertz(series.frequency_hz[point]) for point in points]
    places = labels.places(z, texts, [other.impedance.conj() for other in around], frame)
    dots["textfont"] = {"color": theme.MUTED if len(around) == 1 else series.colour, "size": 11}
    return theme.decoration(labels.with_texts(dots, texts, places))


def _with_short_keys(drawn: Figure, spectra: Sequence[Series], beside: bool = False) -> Figure:
    """For many spectra, a legend of short names. The curves keep their full ones, for hover and CSV."""
    if len(spectra) < theme.CROWD:
        return drawn
    names = [series.name for series in spectra]
    short = legends.differences(names)
    if short == names and not (beside and legends.fit_beside(names)):
        return drawn
    drawn["data"] = [trace | {"showlegend": False} for trace in drawn["data"]]
    for series, name in zip(spectra, short, strict=True):
        key = theme.decoration(series.trace(np.array([np.nan]), np.array([np.nan])))
        text = theme.label(name).replace(", ", "<br>" if beside else ", ")
        drawn["data"].append(key | {"name": text, "showlegend": True})
    if beside:
        drawn["layout"]["legend"] = legends.BESIDE
    return drawn


def _knee(spectra: Sequence[Series]) -> float:
    """The Z′ at which the last spectrum turns capacitive. A measured branch is tilted, so Z′ has no limit."""
    resistive = [s.impedance.real[-s.impedance.imag < _KNEE_TAN_PHASE * s.impedance.real] for s in spectra]
    return float(max((part.max() for part in resistive if part.size), default=np.inf))


def _nyquist_frame(spectra: Sequence[Series], knees_high: float) -> labels.Box:
    """The ranges of Z′ and −Z″. The top is at most `knees_high` times the knee's Z′."""
    z = np.concatenate([series.impedance for series in spectra])
    left, bottom = min(z.real.min(), 0), min(-z.imag.max(), 0)
    top = float(max(-z.imag.min(), _FLATTEST_ASPECT_RATIO * np.ptp(z.real)))
    if np.isfinite(knees_high):
        top = min(top, knees_high * _knee(spectra))
    right = (1 + 2 * _NYQUIST_MARGIN) * z.real[-z.imag <= top].max(initial=left) + _LABEL_ROOM * top
    margin = _NYQUIST_MARGIN * top
    return labels.Box(left - margin / 2, max(right, _LEAST_ASPECT_RATIO * top), bottom - margin, top + margin)


def nyquist(
    spectra: Sequence[Series], unit: str = "Ω m²", zoom: bool = True, headroom: float = 1.6
) -> Figure:
    """−Z″ against Z′ on equal scales. `zoom` shows the high-frequency end, up to the capacitive branch."""
    if not (spectra := _finite(spectra)):
        return theme.blank(_NO_CURRENT)
    frame = _nyquist_frame(spectra, headroom if zoom else np.inf)
    traces = [
        theme.with_columns(
            series.trace(series.impedance.real, -series.impedance.imag), {_FREQUENCY: series.frequency_hz}
        )
        for series in spectra
    ]
    traces += [_decades(series, frame, spectra) for series in spectra]
    imaginary_axis = axis(
        f"−Z″ ({unit})", range=theme.values([frame.bottom, frame.top]), scaleanchor="x", constrain="domain"
    )
    imaginary_axis["title"]["standoff"] = theme.WIDE_TITLE_GAP_PX
    drawn = figure(
        traces,
        axis(f"Z′ ({unit})", range=theme.values([frame.left, frame.right]), constrain="domain"),
        imaginary_axis,
        showlegend=len(spectra) > 1,
        uirevision=f"zoom {zoom}",
    )
    return _with_short_keys(drawn, spectra, beside=True)


def _pair(
    spectra: Sequence[Series],
    first: dict[str, Any],
    second: dict[str, Any],
    parts: Callable[[Series], tuple[Real, Real]],
) -> Figure:
    """Two quantities against frequency: side by side, or on a phone one above the other."""
    if not (spectra := _finite(spectra)):
        return theme.blank(_NO_CURRENT)
    traces = []
    for series in spectra:
        left, right = parts(series)
        traces += [
            series.trace(series.frequency_hz, left),
            series.trace(series.frequency_hz, right, xaxis="x2", yaxis="y2", showlegend=False),
        ]
    drawn = figure(
        traces,
        axis(_FREQUENCY, log=True, domain=[0, 0.43]),
        first,
        xaxis2=axis(_FREQUENCY, log=True, domain=[0.57, 1], anchor="y2", matches="x"),
        yaxis2=second | {"anchor": "x2"},
        meta={"narrow": _STACKED},
        showlegend=len(spectra) > 1,
    )
    return _with_short_keys(drawn, spectra)


def bode(spectra: Sequence[Series], unit: str = "Ω m²") -> Figure:
    return _pair(
        spectra,
        axis(f"|Z| ({unit})", log=True),
        axis(
            "−Phase (°)",
            autorangeoptions={"include": [42, 92]},
        ),
        lambda series: (np.abs(series.impedance), -np.angle(series.impedance, deg=True)),
    )


def complex_capacitance(spectra: Sequence[Series], unit: str = "Ω m²") -> Figure:
    return _pair(
        spectra,
        axis(f"C′ ({_farads(unit)})", rangemode="tozero"),
        axis(f"C″ ({_farads(unit)})", rangemode="tozero"),
        lambda series: (series.capacitance.real, -series.capacitance.imag),
    )


def _against_frequency(
    spectra: Sequence[Series], title: str, part: Callable[[Series], Real], log: bool = False
) -> Figure:
    if not (spectra := _finite(spectra)):
        return theme.blank(_NO_CURRENT)
    traces = [series.trace(series.frequency_hz, part(series)) for series in spectra]
    return figure(
        traces, axis(_FREQUENCY, log=True), axis(title, log, rangemode="tozero"), showlegend=len(spectra) > 1
    )


def resistance(spectra: Sequence[Series], unit: str = "Ω m²", log: bool = False) -> Figure:
    return _against_frequency(spectra, f"Z′ ({unit})", lambda series: series.impedance.real, log)


def differential_capacitance(spectra: Sequence[Series], unit: str = "Ω m²") -> Figure:
    """The paper's C_diff = −1 / (ω Z″)."""
    return _against_frequency(
        spectra,
        f"C<sub>diff</sub> ({_farads(unit)})",
        lambda series: -1 / (2 * np.pi * series.frequency_hz * series.impedance.imag),
    )

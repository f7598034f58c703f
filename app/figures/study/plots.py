"""Plots that compare a study's samples. Each reads only the parts of the digests that it draws."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from slitpore.support.arrays import Real

from ...service.study.digest import CycleTrace, thinned_rows
from ...service.study.study import Sample, SampleCurve, Study
from .. import spectrum, theme
from ..theme import Figure, Trace, axis, figure
from .fitted import fitted_parameter
from .looks import even_rows, looks_of, merged, points_each, sample_key
from .overlay import (
    CONSTANT_CURRENT,
    VOLTAMMETRY,
    Overlay,
    at_cycle,
    curves_of,
    in_one_unit,
    left_out,
    named_for_cycle,
    of_cells,
    sweeps_of,
)

__all__ = [
    "Overlay", "bode", "capacitance_against_rate", "complex_capacitance", "discharges", "efficiency",
    "fitted_parameter", "left_out", "nyquist", "ragone", "retention", "voltammograms",
]  # fmt: skip

_CURVE_POINTS, _SPECTRUM_POINTS = 6000, 2500
"""In a whole plot."""
_MOST_MARKED_CYCLES, _FEW_CYCLES = 30, 8
_MOST_MARKED_SPECTRA = 8
_SYMBOLS = {VOLTAMMETRY: "circle", CONSTANT_CURRENT: "square-open"}
_LINE_WIDTH = 1.6
_TURN_MARGIN = 0.02
"""Of the range of voltage. Without it, a voltammogram's upright ends lie on the frame."""
_C_PER_MAH, _S_PER_H = 3.6, 3600
_VOLTAGE = "Voltage (V)"
_NO_MASS = "Give a sample its mass, and its area if its files are per area, to see this per gram."


def _nothing(what: str, overlay: Overlay) -> Figure:
    at = f" at {overlay.condition}" if overlay.condition else ""
    return theme.blank(f"There is no {what}{at}{' in this sample' if overlay.sample_id else ''}.")


def _overlaid(
    curves: Sequence[SampleCurve],
    lines: Sequence[tuple[Real, Real]],
    x: dict[str, Any],
    y: dict[str, Any],
    **style: Any,
) -> Figure:
    looks, keys = looks_of(curves)
    traces = [
        look.applied(theme.line(*own, look.name, look.colour, look.dash, _LINE_WIDTH, **style))
        for look, own in zip(looks, lines, strict=True)
    ]
    return figure([*merged(traces), *keys], x, y, showlegend=True)


def _thinned(x: Real, y: Real, most: int) -> tuple[Real, Real]:
    """Keeps the turns, and the first step, which in a discharge is the IR drop."""
    if len(x) <= most:
        return x, y
    rows = np.union1d(even_rows(len(x), most), [1, x.argmin(), x.argmax(), y.argmin(), y.argmax()])
    return x[rows], y[rows]


def _drawn_cycles(curves: Sequence[SampleCurve], number: int | None) -> dict[SampleCurve, CycleTrace]:
    found = ((curve, curve.digest.cycle(number)) for curve in curves)
    return {named_for_cycle(curve, cycle.number): cycle for curve, cycle in found if cycle}


def voltammograms(study: Study, overlay: Overlay) -> Figure:
    """The current against the voltage, or per gram the current over the scan rate, in F/g."""
    if not (cycles := _drawn_cycles(curves_of(study, overlay, VOLTAMMETRY), overlay.cycle)):
        return _nothing("voltammogram", overlay)
    scaled, lines = in_one_unit(list(cycles), overlay.per_gram), []
    if not scaled.runs:
        return theme.blank(_NO_MASS)
    for curve, factor in zip(scaled.runs, scaled.factors, strict=True):
        cycle = cycles[curve]
        rate_v_s = at_cycle(curve, cycle.number).row.rate_v_s or np.nan
        y = factor * cycle.trace.current_a * (1 / rate_v_s if overlay.per_gram else 1e3)
        lines.append(_thinned(cycle.trace.voltage_v, y, points_each(_CURVE_POINTS, len(cycles))))
    title = "Capacitance (F/g)" if overlay.per_gram else f"Current ({scaled.unit('mA')})"
    low_v, high_v = min(x.min() for x, _ in lines), max(x.max() for x, _ in lines)
    margin_v = _TURN_MARGIN * (high_v - low_v)
    x_axis = axis(_VOLTAGE, span=(low_v - margin_v, high_v + margin_v), zeroline=False)
    return _overlaid(scaled.runs, lines, x_axis, axis(title))


def _discharge(cycle: CycleTrace) -> tuple[Real, Real, Real]:
    """The time since the last row before it, the charge that has flowed out, and the voltage."""
    trace, start_s = cycle.trace, cycle.discharge.line_s[0] if cycle.discharge else cycle.trace.start_s
    first = int(np.abs(trace.start_s + trace.times_s - start_s).argmin())
    last = np.flatnonzero(trace.current_a <= trace.current_a.min() / 100).max(initial=first)
    times_s, current_a, voltage_v = (
        each[first : last + 1] for each in (trace.times_s, trace.current_a, trace.voltage_v)
    )
    return times_s - times_s[0], np.append(0, np.cumsum(-current_a[1:] * np.diff(times_s))), voltage_v


def discharges(study: Study, overlay: Overlay) -> Figure:
    """The voltage from the start of each discharge: against time, or per gram against the charge."""
    if not (cycles := _drawn_cycles(curves_of(study, overlay, CONSTANT_CURRENT), overlay.cycle)):
        return _nothing("constant-current discharge", overlay)
    curves, lines = [curve for curve in cycles if curve.to_a_g or not overlay.per_gram], []
    if not curves:
        return theme.blank(_NO_MASS)
    for curve in curves:
        times_s, charge_c, voltage_v = _discharge(cycles[curve])
        x = charge_c * (curve.to_a_g or np.nan) / _C_PER_MAH if overlay.per_gram else times_s
        lines.append(_thinned(x, voltage_v, points_each(_CURVE_POINTS, len(curves))))
    title = "Charge delivered (mAh/g)" if overlay.per_gram else "Time from the start of the discharge (s)"
    return _overlaid(curves, lines, axis(title, zeroline=False), axis(_VOLTAGE, zeroline=False))


def _points(sample: Sample, points: Sequence[tuple[float, float, str]], name: str, symbol: str) -> Trace:
    """Each has its x, its y and its text for hover. A line joins them in their order."""
    x, y, texts = zip(*points, strict=True)
    trace = theme.markers(x, y, name, sample.colour, symbol, legendgroup=sample.entry.id, showlegend=False)
    line = {"color": sample.colour, "width": 1}
    return trace | {"mode": "lines+markers", "line": line, "hovertext": list(map(theme.label, texts))}


def _symbol_key(name: str, symbol: str) -> Trace:
    return theme.decoration(theme.markers([np.nan], [np.nan], name, theme.MUTED, symbol)) | {
        "showlegend": True
    }


def _across_rates(study: Study, overlay: Overlay, technique: str = "") -> list[SampleCurve]:
    curves = curves_of(study, replace(overlay, condition=""), technique)
    return [at_cycle(curve, overlay.cycle) for curve in curves]


def _hover(curve: SampleCurve) -> str:
    return f"{curve.condition}, cycle {curve.row.cycle}: {curve.name}"


def capacitance_against_rate(study: Study, overlay: Overlay) -> Figure:
    """Voltammetry at its scan rate, and constant current at I/C, the rate at which its voltage falls."""
    if not (curves := [curve for curve in _across_rates(study, overlay) if curve.sweep_rate_v_s]):
        return _nothing("voltammogram or discharge", replace(overlay, condition=""))
    scaled = in_one_unit(curves, overlay.per_gram)
    if not scaled.runs:
        return theme.blank(_NO_MASS)
    points: dict[tuple[Sample, str], list[tuple[float, float, str]]] = {}
    for curve, factor in zip(scaled.runs, scaled.factors, strict=True):
        point = (
            1e3 * (curve.sweep_rate_v_s or np.nan),
            factor * (curve.row.capacitance_f or np.nan),
            _hover(curve),
        )
        points.setdefault((curve.sample, curve.row.technique), []).append(point)
    traces = [
        _points(sample, sorted(own), f"{sample.name}, {technique}", _SYMBOLS[technique])
        for (sample, technique), own in points.items()
    ]
    traces += map(sample_key, dict.fromkeys(sample for sample, _ in points))
    techniques = {technique for _, technique in points}
    traces += [
        _symbol_key(name.capitalize(), symbol) for name, symbol in _SYMBOLS.items() if name in techniques
    ]
    rate = "Scan rate, or I/C at constant current" if CONSTANT_CURRENT in techniques else "Scan rate"
    y = axis(f"Capacitance ({scaled.unit('F')})", rangemode="tozero")
    return figure(traces, axis(f"{rate} (mV/s)", log=True), y, showlegend=True)


def _log_axis(title: str, shown: Sequence[float]) -> dict[str, Any]:
    """At least a decade long, so that a small difference looks small."""
    low, high = np.log10([min(shown), max(shown)])
    margin = max(1 - (high - low), 0.2) / 2
    return axis(title, log=True, range=theme.values([low - margin, high + margin]))


def ragone(study: Study, overlay: Overlay) -> Figure:
    """The energy of each constant-current discharge against its mean power, per mass of both electrodes."""
    if not (curves := _across_rates(study, overlay, CONSTANT_CURRENT)):
        return _nothing("constant-current discharge", replace(overlay, condition=""))
    scaled = of_cells(curves, overlay.per_gram)
    points: dict[Sample, list[tuple[float, float, str]]] = {}
    for curve, factor in zip(scaled.runs, scaled.factors, strict=True):
        time_s = float(curve.digest.figures["discharge_s"][(curve.row.cycle or 0) - 1])
        if (energy := factor * (curve.row.energy_j or 0)) > 0 and time_s > 0:
            power = energy / (time_s / _S_PER_H if scaled.per else time_s)
            points.setdefault(curve.sample, []).append((power, energy, _hover(curve)))
    if not points:
        return theme.blank(
            "A Ragone plot needs discharges of a two-electrode cell, with currents in amperes."
        )
    traces = [_points(sample, sorted(own), sample.name, "circle") for sample, own in points.items()]
    power_unit, energy_unit = ("W/kg of both electrodes", "Wh/kg") if scaled.per else ("W", "J")
    powers, energies, _ = zip(*(point for own in points.values() for point in own), strict=True)
    x, y = _log_axis(f"Mean power ({power_unit})", powers), _log_axis(f"Energy ({energy_unit})", energies)
    return figure([*traces, *map(sample_key, points)], x, y, showlegend=True)


def _against_cycle(shares: dict[SampleCurve, Real], title: str, overlay: Overlay) -> Figure:
    shares = {curve: own for curve, own in shares.items() if np.isfinite(own).sum() > 1}
    if not shares:
        return _nothing("run of several whole cycles", overlay)
    lines, longest = [], max(map(len, shares.values()))
    for own in shares.values():
        known = np.flatnonzero(np.isfinite(own))
        rows = known[thinned_rows(own[known], points_each(_CURVE_POINTS, len(shares)))]
        lines.append((rows.astype(float) + 1, 100 * own[rows]))
    x = axis("Cycle", zeroline=False) | ({"dtick": 1} if longest < _FEW_CYCLES else {})
    y = axis(title, autorangeoptions={"include": [95, 102]})
    mode = "lines+markers" if longest <= _MOST_MARKED_CYCLES else "lines"
    return _overlaid(list(shares), lines, x, y, mode=mode, marker={"size": 5})


def retention(study: Study, overlay: Overlay) -> Figure:
    """Each cycle's capacitance, as a share of that of its run's first."""
    farads = {curve: curve.digest.figures["capacitance_f"] for curve in curves_of(study, overlay)}
    shares = {curve: own / own[0] for curve, own in farads.items() if own[0] > 0}
    return _against_cycle(shares, "Capacitance (% of cycle 1)", overlay)


def efficiency(study: Study, overlay: Overlay) -> Figure:
    """The charge that flows out in each cycle, as a share of what flowed in."""
    shares = {curve: curve.digest.figures["coulombic_efficiency"] for curve in curves_of(study, overlay)}
    return _against_cycle(shares, "Coulombic efficiency (%)", overlay)


def _spectra(
    study: Study, overlay: Overlay, per_gram: bool, draw: Callable[[list[spectrum.Series], str], Figure]
) -> Figure:
    if not (sweeps := sweeps_of(study, overlay)):
        return _nothing("spectrum", replace(overlay, condition=""))
    scaled = in_one_unit(sweeps, per_gram)
    if not scaled.runs:
        return theme.blank(_NO_MASS)
    (looks, keys), series = looks_of(scaled.runs), []
    for number, (sweep, factor, look) in enumerate(zip(scaled.runs, scaled.factors, looks, strict=True)):
        own = sweep.digest.spectrum
        rows = even_rows(len(own), points_each(_SPECTRUM_POINTS, len(looks)))
        # Its number stands in for its name, which need not be unique.
        series.append(
            spectrum.Series(
                str(number), own.frequency_hz[rows], own.impedance[rows] / factor, look.colour, look.dash
            )
        )
    drawn, traces = draw(series, f"Ω {scaled.per}".strip()), []
    for trace in drawn["data"][: 2 * len(series)]:  # two for each spectrum; the rest is a legend
        look = looks[int(trace["legendgroup"])]
        if trace["mode"] == "lines":
            trace["line"]["width"] = _LINE_WIDTH
            if len(series) <= _MOST_MARKED_SPECTRA:
                trace |= {"mode": "lines+markers", "marker": {"size": 3.5}}
        traces.append(look.applied(trace) | {"name": theme.label(look.name)})
    drawn["layout"].pop("legend", None)
    return {"data": [*merged(traces), *keys], "layout": drawn["layout"] | {"showlegend": True}}


def nyquist(study: Study, overlay: Overlay, zoom: bool) -> Figure:
    """−Z″ against Z′, never per gram. `zoom` shows the high-frequency end."""
    return _spectra(study, overlay, False, lambda series, unit: spectrum.nyquist(series, unit, zoom, 1.4))


def bode(study: Study, overlay: Overlay) -> Figure:
    """|Z| and the phase against frequency, never per gram."""
    drawn = _spectra(study, overlay, False, spectrum.bode)
    if drawn["data"]:
        drawn["layout"]["yaxis2"]["tickvals"] = list(range(-180, 181, 45))  # a cell's phase spans all of 90°
    return drawn


def complex_capacitance(study: Study, overlay: Overlay) -> Figure:
    """C′ and C″ against frequency."""
    return _spectra(study, overlay, overlay.per_gram, spectrum.complex_capacitance)

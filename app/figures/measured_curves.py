"""Measured voltammograms and discharges: the curves, what was read off them, and predictions beside them."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..service.opened_curves import OpenedCurve, ShownCycle
from . import theme
from .cell.runs import discharge_marks
from .theme import Figure, Trace, axis

_VOLTAGE, _TIME = "Voltage (V)", "Time (s)"
_MOST_IN_LEGEND = 8
_MOST_MARKERS = 60
_FEW_CYCLES = 8
"""With fewer, Plotly would put ticks between whole cycles."""


def whole_curve(curve: OpenedCurve) -> Figure:
    """The voltage against time, or the current if the voltage was held."""
    whole, is_hold = curve.whole, curve.technique == "hold"
    values = 1e3 * np.array(whole.current_a) if is_hold else whole.voltage_v
    trace = theme.line(whole.times_s, values, curve.name, width=1.2)
    y = axis(_current_title(curve) if is_hold else _VOLTAGE)
    return theme.figure([trace], axis(_TIME), y, showlegend=False, uirevision=curve.name)


def _current_title(curve: OpenedCurve) -> str:
    return f"Current (mA/{per})" if (per := curve.rows[0].per) else "Current (mA)"


def _loop(cycle: ShownCycle, name: str, colour: str, dash: str = "solid") -> Trace:
    return theme.line(cycle.trace.voltage_v, 1e3 * np.array(cycle.trace.current_a), name, colour, dash)


def analysed_cycle(curve: OpenedCurve) -> Figure:
    """The last whole cycle, with the parts that gave its capacitance and resistance."""
    if not curve.last:
        return theme.blank(f"A {curve.technique} has no cycles.")
    cycle, name = curve.last, f"Cycle {curve.last.number}"
    if cycle.discharge:
        trace = theme.line(cycle.trace.times_s, cycle.trace.voltage_v, name)
        return theme.figure(
            [trace, *discharge_marks(cycle.discharge)], axis(_TIME), axis(_VOLTAGE), uirevision=curve.name
        )
    outflow_ma = 1e3 * np.minimum(cycle.trace.current_a, 0)
    shading = {"fill": "toself", "fillcolor": f"{theme.ORANGE}40"}
    counted = theme.line(
        cycle.trace.voltage_v, outflow_ma, "Charge that flows out", theme.ORANGE, "solid", 0, **shading
    )
    return theme.figure(
        [theme.decoration(counted) | {"showlegend": True}, _loop(cycle, name, theme.ACCENT)],
        axis(_VOLTAGE),
        axis(_current_title(curve)),
        uirevision=curve.name,
    )


def capacitance_against_rate(curves: Sequence[OpenedCurve], f_g_per_f: Mapping[str, float | None]) -> Figure:
    """Each file's last cycle. A constant current counts at its mean rate, I/C.

    `f_g_per_f` has each curve's factor to F/g by its name, if there is a mass.
    """
    curves = [curve for curve in curves if curve.last and not curve.rows[0].per]
    if not curves:
        return theme.blank("No curve has a capacitance in farads.")
    traces = []
    for technique, colour, symbol in (
        ("voltammetry", theme.ACCENT, "circle"),
        ("constant current", theme.ORANGE, "diamond"),
    ):
        own = [curve for curve in curves if curve.technique == technique]
        rows = [curve.rows[-1] for curve in own]
        rates_mv_s = [
            1e3 * (row.rate_v_s or (row.current_a or 0) / (row.capacitance_f or np.inf)) for row in rows
        ]
        values = [(each.rows[-1].capacitance_f or 0) * (f_g_per_f[each.name] or 1) for each in own]
        names = [theme.label(curve.name) for curve in own]
        if rows:
            traces.append(
                theme.markers(rates_mv_s, values, technique.capitalize(), colour, symbol, hovertext=names)
            )
    y = axis("Capacitance (F/g)" if any(f_g_per_f.values()) else "Capacitance (F)", rangemode="tozero")
    rates = [rate for trace in traces for rate in trace["x"]]
    x = axis("Scan rate, or I/C (mV/s)", True, (min(rates) / 2, max(rates) * 2))
    return theme.figure(traces, x, y, showlegend=True)


def retention(curves: Sequence[OpenedCurve]) -> Figure:
    if not (curves := [curve for curve in curves if curve.last]):
        return theme.blank("No curve has cycles.")
    traces = []
    for index, curve in enumerate(curves):
        farads = np.array([row.capacitance_f for row in curve.rows])
        mode = "lines+markers" if len(farads) <= _MOST_MARKERS else "lines"
        colour = theme.SERIES[index % len(theme.SERIES)]
        traces.append(
            theme.line(np.arange(len(farads)) + 1, 100 * farads / farads[0], curve.name, colour, mode=mode)
        )
    whole_numbers = {"dtick": 1} if max(len(curve.rows) for curve in curves) < _FEW_CYCLES else {}
    return theme.figure(
        traces,
        axis("Cycle") | whole_numbers,
        axis("Capacitance kept (%)", autorangeoptions={"include": [95, 102]}),
        showlegend=len(curves) <= _MOST_IN_LEGEND,
    )


def predicted_cycle(measured: ShownCycle, predicted: ShownCycle) -> Figure:
    """A constant-current cycle is timed from the start of its discharge."""
    pairs = (measured, "Measured", theme.ACCENT, "solid"), (predicted, "Predicted", theme.ORANGE, "dash")
    if not measured.discharge:
        return theme.figure([_loop(*pair) for pair in pairs], axis(_VOLTAGE), axis("Current (mA)"))
    traces = [
        theme.line(
            np.subtract(cycle.trace.times_s, cycle.discharge.line_s[0]),
            cycle.trace.voltage_v,
            name,
            colour,
            dash,
        )
        for cycle, name, colour, dash in pairs
        if cycle.discharge
    ]
    return theme.figure(traces, axis("Time from the start of the discharge (s)"), axis(_VOLTAGE))

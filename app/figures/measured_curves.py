"""Measured voltammograms and discharges: the curves, and what was read off them."""

import numpy as np

from ..service.study.digest import CurveDigest, CycleTrace
from . import theme
from .cell.runs import discharge_marks
from .theme import Figure, Trace, axis

_VOLTAGE, _TIME = "Voltage (V)", "Time (s)"
_MOST_MARKERS = 60
_FEW_CYCLES = 8
"""With fewer, Plotly would put ticks between whole cycles."""


def whole_curve(curve: CurveDigest, name: str, colour: str = theme.ACCENT) -> Figure:
    """The voltage against time, or the current if the voltage was held."""
    whole, is_hold = curve.whole, curve.last_row.technique == "hold"
    assert whole
    trace = theme.line(
        whole.times_s, 1e3 * whole.current_a if is_hold else whole.voltage_v, name, colour, width=1.2
    )
    y = axis(_current_title(curve) if is_hold else _VOLTAGE)
    return theme.figure([trace], axis(_TIME), y, showlegend=False, uirevision=name)


def _current_title(curve: CurveDigest) -> str:
    return f"Current (mA/{per})" if (per := curve.last_row.per) else "Current (mA)"


def _loop(cycle: CycleTrace, name: str, colour: str, dash: str = "solid") -> Trace:
    return theme.line(cycle.trace.voltage_v, 1e3 * cycle.trace.current_a, name, colour, dash)


def analysed_cycle(curve: CurveDigest, number: int | None = None, colour: str = theme.ACCENT) -> Figure:
    """A whole cycle, or else the last, with the parts that gave its capacitance and resistance."""
    if not (cycle := curve.cycle(number)):
        return theme.blank(f"A {curve.last_row.technique} has no cycles.")
    name, own = f"Cycle {cycle.number}", cycle.trace
    if cycle.discharge:
        trace = theme.line(own.start_s + own.times_s, own.voltage_v, name, colour)
        return theme.figure([trace, *discharge_marks(cycle.discharge)], axis(_TIME), axis(_VOLTAGE))
    shading = {"fill": "toself", "fillcolor": f"{theme.ORANGE}40"}
    outflow_ma = 1e3 * np.minimum(own.current_a, 0)
    counted = theme.line(
        own.voltage_v, outflow_ma, "Charge that flows out", theme.ORANGE, "solid", 0, **shading
    )
    traces = [theme.decoration(counted) | {"showlegend": True}, _loop(cycle, name, colour)]
    return theme.figure(traces, axis(_VOLTAGE), axis(_current_title(curve)))


def retention(curve: CurveDigest, name: str) -> Figure:
    farads = curve.figures["capacitance_f"]
    mode = "lines+markers" if len(farads) <= _MOST_MARKERS else "lines"
    return theme.figure(
        [theme.line(np.arange(len(farads)) + 1, 100 * farads / farads[0], name, mode=mode)],
        axis("Cycle") | ({"dtick": 1} if len(farads) < _FEW_CYCLES else {}),
        axis("Capacitance kept (%)", autorangeoptions={"include": [95, 102]}),
    )

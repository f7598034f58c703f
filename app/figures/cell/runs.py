"""A cell in time: voltammograms, constant-current curves and Ragone plots."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slitpore.cell import CellRun, Ragone
from slitpore.electrolytes import Window
from slitpore.measured.definitions import Discharge
from slitpore.support.arrays import Real

from ...service.cell.summary import electrode_f_g, last_cycle, voltammetry_f_g
from .. import theme
from ..ranges import Ends, range_columns, range_lines
from ..theme import Figure, Trace, axis

_VOLTAGE, _TIME = "Cell voltage (V)", "Time (s)"
_PER_GRAM = "F/g of one electrode"
_RATE_COLOURS = (*theme.SERIES, theme.MUTED)
_USUAL_WIDTH, _BOLD_WIDTH = 2.0, 3.5
_ISOCHRONES_S = {"1 h": 3600, "1 min": 60, "10 s": 10, "1 s": 1, "0.1 s": 0.1, "10 ms": 0.01}
_RAGONE_MARGIN, _ISOCHRONE_LABEL_ROOM = 0.7, 2.5
"""Factors by which the axes pass the lowest and the highest points."""
_FRAME_STEP_DECADES = 0.5
_LEAST_ENERGY_SHARE = 0.003  # of the largest, since the energy falls to 0 at the highest power


class Voltammograms(NamedTuple):
    """One cell at several scan rates."""

    name: str
    colour: str
    mass_mg: float
    rates_mv_s: Sequence[float]
    own_rate_mv_s: float | None
    """One more, which is drawn in bold."""
    runs: Sequence[CellRun]
    """One for each rate, and then one for the bold one."""

    @property
    def lines(self) -> list[tuple[float, str, float]]:
        """The rate, colour and width of each run."""
        fixed = zip(self.rates_mv_s, _RATE_COLOURS, strict=False)
        own = [(self.own_rate_mv_s, theme.INK, _BOLD_WIDTH)] if self.own_rate_mv_s else []
        return [*((rate_mv_s, colour, _USUAL_WIDTH) for rate_mv_s, colour in fixed), *own]

    @property
    def capacitances_f_g(self) -> Real:
        return np.array([voltammetry_f_g(run, self.mass_mg) for run in self.runs])


def voltammograms(
    cells: Sequence[Voltammograms], per_gram: bool, is_dragged: bool = False, measured: Sequence[Trace] = ()
) -> Figure:
    """The last cycle of each run. Colour shows the rate, and the dash the cell.

    During a drag the bold line has one name at every rate, so that the legend need not be redrawn.
    """
    traces = []
    for cell, dash in zip(cells, theme.DASHES, strict=False):
        for (rate_mv_s, colour, width), run in zip(cell.lines, cell.runs, strict=True):
            rows, rate = last_cycle(run), f"{rate_mv_s:g} mV/s"
            if is_dragged and width == _BOLD_WIDTH:
                rate = "Slider's rate"
            scale = electrode_f_g(1 / (1e-3 * rate_mv_s), cell.mass_mg) if per_gram else 1e3
            name = rate if cell is cells[0] else f"{rate}, {cell.name}"
            style: Trace = {"legendgroup": rate, "showlegend": cell is cells[0]}
            traces.append(
                theme.line(
                    run.voltage_v[rows], scale * run.current_a[rows], name, colour, dash, width, **style
                )
            )
    if len(cells) > 1:
        traces += [
            theme.key(cell.name, theme.MUTED, dash) for cell, dash in zip(cells, theme.DASHES, strict=False)
        ]
    y = axis(_PER_GRAM if per_gram else "Current (mA)")
    return theme.figure([*traces, *measured], axis(_VOLTAGE), y, showlegend=True)


def capacitance_against_rate(
    cells: Sequence[Voltammograms], ranges: Sequence[Ends | None], has_range: bool
) -> Figure:
    """`ranges` are each cell's, by run. Only the first is drawn, and `has_range` says that it will come."""
    traces, bounds = [], []
    for cell, by_run in zip(cells, ranges, strict=True):
        rates_mv_s, firsts = np.unique([rate_mv_s for rate_mv_s, *_ in cell.lines], return_index=True)
        farads_g, ends = cell.capacitances_f_g[firsts], by_run and (by_run[0][firsts], by_run[1][firsts])
        trace = theme.line(rates_mv_s, farads_g, cell.name, cell.colour, mode="lines+markers")
        columns = {"Kept (%)": 100 * farads_g / (farads_g[0] or 1), **range_columns(ends, "F/g")}
        traces.append(theme.with_columns(trace, columns) | {"showlegend": len(cells) > 1})
        if cell is cells[0]:
            bounds = range_lines(rates_mv_s, ends, cell.colour, has_range)
    return theme.figure(
        [*traces, *bounds],
        axis("Scan rate (mV/s)", log=True),
        axis(_PER_GRAM, rangemode="tozero"),
        showlegend=len(cells) > 1 or has_range,
    )


def discharge_marks(found: Discharge, showlegend: bool = True) -> list[Trace]:
    """The window that gave the capacitance, and the line that gave the IR drop."""
    window = theme.markers(found.window_s, found.window_v, "Window for C", theme.INK, "diamond")
    line = theme.line(found.line_s, found.line_v, "Line for the ESR", theme.ORANGE, "dot", 3)
    return [trace | {"legendgroup": trace["name"], "showlegend": showlegend} for trace in (window, line)]


def constant_current(
    runs: Sequence[tuple[str, str, CellRun]], found: Discharge, measured: Sequence[Trace] = ()
) -> Figure:
    """Each cell's name, colour and run. The marks are those of the first."""
    traces = [theme.line(run.times_s, run.voltage_v, name, colour) for name, colour, run in runs]
    return theme.figure(
        [*traces, *measured, *discharge_marks(found)], axis(_TIME), axis(_VOLTAGE), showlegend=True
    )


def electrode_potentials(run: CellRun, window: Window) -> Figure:
    traces = [
        theme.line(run.times_s, run.positive_v, "Positive", theme.ORANGE),
        theme.line(run.times_s, run.negative_v, "Negative", theme.VIOLET),
        theme.line(
            [0, run.times_s[-1], np.nan] * 2, np.repeat(window, 3), "Stability window", theme.MUTED, "dash", 1
        ),
    ]
    return theme.figure(traces, axis(_TIME), axis("Potential against the liquid (V)"), showlegend=True)


def voltages_in_time(run: CellRun) -> Figure:
    traces = [
        theme.line(run.times_s, run.voltage_v, "Cell"),
        theme.line(run.times_s, run.positive_v, "Positive electrode", theme.ORANGE, "dash", 1.5),
        theme.line(run.times_s, run.negative_v, "Negative electrode", theme.VIOLET, "dash", 1.5),
    ]
    return theme.figure(traces, axis(_TIME), axis("Voltage (V)"), showlegend=True)


def loop(run: CellRun) -> Figure:
    """Current against voltage, with all cycles as one line."""
    trace = theme.line(run.voltage_v, 1e3 * run.current_a, "Current")
    return theme.figure([trace], axis(_VOLTAGE), axis("Current (mA)"))


def _isochrones(powers_w_kg: tuple[float, float], energies_wh_kg: tuple[float, float]) -> list[Trace]:
    """Lines of equal discharge time, labelled where they leave the top or the right of the frame."""
    traces = []
    for name, time_s in _ISOCHRONES_S.items():
        ends_w_kg = 3600 * np.array(energies_wh_kg) / time_s
        if ends_w_kg[0] < powers_w_kg[1] / 2 and ends_w_kg[1] > 2 * powers_w_kg[0]:
            ends_w_kg = ends_w_kg.clip(*powers_w_kg)
            label = {
                "mode": "lines+text",
                "text": ["", name],
                "textposition": "bottom left",
                "textfont": {"color": theme.MUTED},
            }
            line = theme.line(ends_w_kg, ends_w_kg * time_s / 3600, name, theme.FAINT, "dot", 1)
            traces.append(theme.decoration(line | label))
    return traces


def _rounded_out(low: float, high: float) -> tuple[float, float]:
    """To whole steps of the logarithm, so that the frame stands still while a dragged curve moves in it."""
    steps = np.log10([low, high]) / _FRAME_STEP_DECADES
    low, high = 10 ** (_FRAME_STEP_DECADES * np.array([np.floor(steps[0]), np.ceil(steps[1])]))
    return float(low), float(high)


def ragone(
    curves: Sequence[tuple[str, str, Ragone]],
    measured: Sequence[Trace] = (),
    ranges: Sequence[Ends | None] = (None,),
    factors: tuple[float, float] | None = None,
) -> Figure:
    """Each cell's name, colour and curve. `ranges` are each one's, and only the first is drawn.

    The frame leaves room for the first one's `factors`, so that it stays put when the range appears.
    """
    points = [*(curve for *_, curve in curves), *((trace["x"], trace["y"]) for trace in measured)]
    powers, energies = map(np.concatenate, zip(*points, strict=True))
    x_span = _rounded_out(_RAGONE_MARGIN * powers.min(), _ISOCHRONE_LABEL_ROOM * powers.max())
    least_wh_kg = max(_RAGONE_MARGIN * energies.min(), _LEAST_ENERGY_SHARE * energies.max())
    most_wh_kg = max(_ISOCHRONE_LABEL_ROOM, factors[1] / _RAGONE_MARGIN if factors else 1) * energies.max()
    y_span = _rounded_out(least_wh_kg, most_wh_kg)
    _, own_colour, own = curves[0]
    bounds = range_lines(own.power_w_kg, ranges[0], own_colour, awaited=factors is not None)
    traces = [
        theme.with_columns(
            theme.line(*curve, name, colour, mode="lines+markers", showlegend=len(points) > 1),
            {"Time (s)": curve.times_s, **range_columns(ends, "Wh/kg")},
        )
        for (name, colour, curve), ends in zip(curves, ranges, strict=True)
    ]
    # Part of the outline, so that a drag which needs another frame redraws the whole figure.
    traces[0]["meta"] = traces[0].get("meta", {}) | {"frame": [*x_span, *y_span]}
    return theme.figure(
        [*_isochrones(x_span, y_span), *traces, *measured, *bounds],
        axis("Power (W/kg of both electrodes)", True, x_span),
        axis("Energy (Wh/kg of both electrodes)", True, y_span),
        showlegend=len(points) > 1 or bool(bounds),
    )

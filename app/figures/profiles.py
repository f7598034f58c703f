"""Densities and potential across the slit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, cycle, pairwise
from typing import Any

import numpy as np

from slitpore.dft.functional import DFTS
from slitpore.equilibrium import Equilibrium
from slitpore.support.arrays import Real

from . import legends, theme
from .theme import Figure, Trace, axis

_WALL = 0.035
"""How thick a wall is drawn, as a part of the axis."""
_ROW_GAP = 0.05
_LAYERED_NM = 5.0
"""Up to this distance from a wall, the points are dense enough to draw the layers."""
_WALL_OVERHANG = 30
"""The walls reach this many times past the density axis, which may be held wider during a drag."""


def points_across(start_nm: float, width_nm: float) -> Real:
    """Points from one contact plane to the other, crowded where the boundary layers are."""
    half = width_nm / 2 - start_nm
    layered = min(half, _LAYERED_NM)
    depths = np.union1d(layered * np.linspace(0, 1, 50 + int(40 * layered)) ** 2, np.linspace(0, half, 30))
    return np.concatenate([start_nm + depths, width_nm - start_nm - depths[-2::-1]])


def density_traces(state: Equilibrium, case: str = "", dash: str = "solid") -> Iterator[Trace]:
    liquid = state.pore.liquid
    for index, (ion, colour) in enumerate(zip(liquid.ions, theme.ion_colours(liquid), strict=True)):
        if state.pore.fits[index]:
            y_nm = points_across(ion.diameter_nm / 2, state.pore.width_nm)
            name = f"{ion.name}, {case}" if case else ion.name
            shading: Trace = {} if case else {"fill": "tozeroy", "fillcolor": f"{colour}1c"}
            yield theme.line(y_nm, state.density_nm3(y_nm)[index], name, colour, dash, **shading)


def _walls(width_nm: float, thickness_nm: float, low: float, high: float) -> Trace:
    """A trace and not a shape, so that it moves with the data while the width is dragged."""
    x_nm = [
        x
        for left in (-thickness_nm, width_nm)
        for x in (left, left, left + thickness_nm, left + thickness_nm, np.nan)
    ]
    low, high = low / _WALL_OVERHANG, high * _WALL_OVERHANG
    style = {"fill": "toself", "fillcolor": f"{theme.FAINT}b0"}
    return theme.decoration(
        theme.line(x_nm, [low, high, high, low, np.nan] * 2, "Walls", theme.FAINT, "solid", 0, **style)
    )


def _potential_traces(state: Equilibrium, case: str, dash: str, wall_nm: float) -> Iterator[Trace]:
    """ψ in the liquid, and the drop in each wall: across the inner layer, and then in the solid."""
    width_nm, suffix = state.pore.width_nm, f", {case}" if case else ""
    y_nm = points_across(0, width_nm)
    yield theme.line(y_nm, state.potential_v(y_nm), f"ψ{suffix}", theme.INK, dash, 1.5, yaxis="y2")
    if not state.pore.material.is_metal:
        depths_nm, steps_v = np.array([0, 0.5, 1]) * wall_nm, np.cumsum(state.voltage_split_v)
        x_nm, y_v = [*-depths_nm, np.nan, *width_nm + depths_nm], [*steps_v, np.nan, *steps_v]
        drop = theme.line(x_nm, y_v, f"Drop in the wall{suffix}", theme.ORANGE, dash, 2, yaxis="y2")
        yield drop | {"mode": "lines+markers", "marker": {"size": 5}, "cliponaxis": False}


def _ion_sizes(state: Equilibrium) -> Iterator[Trace]:
    """Each ion as a bar as long as its diameter, touching a wall, with a dot where its centre then is."""
    liquid, width_nm = state.pore.liquid, state.pore.width_nm
    for index, (ion, colour) in enumerate(zip(liquid.ions, theme.ion_colours(liquid), strict=True)):
        x_nm = np.array([0, 0.5, 1]) * ion.diameter_nm
        bar = theme.line(
            x_nm,
            [index] * 3,
            f"{ion.name}, {ion.diameter_nm:g} nm",
            colour,
            "solid" if ion.diameter_nm < width_nm else "dot",
            3,
        )
        marks = {"symbol": ["line-ns-open", "circle", "line-ns-open"], "size": 7, "color": colour}
        # The legend names them: it wraps, where a label beside the bar would run off a narrow plot.
        style = {"mode": "lines+markers", "marker": marks, "yaxis": "y3", "cliponaxis": False}
        yield theme.decoration(bar | style) | {"showlegend": True, "legendgroup": ion.name}


def _case_colours(states: Sequence[Equilibrium]) -> list[str]:
    """As in the other plots: the present case in its DFT's colour, or in all four, and then the pins."""
    first = states[0]
    leading = [
        state for state in states[: len(DFTS)] if replace(state.pore, dft=first.pore.dft) == first.pore
    ]
    own = leading if len({state.pore.dft for state in leading}) == len(DFTS) else [first]
    return [*(theme.DFT_COLOURS[state.pore.dft] for state in own), *theme.PIN_COLOURS]


def _row_traces(state: Equilibrium, case: str, colour: str, potential: bool) -> Iterator[Trace]:
    """Cations in the first row and all others in the second. The dash tells apart those that share one."""
    dashes = {"y": cycle(theme.DASHES), "y2": cycle(theme.DASHES)}
    inside = compress(state.pore.liquid.ions, state.pore.fits)
    for ion, trace in zip(inside, density_traces(state, case), strict=True):
        row = "y" if ion.valence > 0 else "y2"
        yield trace | {"yaxis": row, "line": trace["line"] | {"color": colour, "dash": next(dashes[row])}}
    if potential:
        y_nm = points_across(0, state.pore.width_nm)
        yield theme.line(y_nm, state.potential_v(y_nm), f"ψ, {case}", colour, yaxis="y3")


def _in_rows(cases: Mapping[str, Equilibrium], potential: bool, log: bool) -> Figure:
    """A colour for each case and a row for each sign of ion, since many dashes cannot be told apart."""
    states, traces = list(cases.values()), []
    names = list(map(legends.short, cases))
    keys = legends.differences(names)
    for name, key, state, colour in zip(names, keys, states, cycle(_case_colours(states))):
        style = {"legendgroup": key, "showlegend": False}
        traces += [trace | style for trace in _row_traces(state, name, colour, potential)]
        traces.append(theme.key(key, colour))
    neutrals = any(ion.valence == 0 for state in states for ion in state.pore.liquid.ions)
    reach_nm, rows = max(state.pore.width_nm for state in states), []
    for row, title in (("y", "ρ₊"), ("y2", "ρ₋, ρ₀" if neutrals else "ρ₋")):
        span = _density_span([trace for trace in traces if trace.get("yaxis") == row], states[0], log)
        traces.append(_walls(states[0].pore.width_nm, _WALL * reach_nm, *span) | {"yaxis": row})
        rows.append(axis(f"{title} (nm⁻³)", log, span, nticks=4))
    if potential:
        rows.append(axis("ψ (V)", nticks=4))
    edges = np.linspace(1 + _ROW_GAP, 0, len(rows) + 1).tolist()
    first, *others = (
        row | {"domain": theme.values([bottom, top - _ROW_GAP])}
        for row, (top, bottom) in zip(rows, pairwise(edges), strict=True)
    )
    x = _position_axis(reach_nm, _WALL * reach_nm) | {"anchor": f"y{len(rows)}"}
    below = {f"yaxis{number}": row for number, row in enumerate(others, 2)}
    return theme.figure(
        traces, x, first, uirevision=f"log {log}", showlegend=True, legend=legends.BESIDE, **below
    )


def _density_span(traces: Sequence[Trace], first: Equilibrium, log: bool) -> tuple[float, float]:
    peak = max((max(trace["y"]) or 0 for trace in traces), default=0) or 1
    floor = min(first.pore.liquid.densities_nm3.min() / 300, peak / 1e3)
    return (floor, 2 * peak) if log else (0, 1.05 * peak)


def _position_axis(reach_nm: float, wall_nm: float) -> dict[str, Any]:
    span = -wall_nm, reach_nm + wall_nm
    return axis("Position across the pore (nm)", span=span, showgrid=False, zeroline=False)


def profiles(cases: Mapping[str, Equilibrium], potential: bool = False, log: bool = True) -> Figure:
    """The first case is drawn solid, with its walls and ion sizes; a second is dashed. More go into rows."""
    if len(cases) >= theme.CROWD:
        return _in_rows(cases, potential, log)
    first = next(iter(cases.values()))
    liquid = first.pore.liquid
    reach_nm = max(*(state.pore.width_nm for state in cases.values()), 1.2 * liquid.diameters_nm.max())
    shows_drop = potential and not all(state.pore.material.is_metal for state in cases.values())
    wall_nm = (0.09 if shows_drop else _WALL) * reach_nm
    traces: list[Trace] = []
    for (name, state), dash in zip(cases.items(), theme.DASHES * 2, strict=False):
        case = name if len(cases) > 1 else ""
        densities = list(density_traces(state, case, dash))
        if potential:
            densities += _potential_traces(state, case, dash, wall_nm)
        # One entry for each case: the ion sizes' entries name the colours.
        traces += [trace | {"legendgroup": name, "showlegend": False} for trace in densities]
        traces += [theme.key(name, theme.MUTED, dash)] if case else []

    ions = len(liquid.ions)
    top = 0.98 - 0.05 * ions
    layout: dict[str, Any] = {
        "yaxis3": {
            "domain": [top + 0.01, 1],
            "range": [ions - 0.4, -0.6],
            "visible": False,
            "fixedrange": True,
        },
        "uirevision": f"log {log}",
        "showlegend": True,
    }
    if potential:
        layout["yaxis2"] = axis(
            "Potential ψ (V)", overlaying="y", side="right", showgrid=False, zeroline=False, tickmode="auto"
        )
    if not any(state.pore.fits.any() for state in cases.values()):
        layout["annotations"] = theme.blank("No ion fits.")["layout"]["annotations"]
    span = _density_span([trace for trace in traces if "yaxis" not in trace], first, log)
    return theme.figure(
        [*traces, _walls(first.pore.width_nm, wall_nm, *span), *_ion_sizes(first)],
        _position_axis(reach_nm, wall_nm),
        axis(
            "Density (nm⁻³)",
            log,
            span,
            domain=[0, top],
            showline=False,
        ),
        **layout,
    )

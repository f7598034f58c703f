"""Densities and potential across the slit."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from slitpore.arrays import Real
from slitpore.equilibrium import Equilibrium

from . import theme
from .theme import Figure, Trace, axis

_WALLS_BEYOND = 30
"""The walls reach this many times past the density axis, which may be held wider during a drag."""


def points_across(start_nm: float, width_nm: float) -> Real:
    """Points from one contact plane to the other, crowded where the boundary layers are."""
    half = width_nm / 2 - start_nm
    layered = min(half, 5.0)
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
            x_nm, [index] * 3, ion.name, colour, "solid" if ion.diameter_nm < width_nm else "dot", 3
        )
        marks = {"symbol": ["line-ns-open", "circle", "line-ns-open"], "size": 7, "color": colour}
        texts = ["", "", theme.label(f" {ion.name}, {ion.diameter_nm:g} nm")]
        labels = {
            "text": texts,
            "textposition": "middle right",
            "textfont": {"color": colour, "size": 11},
            "cliponaxis": False,
        }
        yield theme.decoration(bar | labels | {"mode": "lines+markers+text", "marker": marks, "yaxis": "y3"})


def profiles(cases: Mapping[str, Equilibrium], potential: bool = False, log: bool = True) -> Figure:
    """The first case is drawn solid, with its walls and ion sizes; any others are dashed."""
    first = next(iter(cases.values()))
    liquid = first.pore.liquid
    reach_nm = max(*(state.pore.width_nm for state in cases.values()), 1.9 * liquid.diameters_nm.max())
    shows_drop = potential and not all(state.pore.material.is_metal for state in cases.values())
    wall_nm = (0.09 if shows_drop else 0.035) * reach_nm
    traces: list[Trace] = []
    for (name, state), dash in zip(cases.items(), theme.DASHES * 2, strict=False):
        case = name if len(cases) > 1 else ""
        densities = list(density_traces(state, case, dash))
        if potential:
            densities += _potential_traces(state, case, dash, wall_nm)
        if case:  # one entry for each case: the colours are named beside the ion sizes
            densities = [trace | {"legendgroup": name, "showlegend": False} for trace in densities]
            densities.append(theme.key(name, theme.MUTED, dash))
        traces += densities

    ions = len(liquid.ions)
    peak = max((max(trace["y"]) or 0 for trace in traces if "yaxis" not in trace), default=0) or 1
    floor = min(liquid.densities_nm3.min() / 300, peak / 1e3)
    top = 0.98 - 0.085 * ions
    layout: dict[str, Any] = {
        "yaxis3": {
            "domain": [top + 0.01, 1],
            "range": [ions - 0.4, -0.6],
            "visible": False,
            "fixedrange": True,
        },
        "uirevision": f"log {log}",
        "showlegend": len(cases) > 1,
    }
    if potential:
        layout["yaxis2"] = axis(
            "Potential ψ (V)", overlaying="y", side="right", showgrid=False, zeroline=False, tickmode="auto"
        )
    if not any(state.pore.fits.any() for state in cases.values()):
        layout["annotations"] = theme.blank("No ion fits.")["layout"]["annotations"]
    span = (floor, 2 * peak) if log else (0, 1.05 * peak)
    walls = _walls(first.pore.width_nm, wall_nm, span[0] / _WALLS_BEYOND, span[1] * _WALLS_BEYOND)
    return theme.figure(
        [*traces, walls, *_ion_sizes(first)],
        axis(
            "Position across the pore (nm)",
            span=(-wall_nm, reach_nm + wall_nm),
            showgrid=False,
            zeroline=False,
        ),
        axis(
            "Density (nm⁻³)",
            log,
            span,
            domain=[0, top],
            showline=False,
        ),
        **layout,
    )

"""A quantity as colour, over width and voltage."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from slitpore.support.arrays import Mask, Real
from slitpore.sweep import Map
from slitpore.sweep.quantities import QUANTITIES

from . import theme
from .exclusion import fit_lines
from .sweeps import ALONG, NEGLIGIBLE, NO_VALUE, title, width_axis
from .theme import Figure, Trace, axis

_SIGNED = ("charge_c_m2", "zero_charge_voltage_v")
_DIVERGING = [[0, "#24104f"], [0.3, "#8069c9"], [0.5, "#f3f1ec"], [0.7, "#e8a02e"], [1, "#6e3300"]]


def _ticks(low: float, high: float) -> list[float]:
    """Round numbers between two powers of ten."""
    if high - low < 0.7:
        return [float(f"{tick:.3g}") for tick in np.logspace(low, high, 5)]
    leads = (1, 2, 5) if high - low < 3 else (1,)
    return [lead * 10.0**power for power in range(math.floor(low), math.ceil(high)) for lead in leads]


def _colours(quantity: str, z: Real, log: bool) -> dict[str, Any]:
    """A colour scale that ends a little above the 99th percentile, so that outliers do not compress it."""
    known = z[np.isfinite(z)] if np.isfinite(z).any() else np.array([0.0, 1.0])
    low, p99, high = np.percentile(known, [0, 99, 100]).tolist()
    high = min(high, p99 + 0.3 * (p99 - low)) if p99 > low else high
    bar: dict[str, Any] = {
        "title": {"text": title(quantity), "side": "right"},
        "thickness": 14,
        "outlinewidth": 0,
    }
    if log:
        ticks = _ticks(low, high)
        bar |= {"tickvals": theme.values(np.log10(ticks)), "ticktext": [f"{tick:g}" for tick in ticks]}
    if quantity in _SIGNED and low < 0 < high:
        reach = max(-low, high)
        return {"colorscale": _DIVERGING, "zmin": -reach, "zmax": reach, "colorbar": bar}
    return {"colorscale": "Viridis", "zmin": low, "zmax": high, "colorbar": bar}


def _remarks(found: Map, cells: Trace, greyed: Mask) -> Iterator[Trace]:
    """Grey where the pore is all but empty, and a cross with the reason where a state failed."""
    if greyed.any():
        grey = {
            "z": theme.values(np.where(greyed, 0, np.nan)),
            "colorscale": [[0, theme.FAINT], [1, theme.FAINT]],
        }
        yield theme.decoration(cells | grey | {"name": NEGLIGIBLE, "showscale": False})
    failed = [point for row in found.rows for point in row.points if point.failure]
    if failed:
        x, y = [point.width_nm for point in failed], [point.voltage_v for point in failed]
        crosses = theme.markers(x, y, "failed", theme.INK, "x", yaxis=cells["yaxis"])
        tips = [theme.label(point.failure) for point in failed]
        yield theme.decoration(crosses) | {"hoverinfo": "text", "hovertext": tips}


def heat_map(found: Map, quantity: str, link: str) -> Figure:
    """Numbers of ions get a map for each species. A click opens `link` at that width and voltage."""
    liquid, log = found.rows[0].case.pore.liquid, QUANTITIES[quantity].logarithmic
    values = np.atleast_3d(found.values(quantity))
    names = [ion.name for ion in liquid.ions] if quantity == "ions_nm2" else [liquid.name]
    greyed = np.array([row.negligible for row in found.rows]) & (quantity != "zero_charge_voltage_v")
    z = np.log10(np.where(values > 0, values, np.nan)) if log else values
    colours = _colours(quantity, z[~greyed], log)
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    for index, name in enumerate(names):
        number = str(index + 1) if index else ""
        top = 1 - index / len(names)
        gap = 0.04 if index < len(names) - 1 else 0.0
        domain = [top - 1 / len(names) + gap, top]
        if len(names) > 1:
            place = {"xref": "paper", "yref": "paper", "x": 1, "y": top, "xanchor": "right", "yanchor": "top"}
            layout["annotations"].append(place | {"text": theme.label(name), "bgcolor": theme.PAPER})
        layout[f"yaxis{number}"] = axis(
            ALONG["voltage_v"], domain=np.round(domain, 6).tolist(), showgrid=False, zeroline=False
        )
        cells = {
            "type": "heatmap",
            "x": theme.values(found.widths_nm),
            "y": theme.values(found.voltages_v),
            "yaxis": f"y{number}",
        }
        painted = cells | colours | {"z": theme.values(z[..., index]), "showscale": not index}
        # Plotly has no logarithmic colour scale, so an invisible copy has the values for hover and CSV.
        invisible = {
            "name": theme.label(name),
            "z": theme.values(values[..., index]),
            "hovertemplate": f"%{{x}} nm, %{{y}} V<br>{title(quantity)}: %{{z:.4~g}}<extra></extra>",
            "hoverongaps": False,
            "colorbar": {"title": {"text": title(quantity)}},
            "showscale": False,
            "opacity": 0,
        }
        traces += [theme.decoration(painted), cells | invisible, *_remarks(found, cells, greyed)]
    if greyed.any():
        key = theme.markers([np.nan], [np.nan], NEGLIGIBLE, theme.FAINT, "square")
        traces.append(theme.decoration(key) | {"showlegend": True})
    if not np.isfinite(values).any():
        return theme.blank(NO_VALUE)
    lines = fit_lines([liquid], found.widths_nm[0], found.widths_nm[-1])
    return theme.figure(
        traces,
        width_axis(found.widths_nm[0], found.widths_nm[-1], margin=0)
        | {"anchor": f"y{number}", "showgrid": False},
        layout.pop("yaxis"),
        shapes=lines,
        showlegend=True,
        meta={"click": {"x": "width", "y": "voltage", "link": link}},
        **layout,
    )

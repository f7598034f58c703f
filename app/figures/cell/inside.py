"""Where a cell holds its charge while it is charged quickly."""

import numpy as np

from slitpore.cell import CellRun
from slitpore.cell.run import ChargeMap
from slitpore.electrode import Cell
from slitpore.support.arrays import Real

from .. import theme
from ..theme import Figure, Trace, axis, quantity

_FRAMES = 41
_DEPTH = "From the separator (µm)"
_UC_CM2_OF_WALL_PER_C_M2_OF_SLIT = 50
_COLOUR_SCALE = [[0, "#fff8e1"], [0.35, "#7fcdbb"], [0.7, "#1d91c0"], [1, "#0c2c84"]]


def _gained_uc_cm2(own: ChargeMap) -> Real:
    return np.asarray(_UC_CM2_OF_WALL_PER_C_M2_OF_SLIT * np.abs(own.charges_c_m2 - own.charges_c_m2[0]))


def _heat_map(own: ChargeMap, gained: Real, name: str, thickness_um: float, axes: str) -> Trace:
    return {
        "type": "heatmap",
        "name": name,
        "x": theme.values(thickness_um * own.depths),
        "y": [quantity(width_nm) for width_nm in own.widths_nm],
        "z": theme.values(gained.round(3)),
        "coloraxis": "coloraxis",
        "colorbar": {"title": {"text": "Charge (µC/cm² of wall)"}},
        "xaxis": f"x{axes}",
        "yaxis": f"y{axes}",
        "hovertemplate": "%{x:.3~g} µm deep, %{y} nm wide: %{z:.3~g} µC/cm²",
    }


def _heading(text: str, axes: str) -> dict[str, object]:
    return {
        "text": text,
        "xanchor": "left",
        "xref": f"x{axes} domain",
        "x": 0,
        "yref": f"y{axes} domain",
        "y": 1,
        "yanchor": "bottom",
    }


def charge_maps(run: CellRun, cell: Cell) -> Figure:
    """Both films, with the separator between them. The animation opens at the end of the ramp."""
    assert run.maps is not None
    positive, negative = run.maps
    if (
        len(positive.depths) == 1
        or len(negative.depths) == 1
        or not (cell.positive.film and cell.negative.film)
    ):
        return theme.blank("Without a film there is no depth to show.")
    thicknesses_um = cell.negative.film.thickness_um, cell.positive.film.thickness_um
    gained = _gained_uc_cm2(negative), _gained_uc_cm2(positive)
    rows = np.abs(run.times_s[:, None] - np.linspace(0, run.times_s[-1], _FRAMES)).argmin(axis=0)
    frames = [
        {
            "name": f"{quantity(run.times_s[row])} s, {run.voltage_v[row]:.2f} V",
            "data": [{"z": theme.values(side[row].round(3))} for side in gained],
        }
        for row in rows
    ]
    middle = rows[_FRAMES // 2]
    widths = {"title": {"text": "Pore width (nm)"}, "type": "category", "showgrid": False}
    stacked = {
        "xaxis": {"domain": [0, 1], "range": [0, thicknesses_um[0]], "title": {"text": ""}},
        "xaxis2": {"domain": [0, 1]},
        "yaxis": {"domain": [0.53, 0.92]},
        "yaxis2": widths | {"domain": [0, 0.39]},
    }
    return theme.figure(
        [
            _heat_map(negative, gained[0][middle], "Negative", thicknesses_um[0], ""),
            _heat_map(positive, gained[1][middle], "Positive", thicknesses_um[1], "2"),
        ],
        axis(_DEPTH, domain=[0, 0.47], range=[thicknesses_um[0], 0], showgrid=False),
        widths | {"domain": [0, 0.92]},
        xaxis2=axis(
            _DEPTH,
            domain=[0.53, 1],
            range=[0, thicknesses_um[1]],
            anchor="y2",
            showgrid=False,
        ),
        yaxis2=widths | {"anchor": "x2", "domain": [0, 0.92], "title": {"text": ""}},
        coloraxis={
            "colorscale": _COLOUR_SCALE,
            "cmin": 0,
            "cmax": float(max(side.max() for side in gained)),
            "colorbar": {"title": {"text": "Charge (µC/cm² of wall)", "side": "right"}, "thickness": 12},
        },
        annotations=[_heading("Negative film", ""), _heading("Positive film", "2")],
        meta={"frames": frames, "frame": _FRAMES // 2, "narrow": stacked},
    )

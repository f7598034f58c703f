"""How the voltage and the inverse capacitance divide between the liquid and the wall."""

import numpy as np

from slitpore.support.arrays import Real
from slitpore.sweep import Curve
from slitpore.wall import CARBON

from . import theme
from .explore import clickable
from .sweeps import ALONG
from .theme import Figure, Trace, axis

_COLOURS = (theme.ACCENT, theme.ORANGE, theme.VIOLET)


def _parts(curve: Curve, splits: Real) -> list[Trace]:
    """A line for each part of a `Split`, and one for their sum."""
    names = ("Liquid", "Inner layer", "Carbon" if curve.case.pore.material == CARBON else "Solid")
    lines = [theme.line(curve.x, *style) for style in zip(splits.T, names, _COLOURS, strict=True)]
    return [*lines, theme.line(curve.x, splits.sum(axis=1), "Total", theme.MUTED, "dot", 1.5)]


def voltage_split(curve: Curve) -> Figure:
    splits_v = np.array([point.voltage_split_v for point in curve.points])
    figure = theme.figure(_parts(curve, splits_v), axis(ALONG["voltage_v"]), axis("Voltage drop (V)"))
    return clickable(figure, "voltage")


def inverse_capacitance_split(curve: Curve) -> Figure:
    splits_m2_f = np.array([point.inverse_capacitance_split_m2_f for point in curve.points])
    splits_m2_f[curve.negligible] = np.nan  # 1/C diverges as a pore empties
    totals_m2_f = splits_m2_f.sum(axis=1)
    if not np.isfinite(totals_m2_f).any():
        return theme.blank("The pore holds no ions, so it has no capacitance.")
    top_m2_f = min(1.05 * np.nanmax(totals_m2_f), 4 * np.nanmedian(totals_m2_f))
    y = axis("1/C (m²/F)", span=(None, top_m2_f), rangemode="tozero")
    return clickable(theme.figure(_parts(curve, splits_m2_f), axis(ALONG["voltage_v"]), y), "voltage")

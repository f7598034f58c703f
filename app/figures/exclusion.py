"""Marks on a width axis where ions stop fitting."""

from collections.abc import Iterable
from typing import Any

from slitpore.liquid import Liquid

from . import theme
from .theme import Figure

_LEAD = "Excluded below"
_ROW_LETTERS = 52
_ROW_HEIGHT = 0.075
"""As a part of the plot's height."""
_MOST_ROWS = 3

_IonsByDiameter = dict[float, dict[str, str]]
"""For each diameter, the names and colours of the ions that have it."""


def _ions_by_diameter(liquids: Iterable[Liquid], low_nm: float, high_nm: float) -> _IonsByDiameter:
    by_diameter: _IonsByDiameter = {}
    for liquid in liquids:
        for ion, colour in zip(liquid.ions, theme.ion_colours(liquid), strict=True):
            if low_nm <= ion.diameter_nm <= high_nm:
                by_diameter.setdefault(ion.diameter_nm, {})[ion.name] = colour
    return dict(sorted(by_diameter.items()))


def _colour(ions: dict[str, str]) -> str:
    return theme.MUTED if len(ions) > 1 else next(iter(ions.values()))


def _rows(by_diameter: _IonsByDiameter) -> list[str]:
    rows, letters = [_LEAD], len(_LEAD)
    for diameter_nm, ions in by_diameter.items():
        text = f" {diameter_nm:g} nm: {', '.join(ions)} "
        if letters + len(text) > _ROW_LETTERS and rows != [_LEAD]:
            rows, letters = [*rows, ""], 0
        rows[-1] += f'<span style="color:{_colour(ions)}">{theme.label(text)}</span>'
        letters += len(text)
    return rows if len(rows) <= _MOST_ROWS else ["Dotted vertical lines: where an ion stops fitting"]


def fit_lines(liquids: Iterable[Liquid], low_nm: float, high_nm: float) -> list[dict[str, Any]]:
    """A vertical line at each ion's diameter, for a figure's `shapes`."""
    by_diameter = _ions_by_diameter(liquids, low_nm, high_nm)
    return [theme.vertical_line(diameter_nm, _colour(ions)) for diameter_nm, ions in by_diameter.items()]


def with_exclusions(figure: Figure, liquids: Iterable[Liquid], low_nm: float, high_nm: float) -> Figure:
    """Adds the lines, and names their ions in a strip above the plot, where no curve can go."""
    liquids, layout = list(liquids), figure["layout"]
    if by_diameter := _ions_by_diameter(liquids, low_nm, high_nm):
        rows = _rows(by_diameter)
        top = 1 - _ROW_HEIGHT * len(rows)
        names = {
            "text": "<br>".join(rows), "font": {"size": 10}, "align": "left", "bgcolor": theme.PAPER,
            "xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": top, "yanchor": "bottom",
            "borderpad": 0, "name": "heading",  # the browser shrinks a heading that is wider than its plot
        }  # fmt: skip
        layout["yaxis"]["domain"] = [0, top]
        layout["shapes"] = [line | {"y1": top} for line in fit_lines(liquids, low_nm, high_nm)]
        layout["annotations"] = [*layout.get("annotations", ()), names]
    return figure

"""The energy that a cell delivers in a given time, against one of its sizes."""

from collections.abc import Sequence

from ...service.cell.requests import Choice
from .. import theme
from ..theme import Figure, axis

AXIS_MARGIN = 1.15


def best_of(choices: Sequence[Choice]) -> Choice:
    return max(choices, key=lambda choice: choice.energy_wh_kg)


def energy_against(
    title: str, sizes: Sequence[float], choices: Sequence[Choice], own: Choice, finished: bool
) -> Figure:
    """`sizes` are all that will be tried. The user's own cell is a horizontal line."""
    ends = sizes[0], sizes[-1]
    traces = [
        theme.line(
            [c.size for c in choices], [c.energy_wh_kg for c in choices], "Energy", mode="lines+markers"
        ),
        theme.line(ends, [own.energy_wh_kg] * 2, "Your cell", theme.MUTED, "dash", 1),
    ]
    if finished:
        best = best_of(choices)
        marker = {"color": theme.ORANGE, "symbol": "star", "size": 15}
        traces.append(theme.markers([best.size], [best.energy_wh_kg], "Best", marker=marker))
    return theme.figure(
        traces,
        axis(title, True, (ends[0] / AXIS_MARGIN, ends[1] * AXIS_MARGIN)),
        axis("Energy (Wh/kg, with separator and collectors)", rangemode="tozero"),
        showlegend=True,
    )

"""Electrolytes ranked by energy, and each one's energy against the ratio of its masses."""

from collections.abc import Mapping, Sequence

from slitpore.cell import BestCell
from slitpore.cell.compare import MASS_RATIOS

from .. import theme
from ..theme import Figure, axis
from .design import AXIS_MARGIN

_ENERGY = "Energy (Wh/kg, with separator and collectors)"


def _colours(cells: Sequence[BestCell], liquids: Sequence[str]) -> list[str]:
    """By the order of asking, so that a liquid keeps its colour while others arrive."""
    return [theme.SERIES[liquids.index(each.liquid) % len(theme.SERIES)] for each in cells]


def ranked(
    cells: Sequence[BestCell], liquids: Sequence[str], views: Sequence[Mapping[str, str | None]]
) -> Figure:
    """A bar for each range, and a point for each prediction. The first is at the top.

    A click on a row makes the changes that `views` has for it.
    """
    traces, ranks = [], list(range(1, len(cells) + 1))
    for rank, each, colour in zip(ranks, cells, _colours(cells, liquids), strict=True):
        ends = each.energy_low_wh_kg, each.energy_high_wh_kg
        traces.append(theme.line(ends, [rank] * 2, f"{each.name}, range", colour, width=10, opacity=0.4))
        traces.append(theme.markers([each.energy_wh_kg], [rank], each.name, colour, "circle"))
    names = [theme.label(each.name) for each in cells]
    rows = axis("", tickvals=ranks, ticktext=names, range=[len(cells) + 0.5, 0.5], automargin=True)
    clicks = {"meta": {"viewsByRank": list(views)}, "hovermode": "y"}
    most_wh_kg = max(max(each.energy_wh_kg, each.energy_high_wh_kg) for each in cells)
    return theme.figure(
        traces, axis(_ENERGY, range=[0, AXIS_MARGIN * most_wh_kg]), rows, showlegend=False, **clicks
    )


def against_mass_ratio(cells: Sequence[BestCell], liquids: Sequence[str]) -> Figure:
    """A dotted line marks each limit that a stability window sets among the ratios tried."""
    traces, limits = [], []
    for each, colour in zip(cells, _colours(cells, liquids), strict=True):
        traces.append(
            theme.line(each.mass_ratios, each.by_mass_ratio_wh_kg, each.name, colour, mode="lines+markers")
        )
        shown = (ratio for ratio in each.window_mass_ratios if MASS_RATIOS[0] <= ratio <= MASS_RATIOS[1])
        limits += [theme.vertical_line(ratio, colour) for ratio in shown]
    span = MASS_RATIOS[0] / AXIS_MARGIN, MASS_RATIOS[1] * AXIS_MARGIN
    ratios = axis("Mass ratio, positive over negative", True, span)
    return theme.figure(traces, ratios, axis(_ENERGY, rangemode="tozero"), showlegend=True, shapes=limits)

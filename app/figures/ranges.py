"""How a likely range is shown: as dashed lines, as columns on hover and in a CSV file, or in a sentence."""

import numpy as np
from numpy.typing import ArrayLike

from slitpore.support.arrays import Real

from . import theme
from .theme import Trace

Ends = tuple[Real, Real]
"""The low and the high end, at each of a curve's points."""

_NAME = "Likely range"
_LONE_END_PX = 16


def scaled_ends(values: Real, factors: tuple[float, float] | None) -> Ends | None:
    return factors and (factors[0] * values, factors[1] * values)


def range_lines(
    x: ArrayLike, ends: Ends | None, colour: str = theme.ACCENT, awaited: bool = False
) -> list[Trace]:
    """An `awaited` range has its entry in the legend already, so that the plot stays put when it arrives."""
    lines = [
        theme.line(x, end, f"{side} end of the range", colour, "dash", 1, showlegend=False, legendgroup=_NAME)
        for side, end in zip(("Low", "High"), ends or (), strict=False)
    ]
    if np.size(x) == 1:  # a line needs two points
        marker = {"symbol": "line-ew-open", "size": _LONE_END_PX, "color": colour}
        lines = [line | {"mode": "markers", "marker": marker} for line in lines]
    key = theme.key(_NAME, colour, "dash")
    key["line"]["width"] = 1
    return [*lines, key] if lines or awaited else []


def range_columns(ends: Ends | None, unit: str) -> dict[str, ArrayLike]:
    return {f"Low end ({unit})": ends[0], f"High end ({unit})": ends[1]} if ends else {}


def with_range(value: float, unit: str, ends: tuple[float, float] | None) -> str:
    """For a sentence: 96.3 F/g (likely 70–140)."""
    return f"{theme.quantity(value)} {unit}" + (f" (likely {theme.interval(ends)})" if ends else "")

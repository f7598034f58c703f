"""Places for the labels of points on a plot, clear of the curves and of each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slitpore.support.arrays import Complex

from .theme import Trace

# A letter's width, a label's height and its gap, as shares of the smallest plot's height.
# Points are x + iy, with x and y on the same scale.
_LETTER, _HEIGHT, _GAP = 0.042, 0.085, 0.035
_CLEARANCE = 0.015
"""Beside a label, for the thickness of a curve and its markers."""
_PLACES = {
    "middle right": 1, "bottom right": 1 - 1j, "middle left": -1, "top left": -1 + 1j,
    "top center": 1j, "top right": 1 + 1j, "bottom left": -1 - 1j, "bottom center": -1j,
}  # fmt: skip


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    def touches(self, starts: Complex, ends: Complex) -> bool:
        """Whether any of the segments crosses the box, by the separating-axis test."""
        across = (np.maximum(starts.real, ends.real) > self.left) & (
            np.minimum(starts.real, ends.real) < self.right
        )
        level = (np.maximum(starts.imag, ends.imag) > self.bottom) & (
            np.minimum(starts.imag, ends.imag) < self.top
        )
        corners = np.array(
            [[complex(x, y)] for x in (self.left, self.right) for y in (self.bottom, self.top)]
        )
        sides = ((corners - starts) * (ends - starts).conj()).imag
        return bool((across & level & (sides.min(axis=0) <= 0) & (sides.max(axis=0) >= 0)).any())

    def overlaps(self, other: Box) -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.bottom < other.top and other.bottom < self.top

    def holds(self, other: Box) -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.bottom <= other.bottom and other.top <= self.top


def _box(point: complex, text: str, direction: complex, scale: float) -> Box:
    half_x, half_y, gap = scale * _LETTER * len(text) / 2, scale * _HEIGHT / 2, scale * _GAP
    x, y = point.real + direction.real * (half_x + gap), point.imag + direction.imag * (half_y + gap / 2)
    return Box(x - half_x, x + half_x, y - half_y, y + half_y)


def places(points: Complex, texts: Sequence[str], curves: Sequence[Complex], frame: Box) -> list[str | None]:
    """Plotly's `textposition` for each label, or None where there is no room. Earlier labels choose first."""
    starts = np.concatenate([points, *(curve[:-1] for curve in curves)])
    ends = np.concatenate([points, *(curve[1:] for curve in curves)])
    scale = frame.top - frame.bottom
    taken: list[Box] = []
    found: list[str | None] = []
    for point, text in zip(points.tolist(), texts, strict=True):
        found.append(None)
        for place, direction in _PLACES.items():
            box = _box(point, text, direction, scale)
            wider = box._replace(left=box.left - scale * _CLEARANCE, right=box.right + scale * _CLEARANCE)
            if frame.holds(box) and not any(map(box.overlaps, taken)) and not wider.touches(starts, ends):
                found[-1] = place
                taken.append(box)
                break
    return found


def with_texts(markers: Trace, texts: Sequence[str], found: Sequence[str | None]) -> Trace:
    """The markers, with those of their labels that have found a place."""
    return markers | {
        "mode": "markers+text",
        "text": [text if place else "" for text, place in zip(texts, found, strict=True)],
        "textposition": [place or "middle right" for place in found],
    }

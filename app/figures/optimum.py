"""How the best of some sizes is told: with two digits, and as an edge if it is one."""

import math

from .theme import quantity

_EDGE_TOLERANCE = 1e-3
"""Relative. A search that runs into its bound stops just short of it."""


def _edge(best: float, least: float, most: float) -> str:
    ends = {"smallest": least, "largest": most}
    return next((name for name, end in ends.items() if math.isclose(best, end, rel_tol=_EDGE_TOLERANCE)), "")


def optimum(best: float, least: float, most: float) -> str:
    return f"{quantity(best, 2)} (edge)" if _edge(best, least, most) else quantity(best, 2)


def edge_notes(name: str, best: float, least: float, most: float) -> list[str]:
    if not (end := _edge(best, least, most)):
        return []
    return [f"The best {name} is the {end} of those tried: it is the edge of the range, and not a peak."]

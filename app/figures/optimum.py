"""How the best of some sizes is told: with two digits, and as an edge if it is one."""

from .theme import quantity


def optimum(best: float, least: float, most: float) -> str:
    return f"{quantity(best, 2)} (edge)" if best in (least, most) else quantity(best, 2)


def edge_notes(name: str, best: float, least: float, most: float) -> list[str]:
    if best not in (least, most):
        return []
    end = "smallest" if best == least else "largest"
    return [f"The best {name} is the {end} of those tried: it is the edge of the range, and not a peak."]

"""How far published capacitances lie from predicted ones, for each family of electrolytes."""

_FACTORS = {
    "organic": (0.73, 1.46),
    "ionic liquid": (0.62, 1.83),
    "alkali": (1.26, 3.57),
    "acid": (1.41, 3.66),
    "neutral salt": (0.67, 1.88),
}


def capacitance_range(family: str) -> tuple[float, float] | None:
    """The 10% and 90% factors of measured over predicted capacitance, or None for a family without data."""
    return _FACTORS.get(family)

"""How far published capacitances lie from predicted ones, for each family of electrolytes.

`python -m benchmarks.literature` computes the factors, and docs/validation.md describes the data.
"""

__all__ = ["capacitance_range"]

_FACTORS = {
    "organic": (0.73, 1.46),
    "ionic liquid": (0.62, 1.83),
    "alkali": (1.26, 3.57),
    "acid": (1.41, 3.66),
    "neutral salt": (0.67, 1.88),
}


def capacitance_range(family: str) -> tuple[float, float] | None:
    """The factors on a predicted capacitance between which eight in ten published carbons lie.

    They hold for carbon walls, and for carbons of 1,000 m²/g or more.

    Parameters
    ----------
    family : str
        An electrolyte's family: "organic", "ionic liquid", "alkali", "acid" or "neutral salt".

    Returns
    -------
    tuple of float, or None
        The 10% and 90% quantiles of measured over predicted. None for a family without data.
    """
    return _FACTORS.get(family)

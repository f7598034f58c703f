"""The paper's figures."""

from .catalogue import FIGURES, PUBLISHED, Panels, PaperFigure

__all__ = ["FIGURES", "PUBLISHED", "Panels", "PaperFigure"]

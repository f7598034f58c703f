"""From one pore to an electrode, and the choice of pore sizes."""

from .page import PAGE

__all__ = ["PAGE"]

"""Learn: short lessons, each with a live figure and an exercise."""

from .page import PAGE

__all__ = ["PAGE"]

"""Explore: one pore, live."""

from .page import PAGE, warm_up

__all__ = ["PAGE", "warm_up"]

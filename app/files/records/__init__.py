"""Voltammograms, charges and discharges, holds and rests, from tables with named columns."""

from .reader import Curves, curves_in

__all__ = ["Curves", "curves_in"]

"""The time domain: a voltage step, cyclic voltammetry, a sine of any size, and the check of the spectrum."""

from .page import PAGE

__all__ = ["PAGE"]

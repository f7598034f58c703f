"""Measure: a laboratory's own files, analysed, fitted and calibrated."""

from .page import PAGE

__all__ = ["PAGE"]

"""Measure: a laboratory's own files, analysed, fitted and predicted."""

from .page import PAGE

__all__ = ["PAGE"]

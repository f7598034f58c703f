"""Analysing and fitting single measurements."""

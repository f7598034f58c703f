"""Instruments' binary formats, each turned into one table with named columns."""

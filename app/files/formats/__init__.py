"""Instruments' own formats, turned into tables with named columns."""

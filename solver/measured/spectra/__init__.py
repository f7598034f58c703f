"""Measured impedance spectra: checking them, and fitting pores or a cell to them."""

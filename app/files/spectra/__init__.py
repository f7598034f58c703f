"""Impedance spectra from the files that potentiostats and people write. The content tells the format."""

from .reader import read_spectra, spectra_in
from .sweeps import SpectrumFile

__all__ = ["SpectrumFile", "read_spectra", "spectra_in"]

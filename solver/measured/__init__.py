"""Measurements: analysing curves in time, checking spectra, and fitting the model to them."""

from .analysis import Analysis, analyse
from .cell_fit import CellFit, fit_cell
from .consistency import KramersKronig, kramers_kronig
from .cycle import Cycle
from .definitions import spectrum_figures
from .fit import Fit, fit_spectrum
from .record import Record
from .spectrum import Spectrum

__all__ = [
    "Analysis",
    "CellFit",
    "Cycle",
    "Fit",
    "KramersKronig",
    "Record",
    "Spectrum",
    "analyse",
    "fit_cell",
    "fit_spectrum",
    "kramers_kronig",
    "spectrum_figures",
]

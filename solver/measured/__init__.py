"""Measurements: analysing curves in time, checking spectra, and fitting the model to them."""

from .analysis import Analysis, analyse
from .cell_fit import CellFit, fit_cell
from .consistency import KramersKronig, kramers_kronig
from .cycle import Cycle
from .definitions import spectrum_figures
from .electrode_setup import ElectrodeSetup
from .fit import Fit, fit_spectrum
from .pauses import Pause
from .record import Record
from .runs import MeasuredRun, join_runs
from .spectrum import Spectrum

__all__ = [
    "Analysis",
    "CellFit",
    "Cycle",
    "ElectrodeSetup",
    "Fit",
    "KramersKronig",
    "MeasuredRun",
    "Pause",
    "Record",
    "Spectrum",
    "analyse",
    "fit_cell",
    "fit_spectrum",
    "join_runs",
    "kramers_kronig",
    "spectrum_figures",
]

"""Measurements: analysing curves in time, checking spectra, and fitting the model to them."""

from .curves.analysis import Analysis, analyse
from .curves.cycle import Cycle
from .curves.pauses import Pause
from .curves.record import Record
from .curves.runs import MeasuredRun, join_runs
from .definitions import spectrum_figures
from .electrode_setup import ElectrodeSetup
from .spectra.cell_fit import CellFit, fit_cell
from .spectra.consistency import KramersKronig, kramers_kronig
from .spectra.fit import Fit, fit_spectrum
from .spectra.spectrum import Spectrum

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

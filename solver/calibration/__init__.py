"""One physical cell, fitted to a sample's spectra, voltammograms and discharges."""

from .changes import Change, changes
from .fit import calibrate
from .result import CalibratedValue, Calibration, RunFit
from .runs import MeasuredCurve

__all__ = ["CalibratedValue", "Calibration", "Change", "MeasuredCurve", "RunFit", "calibrate", "changes"]

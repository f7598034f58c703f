"""The Measure page's tabs."""

from ..shell import Page
from . import all_fits, analyse, fit, predict

_DEFAULTS = {"liquid": "teabf4-acn", "material": "carbon", "pores": "yp-50f", "fit_model": "cell"}
PAGE = Page("measure", "Measure", [fit.SCREEN, all_fits.SCREEN, analyse.SCREEN, predict.SCREEN], _DEFAULTS)

"""The Cell page's tabs."""

from ...service.cell.coin_cells import CALIBRATED, COIN_CELL
from ..shell import Page
from . import circuit, constant_current, design, inside, ragone, spectrum, voltammetry

_TABS = (spectrum, voltammetry, constant_current, ragone, inside, design, circuit)
PAGE = Page("cell", "Cell", [tab.SCREEN for tab in _TABS], COIN_CELL, fresh=CALIBRATED)

"""From one pore to an electrode and a cell, and the choice of pore sizes."""

from .carbons import YP50F, scaled, surface_area_m2_g
from .cell import Cell, CellState
from .design import Design, TradeOff, trade_off
from .electrode import Electrode, ElectrodeState
from .film import PorousLayer
from .losses import ContactArc, Leak
from .scan import scan_widths
from .sizes import Peak, PorePeaks, PoreTable

__all__ = [
    "YP50F",
    "Cell",
    "CellState",
    "ContactArc",
    "Design",
    "Electrode",
    "ElectrodeState",
    "Leak",
    "Peak",
    "PorePeaks",
    "PoreTable",
    "PorousLayer",
    "TradeOff",
    "scaled",
    "scan_widths",
    "surface_area_m2_g",
    "trade_off",
]

"""A whole cell in time: voltammograms, discharges and Ragone curves, and what follows from them."""

from .compare import BestCell, Ranking, compare_electrolytes
from .design import Overheads, energy_against_thickness, energy_against_width
from .ladder import Ladder, fit_ladder
from .model import CellModel, Ragone
from .quadrature import Resolution
from .run import CellRun

__all__ = [
    "BestCell",
    "CellModel",
    "CellRun",
    "Ladder",
    "Overheads",
    "Ragone",
    "Ranking",
    "Resolution",
    "compare_electrolytes",
    "energy_against_thickness",
    "energy_against_width",
    "fit_ladder",
]

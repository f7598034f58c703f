"""How an ionic liquid fills and charges a nanometre-wide slit pore."""

from .electrolytes import electrolyte
from .equilibrium import Equilibrium
from .errors import ConvergenceError, InputError, SlitporeError
from .liquid import EMIM_BF4, EMIM_TFSI, Ion, Liquid
from .pore import Pore
from .response import Response, Warburg
from .wall import CARBON, METAL, WallMaterial

__all__ = [
    "CARBON",
    "EMIM_BF4",
    "EMIM_TFSI",
    "METAL",
    "ConvergenceError",
    "Equilibrium",
    "InputError",
    "Ion",
    "Liquid",
    "Pore",
    "Response",
    "SlitporeError",
    "WallMaterial",
    "Warburg",
    "electrolyte",
]

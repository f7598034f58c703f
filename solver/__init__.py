"""How an ionic liquid fills and charges a nanometre-wide slit pore."""

# Lazy, so that `slitpore --help` does not wait for NumPy and SciPy.
lazy from .electrolytes import electrolyte
lazy from .errors import ConvergenceError, InputError, SlitporeError
lazy from .liquid import EMIM_BF4, EMIM_TFSI, Ion, Liquid
lazy from .pore import Equilibrium, Pore
lazy from .response import Response, Warburg
lazy from .wall import CARBON, METAL, WallMaterial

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

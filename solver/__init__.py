"""How an ionic liquid fills and charges a nanometre-wide slit pore."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .electrolytes import electrolyte
    from .errors import ConvergenceError, InputError, SlitporeError
    from .liquid import EMIM_BF4, EMIM_TFSI, Ion, Liquid
    from .pore import Equilibrium, Pore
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

# Each is imported when first used, so that `slitpore --help` does not wait for NumPy and SciPy.
_EXPORTS = {
    "electrolytes": ("electrolyte",),
    "errors": ("ConvergenceError", "InputError", "SlitporeError"),
    "liquid": ("EMIM_BF4", "EMIM_TFSI", "Ion", "Liquid"),
    "pore": ("Equilibrium", "Pore"),
    "response": ("Response", "Warburg"),
    "wall": ("CARBON", "METAL", "WallMaterial"),
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for an export

    def __getattr__(name: str) -> object:
        for module, names in _EXPORTS.items():
            if name in names:
                globals()[name] = value = getattr(importlib.import_module(f".{module}", __name__), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

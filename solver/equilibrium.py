"""A pore at rest, and the thresholds of its notes. The definitions are in `pore` and `notes`."""

from .notes import DENSE_PACKING, NEAR_CRITICAL, NEGLIGIBLE_SHARE
from .pore import Equilibrium, describe

__all__ = ["DENSE_PACKING", "NEAR_CRITICAL", "NEGLIGIBLE_SHARE", "Equilibrium", "describe"]

"""The nonlinear model along the pore: ∂N/∂t = ∂ₓ(D N ∂ₓμ), open to the bulk at the mouth and capped."""

from .experiments import cycle, sine, step
from .linear import linear_current_a_m2, linear_step
from .run import Cycles, Oscillation, Run
from .validation import Validation, validate

__all__ = [
    "Cycles",
    "Oscillation",
    "Run",
    "Validation",
    "cycle",
    "linear_current_a_m2",
    "linear_step",
    "sine",
    "step",
    "validate",
]

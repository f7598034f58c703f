"""The two shapes that a term of the excess free energy can have. The solver knows no term by name."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..support.arrays import Real

Expansion = tuple[Real, Real, Real]
"""An energy density, its gradient and its Hessian."""


@dataclass(frozen=True, eq=False)
class WeightedTerm:
    """A free-energy term of weighted densities: F = ∫ Φ(n(y)) dy, where n_a = Σ_i ρ_i ∗ w_a^i.

    `weights[i, a]` holds the coefficients of w_a^i(t) in rising powers of t, for |t| < `reach_nm[i]`.

    `energy_density` takes n, of shape (weights, points), and returns Φ, ∂Φ/∂n_a and the first rows of
    ∂²Φ/∂n_a∂n_b, with points last. It may leave out the last rows if Φ is linear in those n_a together.

    Φ diverges as the first weighted density rises to `ceiling`, and is never asked for beyond it.
    """

    reach_nm: Real
    weights: Real
    energy_density: Callable[[Real], Expansion]
    ceiling: float = math.inf


@dataclass(frozen=True, eq=False)
class PairTerm:
    """A free-energy term of pairs: F = ½ Σ_ij z_i z_j ∬ ρ_i(y) ρ_j(y′) u_ij(y − y′) dy dy′.

    `kernels[i, j]` holds the coefficients of u_ij in rising powers of |t|, for |t| < `reach_nm[i, j]`.
    """

    reach_nm: Real
    kernels: Real


@cache
def halving(rows: int, columns: int) -> Real:
    """Factors by column that make the first rows of a symmetric matrix, plus their transpose, equal it."""
    return np.where(np.arange(columns) < rows, 0.5, 1.0)

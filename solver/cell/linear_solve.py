"""Solves the integrator's linear systems several times faster than a general sparse solver does.

Inside the pores the matrix is tridiagonal, and each pore meets the rest at its mouth alone. Eliminating the
pores leaves a small dense system for the mouths: the Schur complement.
"""

import numpy as np
import scipy
from scipy.linalg import lapack

from ..support.arrays import Index, Real


class PoreElimination:
    """The factors of a matrix. `mouth_of` gives each unknown's mouth, and a mouth is its own."""

    def __init__(self, matrix: "scipy.sparse.csc_array", mouth_of: Index) -> None:
        is_mouth = mouth_of == np.arange(len(mouth_of))
        self._mouths = np.flatnonzero(is_mouth)
        self._mouth_number = self._mouths.searchsorted(mouth_of)
        # The mouths' rows become those of the identity, so that one tridiagonal solve serves all the pores.
        linked = ~(is_mouth[1:] | is_mouth[:-1])
        diagonal = np.where(is_mouth, 1.0, matrix.diagonal())
        self._pores = lapack.dgttrf(linked * matrix.diagonal(-1), diagonal, linked * matrix.diagonal(1))[:-1]
        self._following = self._solve_pores(np.where(is_mouth, 1.0, -(matrix @ is_mouth.astype(float))))
        """How each unknown follows a unit change of its mouth."""
        self._mouth_rows = matrix[self._mouths].tocoo()
        rows, columns = self._mouth_rows.coords
        count = len(self._mouths)
        entries = self._mouth_rows.data * self._following[columns]
        schur = np.bincount(count * rows + self._mouth_number[columns], entries, count**2)
        self._inverse_schur = np.linalg.inv(schur.reshape(count, count))

    def _solve_pores(self, right: Real) -> Real:
        return np.asarray(lapack.dgttrs(*self._pores, right)[0])

    def solve(self, right: Real) -> Real:
        with_mouths_held = self._solve_pores(right)
        with_mouths_held[self._mouths] = 0
        mouths = self._inverse_schur @ (right[self._mouths] - self._mouth_rows @ with_mouths_held)
        return np.asarray(with_mouths_held + self._following * mouths[self._mouth_number])

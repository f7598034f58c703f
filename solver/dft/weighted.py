"""A weighted-density term on a mesh. It acts on masses: each unknown's density times its Gauss weight."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..support.arrays import Real
from .mesh import Mesh
from .panels import Panels
from .quadrature import Quadrature
from .term import Expansion, WeightedTerm, halving

_POINTS_PER_BLOCK = 64


class _WeightBlock(NamedTuple):
    """The weights that take a run of unknowns to a run of points, with shape (points, weights, unknowns)."""

    points: slice
    unknowns: slice
    weights: Real

    def folded(self, half: int, parity: int) -> _WeightBlock:
        """The block for masses on the right that equal those on the left times the parity."""
        beyond, kept = self.unknowns.stop - half, half - self.unknowns.start
        if beyond <= 0:
            return self
        weights = self.weights[..., :kept].copy()
        weights[..., kept - beyond :] += parity * self.weights[..., : kept - 1 : -1]
        return _WeightBlock(self.points, slice(self.unknowns.start, half), weights)

    def mirrored(self, size: int, points: int) -> _WeightBlock:
        """The block for the mirror image of its points. Φ does not notice that odd weights change sign."""
        return _WeightBlock(
            slice(self.points.start + points, self.points.stop + points),
            slice(size - self.unknowns.stop, size - self.unknowns.start),
            self.weights[..., ::-1].copy(),
        )


def _left_blocks(mesh: Mesh, term: WeightedTerm, y: Real) -> Iterator[_WeightBlock]:
    """Convolutions at points in the left half, of the unknowns across the whole slit."""
    edges, order, half = mesh.panels.edges, mesh.order, len(mesh.left_layout[0]) // mesh.order
    count = max(1, round(len(y) / _POINTS_PER_BLOCK))
    bounds = [len(y) * block // count for block in range(count + 1)]
    parts = []
    for species, first in zip(mesh.present, mesh.holds.argmax(axis=0)[mesh.present], strict=True):
        own, reach = Panels(edges[first : len(edges) - first], order), term.reach_nm[species]
        point, panel, values = own.convolve(y, (-reach, reach), term.weights[species])
        parts.append(
            (point, mesh.slots[first:, species][panel], values.swapaxes(0, 1), point.searchsorted(bounds))
        )
    for block, (begin, end) in enumerate(pairwise(bounds)):
        runs = [slice(*starts[block : block + 2]) for *_, starts in parts]
        slots = np.concatenate([part[1][run] for part, run in zip(parts, runs, strict=True)])
        high = int(slots.max()) + 1
        low = min(int(slots.min()), 2 * half - high)  # room to fold into
        weights = np.zeros((end - begin, term.weights.shape[1], high - low, order))
        for (point, slot, values, _), run in zip(parts, runs, strict=True):
            weights[point[run] - begin, :, slot[run] - low] = values[run]
        unknowns = slice(low * order, high * order)
        yield _WeightBlock(slice(begin, end), unknowns, weights.reshape(*weights.shape[:2], -1))


class WeightedDensities(NamedTuple):
    """The weighted densities at the quadrature points, and Φ with its derivatives there."""

    n: Real
    expansion: Expansion
    energy: float
    headroom: float
    """The least distance from the term's ceiling, as a part of it."""


class WeightedOperator:
    def __init__(self, mesh: Mesh, term: WeightedTerm) -> None:
        self._mesh, self._term, self._quadrature = mesh, term, Quadrature(mesh, term.reach_nm)
        self._dy = self._quadrature.weights_nm
        self._left = list(_left_blocks(mesh, term, self._quadrature.y_nm))
        if mesh.whole:
            self._blocks = self._left + [block.mirrored(mesh.size, len(self._dy)) for block in self._left]
            self._dy = np.tile(self._dy, 2)
        else:
            self._blocks = [block.folded(mesh.size, 1) for block in self._left]
        self._flat = [block.weights.reshape(-1, block.weights.shape[-1]) for block in self._blocks]
        self.products = sum(flat.size * flat.shape[1] for flat in self._flat)
        """About how many arithmetic operations a Hessian takes."""

    def evaluate(self, mass: Real, field: Real, headroom: float) -> WeightedDensities | None:
        """Adds the term's gradient to `field`. Returns None if the masses leave less than the headroom."""
        blocks = list(zip(self._flat, self._blocks, strict=True))
        n = np.concatenate([flat @ mass[block.unknowns] for flat, block in blocks])
        n = n.reshape(len(self._dy), -1).T.copy()
        if (left := 1 - float(n[0].max()) / self._term.ceiling) <= headroom:
            return None
        phi, gradient, _ = expansion = self._term.energy_density(n)
        gradient = (gradient * self._dy).T.copy()
        for flat, block in blocks:
            field[block.unknowns] += gradient[block.points].ravel() @ flat
        return WeightedDensities(n, expansion, float(phi @ self._dy), left)

    def add_half_hessian(self, sample: WeightedDensities, half: Real, odd: bool) -> None:
        """Adds a matrix whose sum with its transpose is the Hessian, for even or odd changes of mass."""
        curvature = sample.expansion[2]
        rows = (curvature * (halving(*curvature.shape[:2])[:, None] * self._dy)).transpose(2, 0, 1).copy()
        blocks = [block.folded(self._mesh.size, -1) for block in self._left] if odd else self._blocks
        for points, unknowns, weights in blocks:
            curved = weights[:, : len(curvature)].reshape(-1, weights.shape[-1])
            half[unknowns, unknowns] += curved.T @ (rows[points] @ weights).reshape(curved.shape)

    def quadrature_errors(self, sample: WeightedDensities, ions_nm2: float) -> tuple[Real, Real]:
        """Places in the left half, and the error there as a part of the integral of the local pressure."""
        phi, gradient, _ = sample.expansion
        pressure = (sample.n * gradient).sum(axis=0) - phi
        pressure /= ions_nm2 + np.abs(pressure) @ self._dy
        sides = pressure.reshape(2 if self._mesh.whole else 1, -1)
        halves = [self._quadrature.errors(half) for half in sides]
        return halves[0][0], np.maximum(halves[0][1], halves[-1][1])

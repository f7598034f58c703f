"""A smooth function of a few coordinates, tabulated where it is needed.

A run visits only a band of states, and those far from it may not exist. So a table is made of Chebyshev
tiles, each built when it is first needed and halved until it is smooth.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from ..errors import ConvergenceError
from ..support import limits
from ..support.arrays import Mask, Real
from .branch import BranchSolver

_FINEST = 2**14
"""A function that is not smooth in a tile this many times smaller than the first is taken to jump."""
_OVERLAP = 1.02
"""A point keeps its tile a little past the edge, so that it does not keep switching between two."""


class NoTile(Exception):
    """Around this point the states either are not smooth, or could not be solved."""

    def __init__(self, point: Real, solved: bool) -> None:
        self.point, self.solved = point, solved


@dataclass(frozen=True, eq=False)
class Tile:
    centre: Real
    half_widths: Real
    coefficients: Real
    """With shape (polynomials, values × (1 + coordinates)): each value, then its gradient."""


@dataclass(frozen=True, eq=False)
class Subdivision:
    """A box too large for a tile, to be halved along these axes."""

    axes: Mask
    solved: bool


class TiledTable:
    """A function of the ions' numbers, held as polynomials on tiles that are fitted on demand.

    The first tile spans `low` to `high`, and others lie beside it, down to `floor` in each coordinate.

    `tolerance` takes a tile's upper corner, and bounds the highest terms of its series.
    """

    def __init__(
        self,
        states: BranchSolver,
        low: Real,
        high: Real,
        degree: int,
        tolerance: Callable[[Real], float],
        floor: float = -np.inf,
    ) -> None:
        self._states, self._low, self._sizes, self._floor = states, low, high - low, floor
        self.degree, self._tolerance = degree, tolerance
        self._nodes = chebyshev.chebpts2(degree + 1)
        self._fit: Real = np.asarray(np.linalg.inv(chebyshev.chebvander(self._nodes, degree)), dtype=float)
        self._boxes: dict[bytes, Tile | Subdivision] = {}
        self._solves = 0

    def tile(self, point: Real) -> Tile:
        point, sizes = np.maximum(point, self._floor), self._sizes
        while True:
            place = np.floor((point - self._low) / sizes + 1e-9)
            key = sizes.tobytes() + (place + 0.0).tobytes()
            if key not in self._boxes:
                low = self._low + place * sizes
                self._boxes[key] = self._build(np.maximum(low, self._floor), low + sizes)
            if isinstance(box := self._boxes[key], Tile):
                return box
            sizes = np.where(box.axes, sizes / 2, sizes)
            if (self._sizes / sizes).max() > _FINEST:
                raise NoTile(point, box.solved)

    def _build(self, low: Real, high: Real) -> Tile | Subdivision:
        if self._solves > limits.MAX_JOB_STATES:
            raise ConvergenceError(
                f"This run needs more than {limits.MAX_JOB_STATES:,} states. Try a smaller range of voltage."
            )
        centre, half_widths, axes = (low + high) / 2, (high - low) / 2, range(len(low))
        points = low + half_widths * np.array(list(product(self._nodes + 1, repeat=len(low))))
        self._solves += len(points)
        try:
            values, log_densities = self._states.solve(points)
        except ConvergenceError:
            self._solves += 3 * len(points)  # failing takes longer than a whole tile
            return Subdivision(half_widths > half_widths.max() / 2, solved=False)
        series = values.reshape(*[len(self._nodes)] * len(low), -1)
        for axis in axes:
            series = _along(axis, self._fit, series)
        # The last two terms, as symmetry can make one vanish; a short series has only one to spare.
        tail = [self.degree - 1, self.degree] if self.degree > 4 else [self.degree]
        errors = np.array([np.abs(series.take(tail, axis)).max() for axis in axes])
        if errors.max() > self._tolerance(high):
            return Subdivision(errors > errors.max() / 5, solved=True)
        self._states.remember(points, log_densities)  # only now are they known to lie on one branch
        derivative = np.pad(chebyshev.chebder(np.eye(self.degree + 1)), ((0, 1), (0, 0)))
        parts = np.stack(
            [series, *(_along(axis, derivative / half_widths[axis], series) for axis in axes)], -1
        )
        return Tile(centre, half_widths, parts.reshape(len(points), -1))


def _along(axis: int, matrix: Real, values: Real) -> Real:
    """Applies the matrix along one axis of the values."""
    return np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)


class Cursor:
    """Points in a table, one per row, that move a little at a time and remember their tiles."""

    def __init__(self, table: TiledTable, points: Real) -> None:
        self._table = table
        tiles = [table.tile(point) for point in points]
        self._centres = np.array([tile.centre for tile in tiles])
        self._half_widths = np.array([tile.half_widths for tile in tiles])
        self._coefficients = np.array([tile.coefficients for tile in tiles])
        nodes = chebyshev.chebpts2(table.degree + 1)
        powers = np.vander(nodes, increasing=True)
        self._from_powers = np.linalg.solve(powers, chebyshev.chebvander(nodes, table.degree))

    def at(self, points: Real) -> tuple[Real, Real]:
        """The values, with shape (points, values), and their slopes, (points, values, coordinates)."""
        local = (points - self._centres) / self._half_widths
        if np.abs(local).max() > _OVERLAP:
            for row in np.flatnonzero(np.abs(local).max(axis=1) > _OVERLAP):
                tile = self._table.tile(points[row])
                self._centres[row], self._half_widths[row] = tile.centre, tile.half_widths
                self._coefficients[row] = tile.coefficients
            local = np.maximum((points - self._centres) / self._half_widths, -_OVERLAP)
        count, coordinates = points.shape
        polynomials = np.vander(local.ravel(), len(self._from_powers), increasing=True) @ self._from_powers
        basis = polynomials[::coordinates]
        for axis in range(1, coordinates):
            basis = (basis[:, :, None] * polynomials[axis::coordinates, None, :]).reshape(count, -1)
        parts = (basis[:, None, :] @ self._coefficients).reshape(count, -1, 1 + coordinates)
        return parts[..., 0], parts[..., 1:]

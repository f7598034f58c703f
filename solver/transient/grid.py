"""Finite volumes along the pore, from the mouth to the cap."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy.special import exprel, wrightomega

from ..support.arrays import Real


@dataclass(frozen=True, eq=False)
class Grid:
    faces_m: Real
    points_m: Real
    """The mouth, then one point in each cell."""

    @cached_property
    def widths_m(self) -> Real:
        return np.diff(self.faces_m)[:, None]

    @cached_property
    def gaps_m(self) -> Real:
        return np.diff(self.points_m)[:, None]

    def rates(self, fluxes: Real) -> Real:
        """Each cell's gain, from the flux into it on the side of the mouth. Nothing passes the cap."""
        gains = fluxes.copy()
        gains[:-1] -= fluxes[1:]
        return gains / self.widths_m


def graded(length_m: float, depth_m: float, growth: float, even_cells: int) -> Grid:
    """Cells that are fine within `depth_m` of the mouth, grow by `growth` each, and level off.

    The cell number is ln(1 + x/depth)/growth + even_cells x/length. Points lie at its half-integers, not
    midway between faces, which cancels most of the error that stretching brings.
    """
    depth = min(max(depth_m / length_m, 1e-12), 1.0)
    total = math.log1p(1 / depth) / growth + even_cells
    numbers = np.linspace(0, total, 2 * math.ceil(total) + 1)
    slope = growth * even_cells * depth
    x = wrightomega(growth * numbers + slope + math.log(slope)) / slope - 1
    x_m = length_m * (x - x[0]) / (x[-1] - x[0])
    return Grid(x_m[::2], np.append(0, x_m[1::2]))


def stretched(length_m: float, depth_m: float, cells: int) -> Grid:
    """Cells in geometric progression. At the size of the first, they would fill 20 penetration depths."""
    ratio = length_m / (20 * depth_m)
    power = scipy.optimize.brentq(lambda power: exprel(power) - ratio, 0, 60) if ratio > 1 else 0.0
    even = np.linspace(0, 1, cells + 1)
    faces_m = length_m * even * exprel(power * even) / exprel(power)
    return Grid(faces_m, np.append(0, (faces_m[1:] + faces_m[:-1]) / 2))

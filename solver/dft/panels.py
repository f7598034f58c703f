"""Piecewise polynomials, given by their values at each panel's Gauss nodes, and exact integrals of them."""

from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from ..support.arrays import Index, Real

_MAX_KERNEL_DEGREE = 3


@cache
def gauss(count: int) -> tuple[Real, Real]:
    """Nodes and weights on [−1, 1]."""
    return legendre.leggauss(count)


@cache
def to_powers(order: int) -> Real:
    """Turns values at the Gauss nodes into coefficients of rising powers."""
    return np.asarray(np.linalg.inv(np.vander(gauss(order)[0], increasing=True)))


@cache
def to_legendre(order: int) -> Real:
    """Turns values at the Gauss nodes into Legendre coefficients."""
    return np.asarray(np.linalg.inv(legendre.legvander(gauss(order)[0], order - 1)))


@cache
def _moment_integrals(order: int) -> Real:
    """[j, p, k]: the coefficient of ξ^(p+1) in ∫ ξ^j f_k dξ, for node k's basis function of unit mass."""
    table = np.zeros((_MAX_KERNEL_DEGREE + 1, order + _MAX_KERNEL_DEGREE, order))
    for j, rows in enumerate(table):
        rows[j : j + order] = to_powers(order) / gauss(order)[1] / np.arange(j + 1, j + order + 1)[:, None]
    return table


def _powers(x: Real, count: int) -> Real:
    """1, x, x², … along a new first axis."""
    powers = np.empty((count, *x.shape))
    powers[0] = 1
    for p in range(1, count):
        np.multiply(powers[p - 1], x, out=powers[p])
    return powers


def cut(low: float, high: float, *edges: Real) -> Real:
    """An interval's two ends and the edges between them, in order, without repeats."""
    points = np.minimum(np.maximum(np.concatenate([[low, high], *edges]), low), high)
    points.sort()
    return np.concatenate([[low], points[1:][points[1:] - points[:-1] > 1e-13]])


class Panels:
    """Intervals that each carry `order` Gauss nodes."""

    def __init__(self, edges: Real, order: int) -> None:
        self.edges, self.order = edges, order
        self.half_widths = (edges[1:] - edges[:-1]) / 2
        self.centres = edges[:-1] + self.half_widths

    @cached_property
    def nodes(self) -> Real:
        return self.centres[:, None] + self.half_widths[:, None] * gauss(self.order)[0]

    @cached_property
    def weights(self) -> Real:
        return self.half_widths[:, None] * gauss(self.order)[1]

    def locate(self, y: Real) -> Index:
        """The panel that holds each point, or the nearest one."""
        return self.edges[1:-1].searchsorted(y, "right")

    def basis(self, panel: Index, y: Real) -> Real:
        """The value at y of each node's basis function in the given panel, along a new last axis."""
        local = (y - self.centres[panel]) / self.half_widths[panel]
        values: Real = _powers(local.ravel(), self.order).T @ to_powers(self.order)
        return values.reshape(*y.shape, self.order)

    def convolve(self, y: Real, window: tuple[float, float], kernels: Real) -> tuple[Index, Index, Real]:
        """∫ kernel(t) f(y − t) dt over the window of t, where f is each node's basis function of unit mass.

        `kernels` has a row of rising-power coefficients for each kernel. Returns the (point, panel) pairs
        that overlap, and the integrals with shape (kernels, pairs, nodes).
        """
        low, high = y - window[1], y - window[0]
        point, panel = np.nonzero((low[:, None] < self.edges[1:]) & (high[:, None] > self.edges[:-1]))
        centre, half = self.centres[panel], self.half_widths[panel]
        offset = y[point] - centre
        ends = np.maximum(np.minimum((offset - [[window[1]], [window[0]]]) / half, 1), -1)
        terms = kernels.shape[1]
        powers = _powers(ends, self.order + terms)[1:]
        table = _moment_integrals(self.order)[:terms, : len(powers)]
        moments = table.mT @ (powers[:, 1] - powers[:, 0])
        # Trade one factor of ξ at a time for one of t = offset − half ξ.
        for done in range(1, terms):
            moments[done:] = offset * moments[done - 1 : -1] - half * moments[done:]
        values = (kernels @ moments.reshape(terms, -1)).reshape(len(kernels), self.order, len(point))
        return point, panel, values.mT

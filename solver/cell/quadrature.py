"""The few widths, lengths, depths and points along a pore that stand for all of an electrode."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import hessenberg

from ..electrode.filling import no_pore_entered
from ..electrode.scan import narrowest_nm
from ..electrode.sizes import PoreSizes, slices
from ..liquid import Liquid
from ..support import limits
from ..support.arrays import Real

FINENESS = limits.Range("Fineness", 0.5, 4)

_DEPTHS, _POINTS_PER_PORE = 8, 8
_BAND_EDGES_IN_DIAMETERS = (1.25, 1.7, 2.5)
"""Of the largest ion. Layers come and go in the narrow bands, so those need the most widths."""
_SLICES_PER_BAND = 64
_WIDTHS_PER_BAND = 3
_MINOR_SHARE, _NEGLIGIBLE_SHARE = 0.03, 1e-5
"""Of the area. A minor band gets one width fewer, and a negligible one none."""
_EXACT_ROWS = 16
"""So few discrete pores cost no more than the quadrature."""
_LENGTH_REACH = 3.0
"""In standard deviations of ln H."""
_WIDEST_LENGTH_STEP = 1.4
"""In standard deviations. Up to this the trapezoidal rule keeps the variance within 1%."""


class Rule(NamedTuple):
    nodes: Real
    weights: Real


@dataclass(frozen=True)
class Resolution:
    """A `fineness` of 2 takes twice the widths, lengths, depths and points along each pore."""

    fineness: float = 1.0

    def __post_init__(self) -> None:
        vars(self).update(fineness=FINENESS.check(self.fineness))

    def _count(self, usual: int) -> int:
        return math.ceil(self.fineness * usual)

    @property
    def depths(self) -> Real:
        """As parts of the film's thickness, from the separator."""
        return _graded(self._count(_DEPTHS))

    @property
    def points(self) -> Real:
        """As parts of a pore's length, from its mouth."""
        return _graded(self._count(_POINTS_PER_PORE))

    def lengths(self, spread: float) -> Rule:
        """Lengths over the median, and their shares of the area: the trapezoidal rule in ln H."""
        if not spread:
            return Rule(np.ones(1), np.ones(1))
        step = min(_WIDEST_LENGTH_STEP, 1 / spread) / self.fineness
        count = round(_LENGTH_REACH / step)
        deviations = step * np.arange(-count, count + 1)
        density = np.exp(-(deviations**2) / 2)
        return Rule(np.exp(spread * deviations), density / density.sum())

    def widths(self, sizes: PoreSizes, liquid: Liquid) -> Rule:
        """Widths in nm and their slit areas in m²/g: a Gauss rule for the area in each band of widths."""
        bands = [
            Rule(*slices(sizes, np.geomspace(low_nm, high_nm, _SLICES_PER_BAND + 1)))
            for low_nm, high_nm in pairwise(_band_edges_nm(liquid))
        ]
        bands = [Rule(band.nodes[band.weights > 0], band.weights[band.weights > 0]) for band in bands]
        total_m2_g = sum(band.weights.sum() for band in bands)
        if not total_m2_g > 0:
            raise no_pore_entered(liquid)
        if sum(len(band.nodes) for band in bands) > self._count(_EXACT_ROWS):
            bands = [
                _gauss_rule(band, self._count(_WIDTHS_PER_BAND - int(share < _MINOR_SHARE)))
                for band in bands
                if (share := band.weights.sum() / total_m2_g) > _NEGLIGIBLE_SHARE
            ]
        return Rule(*(np.concatenate(parts) for parts in zip(*bands, strict=True)))


def _graded(intervals: int) -> Real:
    """From 0 to 1, crowded as squares at the start, where a fast signal is stopped."""
    return np.linspace(0, 1, intervals + 1) ** 2


def node_shares(nodes: Real) -> Real:
    """The part of the line that is nearest to each node."""
    return np.diff(np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]]))


def _band_edges_nm(liquid: Liquid) -> list[float]:
    """Bands end at each diameter, where everything jumps."""
    diameters_nm = [float(nm) for nm in liquid.diameters_nm if nm >= narrowest_nm(liquid)]
    layered_nm = [factor * max(diameters_nm) for factor in _BAND_EDGES_IN_DIAMETERS]
    return sorted({*diameters_nm, *layered_nm, limits.WIDTH_NM.high})


def jacobi_matrix(nodes: Real, weights: Real) -> Real:
    """The tridiagonal matrix with these eigenvalues, whose eigenvectors begin with the weights' roots."""
    bordered = np.diag(np.append(0, nodes))
    bordered[0, 1:] = bordered[1:, 0] = np.sqrt(weights / weights.sum())
    return np.asarray(hessenberg(bordered)[1:, 1:])


def _gauss_rule(band: Rule, count: int) -> Rule:
    """Golub and Welsch's rule in ln(width).

    The widths are rounded, so that carbons that differ only in volume share charging curves.
    """
    if len(band.nodes) <= count:
        return band
    if len(band.nodes) > _SLICES_PER_BAND:
        band = _binned(band)
    log_widths, vectors = np.linalg.eigh(jacobi_matrix(np.log(band.nodes), band.weights)[:count, :count])
    return Rule(
        np.exp(log_widths).round(6).clip(band.nodes[0], band.nodes[-1]), band.weights.sum() * vectors[0] ** 2
    )


def _binned(band: Rule) -> Rule:
    """Many discrete pores as a few, each at the mean width of a run of neighbours."""
    bins = np.arange(len(band.nodes)) * _SLICES_PER_BAND // len(band.nodes)
    areas = np.bincount(bins, band.weights).astype(float)
    return Rule(np.bincount(bins, band.weights * band.nodes) / areas, areas)

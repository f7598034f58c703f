"""The few widths, depths and branches that stand for all of an electrode."""

import math
from dataclasses import dataclass
from functools import cache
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

_DEPTHS = 8
_GRADING = 3.0
"""Depths crowd towards the separator, where a fast signal is stopped: their spacing grows by exp of this."""
_BAND_EDGES_IN_DIAMETERS = (1.25, 1.7, 2.5)
"""Of the largest ion. Layers come and go in the narrow bands, so those need the most widths."""
_SLICES_PER_BAND = 64
_WIDTHS_PER_BAND = 3
_MINOR_SHARE, _NEGLIGIBLE_SHARE = 0.03, 1e-5
"""Of the area. A minor band gets one width fewer, and a negligible one none."""
_EXACT_ROWS = 16
"""So few discrete pores cost no more than the quadrature."""


class Rule(NamedTuple):
    nodes: Real
    weights: Real


class FilmRule(NamedTuple):
    """A film's thickness, as parts of it from the separator, for ∂²V/∂ξ² with no current at the back."""

    depths: Real
    shares: Real
    stiffness: Real


@dataclass(frozen=True)
class Resolution:
    """How finely a `CellModel` divides the pore widths, the films, the pores and the time.

    Parameters
    ----------
    fineness : float, default 1
        From 0.5 to 4. A fineness of 2 takes twice the widths, depths and branches, and steps half as long.

    Raises
    ------
    InputError
        If the fineness is out of range.
    """

    fineness: float = 1.0

    def __post_init__(self) -> None:
        vars(self).update(fineness=FINENESS.check(self.fineness))

    def count(self, usual: int) -> int:
        """A number of points at this fineness.

        Parameters
        ----------
        usual : int
            The number at a fineness of 1.

        Returns
        -------
        int
            That number times the fineness, rounded up.
        """
        return math.ceil(self.fineness * usual)

    def film(self, is_uniform: bool) -> FilmRule:
        """The depths at which a film is solved. It is for internal use.

        Parameters
        ----------
        is_uniform : bool
            Whether the film has no resistance, and so needs only one depth.

        Returns
        -------
        FilmRule
            The depths as parts of the thickness, their shares of it, and the stiffness matrix.
        """
        if is_uniform:
            return FilmRule(np.zeros(1), np.ones(1), np.zeros((1, 1)))
        return _lobatto_film(self.count(_DEPTHS))

    def widths(self, sizes: PoreSizes, liquid: Liquid) -> Rule:
        """The few widths that stand for a distribution: a Gauss rule for the area in each band of widths.

        Parameters
        ----------
        sizes : PoreTable or PorePeaks
            The distribution. Up to 16 discrete pores, times the fineness, are kept as they are.
        liquid : Liquid
            Its ions' diameters set the bands.

        Returns
        -------
        Rule
            The widths in nm as `nodes`, and their slit areas in m²/g as `weights`.

        Raises
        ------
        InputError
            If no ion enters any pore.
        """
        bands = [
            Rule(*slices(sizes, np.geomspace(low_nm, high_nm, _SLICES_PER_BAND + 1)))
            for low_nm, high_nm in pairwise(_band_edges_nm(liquid))
        ]
        bands = [Rule(band.nodes[band.weights > 0], band.weights[band.weights > 0]) for band in bands]
        total_m2_g = sum(band.weights.sum() for band in bands)
        if not total_m2_g > 0:
            raise no_pore_entered(liquid)
        if sum(len(band.nodes) for band in bands) > self.count(_EXACT_ROWS):
            bands = [
                _gauss_rule(
                    band, self.count(_WIDTHS_PER_BAND - 1 if share < _MINOR_SHARE else _WIDTHS_PER_BAND)
                )
                for band in bands
                if (share := band.weights.sum() / total_m2_g) > _NEGLIGIBLE_SHARE
            ]
        return Rule(*(np.concatenate(parts) for parts in zip(*bands, strict=True)))


@cache
def _lobatto_film(count: int) -> FilmRule:
    """Galerkin's method with one polynomial on Gauss–Lobatto nodes, in a coordinate that is graded."""
    legendre = np.polynomial.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1], np.sort(legendre.deriv().roots().real), [1]])
    values = legendre(nodes)
    weights = 1 / (count * (count - 1) * values**2)
    derivative = 2 * (values[:, None] / values) / (nodes[:, None] - nodes + np.eye(count))
    derivative -= np.diag(derivative.sum(axis=1))
    stretches = np.exp(_GRADING * (nodes + 1) / 2)
    depths = (stretches - 1) / (stretches[-1] - 1)
    stretches /= weights @ stretches
    return FilmRule(depths, weights * stretches, derivative.T @ ((weights / stretches)[:, None] * derivative))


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

"""Where a term's energy density is sampled: on pieces where every weighted density is one polynomial."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ..support.arrays import Index, Real
from .mesh import Mesh
from .panels import Panels, cut, gauss

_ONSET_CUTS = np.array([[0.4], [0.08]])
"""Where pieces are graded towards a square-root onset, in half-widths of the first panel."""
_SMOOTH_SHARE = 0.25
"""Far from a wall, Φ varies over no less than this part of the distance from it."""
_FEWEST_SHARE, _FEWEST_POINTS = 0.3, 2
"""The smallest piece gets this part of a panel's points, and never fewer than this number."""
_ROUNDING_MARGIN = 1e-3
"""Keeps a value that is exactly on a boundary on the intended side of it."""


@cache
def _rules(order: int) -> Real:
    """Gauss rules of every size, padded with zeros: [nodes, weights or last Legendre mode, size, point]."""
    table = np.zeros((3, order + 1, order))
    for count in range(1, order + 1):
        nodes, weights = gauss(count)
        table[:, count, :count] = (
            nodes,
            weights,
            (2 * count - 1) * legendre.legvander(nodes, count - 1)[:, -1],
        )
    return table


def _shifts_and_room(mesh: Mesh, reach_nm: Real) -> tuple[Real, Real]:
    """By species: its reach to either side, and how far from the pore's centre its own centre can be."""
    room_nm = mesh.width_nm / 2 - mesh.radii_nm[mesh.present]
    return np.array([-reach_nm, reach_nm])[..., None], room_nm[:, None]


def _pieces(mesh: Mesh, reach_nm: Real) -> Panels:
    """Cut wherever the edge of a panel comes within a species' reach."""
    panels, centre_nm, radii_nm = mesh.panels, mesh.width_nm / 2, mesh.radii_nm[mesh.present]
    shifts_nm, room_nm = _shifts_and_room(mesh, reach_nm)
    images_nm = (panels.edges + shifts_nm)[:, np.abs(panels.edges - centre_nm) < room_nm + 1e-13]
    # Inside the wall, where a weighted density starts from nothing, Φ may start like a square root.
    first_nm = panels.half_widths[panels.locate(radii_nm)]
    onsets_nm = (radii_nm - reach_nm + first_nm * _ONSET_CUTS)[:, reach_nm > radii_nm]
    cuts_nm = images_nm.ravel(), onsets_nm.ravel(), radii_nm, np.array(mesh.cuts_nm)
    return Panels(cut(images_nm.min(), centre_nm, *cuts_nm), 1)


def _point_counts(mesh: Mesh, reach_nm: Real, pieces: Panels) -> Index:
    """A piece that covers a small part of the panels that it draws on needs few points."""
    shifts_nm, room_nm = _shifts_and_room(mesh, reach_nm)
    sources_nm = pieces.centres - shifts_nm
    occupied = np.abs(sources_nm - mesh.width_nm / 2) < room_nm
    drawn_nm = np.where(occupied, mesh.panels.half_widths[mesh.panels.locate(sources_nm)], np.inf)
    smooth_nm = np.maximum(reach_nm.min() / 2, _SMOOTH_SHARE * pieces.centres)
    share = np.minimum(pieces.half_widths / np.minimum(drawn_nm.min(axis=(0, 1)), smooth_nm), 1)
    if mesh.cuts_nm:  # a piece beside a cut that refinement asked for gets all its points
        distances_nm = np.abs(pieces.centres - np.array(mesh.cuts_nm)[:, None])
        share[(distances_nm < (1 + _ROUNDING_MARGIN) * pieces.half_widths).any(axis=0)] = 1
    counts = mesh.order * (_FEWEST_SHARE + (1 - _FEWEST_SHARE - _ROUNDING_MARGIN) * share)
    return np.asarray(np.maximum(np.ceil(counts).astype(int), _FEWEST_POINTS))


class Quadrature:
    """Points and weights over the left half, from as far inside the wall as the term reaches."""

    def __init__(self, mesh: Mesh, reach_nm: Real) -> None:
        self._pieces = pieces = _pieces(mesh, reach_nm[mesh.present])
        self._counts = _point_counts(mesh, reach_nm[mesh.present], pieces)
        self._piece, node = (np.arange(mesh.order) < self._counts[:, None]).nonzero()
        counts = self._counts[self._piece]
        nodes, weights, self._last_mode = _rules(mesh.order)[:, counts, node]
        half_widths = pieces.half_widths[self._piece]
        self.y_nm: Real = pieces.centres[self._piece] + half_widths * nodes
        self.weights_nm: Real = half_widths * weights

    def errors(self, integrand: Real) -> tuple[Real, Real]:
        """Each piece's centre, and the error of its integral if the Legendre modes fall geometrically."""
        parts = integrand * self.weights_nm
        whole = np.bincount(self._piece, np.abs(parts)) + 1e-300
        last = np.abs(np.bincount(self._piece, parts * self._last_mode))
        return self._pieces.centres, whole * np.minimum(last / whole, 1) ** (2 + 2 / (self._counts - 1))

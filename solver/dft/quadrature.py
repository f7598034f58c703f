"""Where a term's energy density is sampled: on pieces where every weighted density is one polynomial."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ..support.arrays import Real
from .mesh import Mesh
from .panels import Panels, cut, gauss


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


class Quadrature:
    """Points and weights over the left half, from as far inside the wall as the term reaches."""

    def __init__(self, mesh: Mesh, reach_nm: Real) -> None:
        panels, centre, cuts = mesh.panels, mesh.width_nm / 2, np.array(mesh.cuts_nm)
        radii, reach = mesh.radii_nm[mesh.present], reach_nm[mesh.present]
        shifts, room = np.array([-reach, reach])[..., None], (centre - radii)[:, None]
        images = (panels.edges + shifts)[:, np.abs(panels.edges - centre) < room + 1e-13]
        # Inside the wall, where a weighted density starts from nothing, Φ may start like a square root.
        first = panels.half_widths[panels.locate(radii)]
        onsets = (radii - reach + first * [[0.4], [0.08]])[:, reach > radii]
        edges = cut(images.min(), centre, images.ravel(), onsets.ravel(), radii, cuts)
        self._pieces = pieces = Panels(edges, 1)

        # A piece that covers a small part of the panels that it draws on needs few points.
        sources = pieces.centres - shifts
        drawn = np.where(np.abs(sources - centre) < room, panels.half_widths[panels.locate(sources)], np.inf)
        scale = np.minimum(drawn.min(axis=(0, 1)), np.maximum(reach.min() / 2, pieces.centres / 4))
        share = np.minimum(pieces.half_widths / scale, 1)
        if len(cuts):
            share[(np.abs(pieces.centres - cuts[:, None]) < 1.001 * pieces.half_widths).any(axis=0)] = 1
        self._counts = np.maximum(np.ceil(mesh.order * (0.3 + 0.699 * share)).astype(int), 2)

        self._piece, node = (np.arange(mesh.order) < self._counts[:, None]).nonzero()
        nodes, weights, self._last_mode = _rules(mesh.order)[:, self._counts[self._piece], node]
        half_widths = pieces.half_widths[self._piece]
        self.y_nm: Real = pieces.centres[self._piece] + half_widths * nodes
        self.weights_nm: Real = half_widths * weights

    def errors(self, integrand: Real) -> tuple[Real, Real]:
        """Each piece's centre, and the error of its integral if the Legendre modes fall geometrically."""
        parts = integrand * self.weights_nm
        whole = np.bincount(self._piece, np.abs(parts)) + 1e-300
        last = np.abs(np.bincount(self._piece, parts * self._last_mode))
        return self._pieces.centres, whole * np.minimum(last / whole, 1) ** (2 + 2 / (self._counts - 1))

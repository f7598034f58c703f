"""The terms that are quadratic in the masses: the mean Coulomb field and the pair terms."""

from functools import cache

import numpy as np

from ..support.arrays import Index, Real
from .functional import Functional
from .mesh import Mesh
from .panels import Panels, cut


def _one_sided(panels: Panels, targets: int, reach: float, kernel: Real) -> Real:
    """∬ f_k(y) kernel(y′ − y) f_l(y′) over 0 < y′ − y < reach, for the basis functions f of unit mass.

    The rows k cover the first `targets` panels.
    """
    edges, order = panels.edges, panels.order
    pieces = Panels(cut(edges[0], edges[targets], edges, edges - reach), order)
    kernel = kernel * (-1) ** np.arange(len(kernel))
    point, source, values = panels.convolve(pieces.nodes.ravel(), (-reach, 0), kernel[None])
    inner = np.zeros((pieces.nodes.size, *panels.nodes.shape))
    inner[point, source] = values[0]
    target = panels.locate(pieces.centres)
    outer = panels.basis(target[:, None], pieces.nodes) * pieces.weights[..., None]
    by_piece = (outer / panels.weights[target, None]).mT @ inner.reshape(len(target), order, -1)
    gather = (np.arange(targets)[:, None] == target).astype(float)
    return np.asarray(gather @ by_piece.reshape(len(target), -1)).reshape(targets * order, -1)


@cache
def _nearer_within_panel(order: int) -> Real:
    """∬ f_k(ξ) min(ξ, ξ′) f_l(ξ′) on [−1, 1]."""
    panel = Panels(np.array([-1.0, 1.0]), order)
    distance = _one_sided(panel, 1, 2.0, np.array([0.0, 1.0]))
    return (panel.nodes + panel.nodes.T - distance - distance.T) / 2


def _green(mesh: Mesh) -> Real:
    """The Green's function of −d²/dy² between earthed walls, for even and for odd charges on left nodes."""
    panels, count = mesh.panels, len(mesh.holds)
    y, own = panels.nodes[:count].ravel(), np.arange(count)
    even = np.minimum(y[:, None], y)
    within = panels.centres[:count] + panels.half_widths[:count] * _nearer_within_panel(mesh.order)[..., None]
    even.reshape(count, mesh.order, count, -1)[own, :, own] = within.transpose(2, 0, 1)
    return np.array([even, even - y[:, None] * (2 / mesh.width_nm * y)])


def _pair(mesh: Mesh, reach: float, kernel: Real) -> Real:
    """A kernel of |y − y′|, for even and for odd charges on the left nodes."""
    rightward = _one_sided(mesh.panels, len(mesh.holds), reach, kernel)
    left, image = rightward[:, : len(rightward)], rightward[:, : len(rightward) - 1 : -1]
    direct = left + left.T
    return np.array([direct + image, direct - image])


def quadratic_forms(mesh: Mesh, functional: Functional) -> Real:
    """The Hessian by the masses on the left, when those on the right change equally, and oppositely."""
    (node, species), present = mesh.left_layout, mesh.present.tolist()
    z = functional.liquid.valences
    coulomb = 4 * np.pi * functional.liquid.bjerrum_length_nm * _green(mesh)
    nodes, known = coulomb.shape[1], {}
    kernels: Real = np.empty((2, len(present), nodes, len(present), nodes))
    for row, i in enumerate(present):
        for column, j in enumerate(present):
            terms = functional.pair_terms if z[i] * z[j] else ()
            key = b"".join(term.kernels[i, j].tobytes() + term.reach_nm[i, j].tobytes() for term in terms)
            if key not in known:
                known[key] = sum((_pair(mesh, t.reach_nm[i, j], t.kernels[i, j]) for t in terms), coulomb)
            np.multiply(known[key], z[i] * z[j], out=kernels[:, row, :, column])
    unknowns: Index = mesh.present.searchsorted(species) * nodes + node
    return kernels.reshape(2, len(present) * nodes, -1).take(unknowns, axis=1).take(unknowns, axis=2)

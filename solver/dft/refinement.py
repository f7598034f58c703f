"""Choosing a mesh: a first one from the physics, then finer ones wherever the solution is not resolved."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import ConvergenceError
from ..liquid import Liquid
from ..support.arrays import Real
from .functional import Functional
from .grand_potential import LOG_NOTHING, GrandPotential, Iterate
from .mesh import MAX_UNKNOWNS, Accuracy, Mesh, fitting
from .panels import to_legendre
from .starts import Layer

_RIPPLE_REACH, _RIPPLE_PANEL = 5, 0.8
"""Within 5 decay lengths of a wall, where layering exceeds 1%, no panel spans over 0.8 of its wavelength."""
_LEAST_PANEL = 0.02
"""In radii of the smallest ion. A kink closer than this to an edge gets no edge of its own."""
_LAST_PANEL_STRETCH = 1.2
"""A panel may be this much wider than planned, rather than leave a sliver before a fixed edge."""
_LAST_MODES = np.array([0.05, 1.0])
"""Weights of the last two squared Legendre modes. The earlier one counts in case the last is 0 by chance."""
_KINK_REACH = 0.7
"""A panel is split at a kink within this part of its half-width from its centre, and otherwise halved."""
# The first mesh's panel widths are empirical: refinement mends any that is too wide, at the cost of a solve.
_AT_COUNTER_ION_PLANE, _COUNTER_ION_GROWTH = 1.5, 2.2
"""A panel's width at the counter-ions' contact plane, in layer thicknesses; and its growth with distance."""
_AT_ANY_PLANE, _ANY_PLANE_GROWTH = 4, 3
"""The same at any other contact plane."""
_FAR_PANEL = 0.4
"""Far from a wall, a panel spans this part of its distance from it."""
_THIN_LAYER, _SECOND_LAYER_OFFSET = 5, 1.25
"""A layer this many times thinner than the largest radius is thin; its ions lie this many thicknesses out."""


def _kinks(functional: Functional, width_nm: float, planes: list[float], sources: list[float]) -> list[float]:
    """Where, in the left half, the densities feel a contact plane one collision diameter away."""
    kinks = [2 * source + plane for source in sources for plane in planes if functional.weighted_terms]
    return [min(kink, width_nm - kink) for kink in kinks]


def _edges(
    planes: list[float], kinks: list[float], centre_nm: float, panel_width: Callable[[float], float]
) -> Real:
    """Edges at the contact planes, the kinks and the centre, and between them as `panel_width` asks."""
    fixed = [*planes, centre_nm]
    for kink in kinks:
        if kink > planes[0] and min(abs(edge - kink) for edge in fixed) > _LEAST_PANEL * planes[0]:
            fixed.append(kink)
    fixed.sort()
    edges = [fixed[0]]
    for end in fixed[1:]:
        while (gap := end - edges[-1]) > _LAST_PANEL_STRETCH * (size := panel_width(edges[-1])):
            edges.append(edges[-1] + gap / max(2, math.floor(gap / size + 0.5)))
        edges.append(end)
    return np.array(edges)


def _layer_thickness_nm(liquid: Liquid, layer: Layer) -> float:
    """The Gouy–Chapman length at a high charge, and twice the Debye length at none."""
    valence = max(abs(ion.valence) for ion in liquid.ions)
    field = 4 * np.pi * liquid.bjerrum_length_nm * layer.charge_nm2 * valence
    screening = math.sqrt(4 * np.pi * liquid.bjerrum_length_nm * (liquid.valences**2 @ liquid.densities_nm3))
    return 2 / max(math.hypot(field, screening), 1e-9)


def first_mesh(functional: Functional, width_nm: float, layer: Layer, accuracy: Accuracy) -> Mesh:
    """Panels that grow away from each contact plane, with edges at the densities' worst kinks."""
    liquid, ripple = functional.liquid, functional.ripple
    radii = liquid.diameters_nm / 2
    planes = sorted(set(radii[fitting(radii, width_nm)].tolist()))
    layer_nm = _layer_thickness_nm(liquid, layer)
    contact, counter_valence = float(radii[layer.species]), liquid.ions[layer.species].valence

    def panel_width(y: float) -> float:
        depth = min(y - plane for plane in planes if plane <= y)
        near_counter_ions = _AT_COUNTER_ION_PLANE * layer_nm + _COUNTER_ION_GROWTH * abs(y - contact)
        near_any_plane = _AT_ANY_PLANE * layer_nm + _ANY_PLANE_GROWTH * depth
        far = max(planes[-1], _FAR_PANEL * y)
        # A wide panel would smooth the ripple away, and refinement would see no sign of it.
        if y < _RIPPLE_REACH * ripple.decay_nm:
            far = min(far, _RIPPLE_PANEL * ripple.wavelength_nm)
        return accuracy.scale * min(near_counter_ions, near_any_plane, far)

    kinks = _kinks(functional, width_nm, planes, [contact] if len(planes) > 2 else planes)
    if _THIN_LAYER * layer_nm < planes[-1]:  # the second layer's peak is as sharp as the first layer is thin
        co_ions = [
            radius for radius, z in zip(radii, liquid.valences, strict=True) if z * counter_valence < 0
        ]
        first_layer_nm = contact + _SECOND_LAYER_OFFSET * layer_nm
        kinks += _kinks(functional, width_nm, sorted(set(co_ions) & set(planes)), [first_layer_nm])
    mesh = Mesh(width_nm, radii, _edges(planes, kinks, width_nm / 2, panel_width), accuracy.order)
    if mesh.size > MAX_UNKNOWNS:
        raise ConvergenceError(
            "The ions order into layers too sharp or too many to resolve. Narrow the pore."
        )
    return mesh


def _panel_errors(grand: GrandPotential, log_density: Real, slopes: Real | None) -> Real:
    """How much of a density, or of its change with V, is in each left panel's last Legendre modes."""
    mesh = grand.mesh
    log_ions, share = grand.shares(log_density)
    density = share / mesh.weights_nm * ((log_ions > LOG_NOTHING) @ grand.members)
    profiles = [density * math.sqrt(mesh.dilution)]
    if slopes is not None:
        charging = slopes @ grand.functional.liquid.valences[grand.present]
        ions = np.exp(log_ions - log_ions.max()) @ grand.members
        profiles.append(density * charging * np.sqrt(ions / max(share * ions @ charging**2, 1e-300)))
    modes = np.array([density, *profiles]).reshape(-1, mesh.size // mesh.order, mesh.order)
    modes = modes @ to_legendre(mesh.order).T
    by_slot = (modes[1:, :, -2:] ** 2 @ _LAST_MODES).max(axis=0) / np.maximum(modes[0, :, 0], 1e-300)
    if mesh.whole:
        by_slot = np.maximum(by_slot, by_slot[::-1])[: len(by_slot) // 2]
    errors = np.zeros(mesh.holds.shape)
    errors[mesh.holds] = by_slot
    return np.asarray(errors.max(axis=1) * mesh.panels.half_widths[: len(errors)] / mesh.order)


def _quadrature_errors(grand: GrandPotential, point: Iterate) -> tuple[Real, Real]:
    pairs = zip(grand.operators, point.samples, strict=True)
    parts = [operator.quadrature_errors(sample, point.mass.sum() + 1e-100) for operator, sample in pairs]
    places, errors = np.concatenate([np.zeros((2, 0)), *parts], axis=1)
    return places, errors * grand.mesh.dilution


def refined(grand: GrandPotential, point: Iterate, slopes: Real | None, tolerance: float) -> Mesh | None:
    """A finer mesh, or None if this one resolves the densities and, if they are given, their slopes."""
    mesh = grand.mesh
    (panels,) = np.nonzero(_panel_errors(grand, point.log_density, slopes) > tolerance)
    places, errors = _quadrature_errors(grand, point)
    cuts = places[errors > tolerance].tolist()
    if not len(panels) and not cuts:
        return None
    planes = mesh.radii_nm[mesh.present].tolist()
    kinks = np.array([*_kinks(grand.functional, mesh.width_nm, planes, planes), np.inf])
    centres, half_widths = mesh.panels.centres[panels], mesh.panels.half_widths[panels]
    nearest = kinks[np.abs(kinks - centres[:, None]).argmin(axis=1)]
    edges = np.where(np.abs(nearest - centres) < _KINK_REACH * half_widths, nearest, centres)
    return replace(mesh, cuts_nm=(*mesh.cuts_nm, *cuts)).split(edges)

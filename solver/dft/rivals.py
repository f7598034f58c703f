"""Where Ω may have more than one minimum, and the starts that lead to the others.

The thresholds leave a margin around every case that random starts have found: see benchmarks/minima.py
and benchmarks/carbon.py.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..support.arrays import Real
from .functional import Functional
from .grand_potential import GrandPotential
from .mesh import MAX_UNKNOWNS
from .newton import Minimum
from .starts import Layer, layered

Start = tuple[GrandPotential, Real]

# Thresholds on the coupling, which is the Coulomb energy of two like ions in contact.
_WEAK_KT = 3
"""Empirical, as are those below. Under this, correlations are taken to make no second minimum."""
_WEAK_BESIDE_STIFF_WALL_KT = 7
"""A stiff wall rules out a jump in charge. A jump in the amount of salt takes this much more coupling."""
_CRYSTALLINE_KT = 9
"""Above this, condensed ions may stack in layers of alternating sign."""
_STRONG_KT = 15
"""Above this, ions may condense at any concentration."""

_CONDENSING_SHARE = 0.62
"""Ions may also condense if the pair term cancels more than this part of a layer's mean-field energy."""
_NARROW_DIAMETERS = 1.4
"""A pore narrower than this holds a single layer."""
_SOFT_SENSITIVITY, _PACKED_HEADROOM = 5, 0.1
"""A minimum that is softer than this, or closer to full packing, may have another nearby."""
_MAX_LAYERS = 8
"""Stacks are tried only in pores that hold fewer layers than this."""

_LAYER_COVERAGE, _STACK_COVERAGE = 0.7, 0.55
"""The part of a wall's area that a starting layer covers: dense, but below close packing's 0.91."""
_MELT_PACKING, _DILUTE_PACKING = 0.35, 0.15
"""The packing fraction of the start as a melt, and the bulk's below which that is a different start."""
_EMPTY_LOG_SHARE, _MELT_SOLVENT_LOG_SHARE = -10, -2
"""ln(ρ / ρ_bulk) of every species in an empty start, and of the solvent that a melt displaces."""
_THERMAL_MARGIN_KT = 5
"""A species may still condense against a drive of twice the coupling, and this much more."""
_STACK_BACKGROUND, _STACK_HALF_WIDTH = 1e-3, 0.3
"""The density between a stack's layers, as a part of the bulk's; and a layer's half-width, in radii."""


def _coupling_kt(functional: Functional) -> float:
    """The largest Coulomb energy of two like ions in contact, or 0 if the functional has no correlations."""
    liquid = functional.liquid
    contact = max(ion.valence**2 / ion.diameter_nm for ion in liquid.ions)
    return liquid.bjerrum_length_nm * contact if functional.pair_terms else 0.0


def _is_weakly_coupled(functional: Functional) -> bool:
    """Whether correlations are too weak to make a second minimum."""
    liquid = functional.liquid
    # Correlations cannot gain more than the mean field's whole cost of charging a layer.
    layer_cost_kt_nm2 = 2 * np.pi * liquid.bjerrum_length_nm * liquid.diameters_nm.max()
    # The wall must resist at the charge of any other minimum, which is not known yet.
    stiff_wall = 2 * functional.wall_term.least_curvature_kt_nm2 > layer_cost_kt_nm2
    return _coupling_kt(functional) < (_WEAK_BESIDE_STIFF_WALL_KT if stiff_wall else _WEAK_KT)


def _may_condense(functional: Functional) -> bool:
    """Whether ions may condense on a wall. In a dilute bulk, the pair term cancels most of a layer's cost."""
    liquid, coupling_kt = functional.liquid, _coupling_kt(functional)
    gain = -sum(term.kernels[..., 0].diagonal() for term in functional.pair_terms)
    cancelled = gain / (2 * np.pi * liquid.bjerrum_length_nm * liquid.diameters_nm)
    return coupling_kt > _STRONG_KT or bool(cancelled[liquid.valences != 0].max() > _CONDENSING_SHARE)


def _may_switch(first: Minimum) -> bool:
    """Whether the pore holds a single layer, and the voltage is too low to decide what is in it."""
    mesh, coupling_kt = first.grand.mesh, _coupling_kt(first.grand.functional)
    clearance = mesh.width_nm / (2 * mesh.radii_nm[mesh.present]) - 1
    return bool(
        clearance.min() < _NARROW_DIAMETERS - 1
        and (first.liquid_drives_kt + np.log(clearance)).max() < coupling_kt / 2
    )


def fills(grand: GrandPotential, drives_kt: Real) -> Iterator[Real]:
    """An empty pore, a dense layer of each species that the voltage does not rule out, and a dense melt."""
    mesh, liquid = grand.mesh, grand.functional.liquid
    bulk = np.log(liquid.densities_nm3)[mesh.species]
    yield bulk + _EMPTY_LOG_SHARE
    for species, drive_kt in zip(grand.present.tolist(), drives_kt, strict=True):
        if drive_kt > -2 * _coupling_kt(grand.functional) - _THERMAL_MARGIN_KT:
            ions_nm2 = _LAYER_COVERAGE / (np.pi * mesh.radii_nm[species] ** 2)
            yield layered(grand, Layer(species, max(abs(liquid.valences[species]), 1) * ions_nm2))
    charged = liquid.valences != 0
    packing = np.pi / 6 * (liquid.densities_nm3 * liquid.diameters_nm**3) @ charged
    if 0 < packing < _DILUTE_PACKING:
        yield bulk + np.where(charged, np.log(_MELT_PACKING / packing), _MELT_SOLVENT_LOG_SHARE)[mesh.species]


def _stacks(grand: GrandPotential) -> Iterator[Start]:
    """Sharp layers of each sign in turn from wall to wall: as many as fit, and one more."""
    mesh, z = grand.mesh, grand.functional.liquid.valences[grand.present]
    radii, bulk = mesh.radii_nm[grand.present], grand.functional.liquid.densities_nm3[grand.present]
    commonest = [int(np.argmax(np.where(z * sign > 0, bulk, 0))) for sign in (1, -1)]
    orders = {(commonest[0], commonest[1]), (commonest[1], commonest[0])}
    fit = int(mesh.width_nm / radii[commonest].sum())
    if fit >= _MAX_LAYERS or 2 * mesh.size > MAX_UNKNOWNS:
        return
    whole = GrandPotential(grand.functional, replace(mesh, whole=True))
    y_nm, weights_nm = whole.mesh.y_nm, whole.mesh.weights_nm
    for count in (fit, fit + 1):
        for order in sorted(orders)[: 1 + count % 2]:  # with an even count, the other is the mirror image
            density = _STACK_BACKGROUND * bulk @ whole.members
            for number in range(count):
                species = order[number % 2]
                radius = radii[species]
                centre = radius + (mesh.width_nm - 2 * radius) * number / max(count - 1, 1)
                shape = whole.members[species] / (1 + ((y_nm - centre) / (_STACK_HALF_WIDTH * radius)) ** 4)
                density += shape * _STACK_COVERAGE / (np.pi * radius**2 * shape @ weights_nm)
            yield whole, np.log(density)


def rivals(grand: GrandPotential, first: Minimum) -> Iterator[Start]:
    """The starts worth trying on the first mesh, after the first minimum. In most states there are none."""
    functional = grand.functional
    if not functional.weighted_terms:  # a mean field alone is convex
        return
    correlated = not _is_weakly_coupled(functional)
    condensing = correlated and _may_condense(functional)
    nearly_unstable = (
        first.sensitivity > _SOFT_SENSITIVITY
        or first.grand.mesh.whole
        or first.point.headroom < _PACKED_HEADROOM
    )
    if condensing or nearly_unstable or (correlated and _may_switch(first)):
        yield from ((grand, start) for start in fills(grand, first.liquid_drives_kt))
    if condensing and _coupling_kt(functional) > _CRYSTALLINE_KT:
        yield from _stacks(grand)

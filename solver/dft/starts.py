"""A guess at the densities, from which Newton's method starts.

The constants are empirical. They set how many steps a solve takes, not where it converges.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Real
from .functional import Functional
from .grand_potential import GrandPotential
from .mesh import fitting

_CORRELATED_THICKNESS, _MEAN_FIELD_THICKNESS = 0.5, 1.15
"""Of the Helmholtz layer, in radii. Correlations make a layer easier to charge, as if it were thinner."""
_WALL_NEWTON_STEPS = 3
_NO_CHARGE_NM2 = 1e-9
_MOST_COVERED = 0.75
"""The largest part of a wall's area that a starting layer covers, safely below close packing's 0.91."""
_INTERLOCKING_RADII, _INTERLOCKING_SHARES = (7 / 3, 4), (0.5, 1)
"""Between these widths the layers on the two walls interlock, and each may hold these shares of the most."""
_DISPLACEMENT_KT = 9
"""How strongly a layer that covers the whole wall would repel the bulk."""
_DECAY_LENGTHS = 1 / 1.2
"""The layer's thickness, in Gouy–Chapman lengths."""
_DECAY_POWER = 4
"""The layer falls off as this power of the distance, between Gouy and Chapman's 2 and an exponential."""


class Layer(NamedTuple):
    """The counter-ions on each wall."""

    species: int
    charge_nm2: float
    """In e/nm², without its sign."""


def driven_layer(functional: Functional, width_nm: float, drives_kt: Real) -> Layer:
    """The species that the voltage draws in most, and roughly the charge that it brings."""
    liquid = functional.liquid
    z, radii = np.abs(liquid.valences), liquid.diameters_nm / 2
    charges = np.where(fitting(radii, width_nm), np.maximum(drives_kt, 0) * (z > 0) / np.maximum(z, 1), -1)
    thickness = _CORRELATED_THICKNESS if functional.pair_terms else _MEAN_FIELD_THICKNESS
    elastances = 4 * np.pi * liquid.bjerrum_length_nm * radii * thickness
    species = int((charges / elastances).argmax())
    return Layer(species, _in_series_with_wall(functional, charges[species], elastances[species]))


def _in_series_with_wall(functional: Functional, potential_kt: float, elastance_kt_nm2: float) -> float:
    """The charge of one layer that shares a potential with its wall, by a few steps of Newton's method."""
    charge_nm2 = 0.0
    for _ in range(_WALL_NEWTON_STEPS):
        wall = functional.wall_term.expand(2 * charge_nm2)
        unused_kt = potential_kt - elastance_kt_nm2 * charge_nm2 - wall.potential_kt
        charge_nm2 += unused_kt / (elastance_kt_nm2 + 2 * wall.curvature_kt_nm2)
    return float(charge_nm2)


def _crowding(covered: float, width_in_radii: float) -> float:
    """The factor by which a layer must shrink to fit on its wall: a smooth maximum of 1 and its excess."""
    most_covered = _MOST_COVERED * np.interp(width_in_radii, _INTERLOCKING_RADII, _INTERLOCKING_SHARES)
    return float((1 + (covered / most_covered) ** 4) ** 0.25)


def layered(grand: GrandPotential, layer: Layer) -> Real:
    """The bulk, pushed aside by a thin layer of one species on each wall."""
    mesh, liquid = grand.mesh, grand.functional.liquid
    log_density = np.log(liquid.densities_nm3)[mesh.species]
    if layer.charge_nm2 < _NO_CHARGE_NM2:
        return log_density
    z, radius = max(abs(liquid.ions[layer.species].valence), 1), mesh.radii_nm[layer.species]
    depth = np.maximum(np.minimum(mesh.y_nm, mesh.width_nm - mesh.y_nm) - radius, 0)
    ions = layer.charge_nm2 / z
    if grand.functional.weighted_terms:
        covered = ions * np.pi * radius**2
        crowding = _crowding(covered, mesh.width_nm / radius)
        ions /= crowding
        log_density -= _DISPLACEMENT_KT * covered / crowding * np.exp(-depth / radius)
    decay_nm = _DECAY_LENGTHS / (2 * np.pi * liquid.bjerrum_length_nm * z * layer.charge_nm2)
    shape = (mesh.species == layer.species) / (1 + depth / (_DECAY_POWER * decay_nm)) ** _DECAY_POWER
    shape *= 2 / mesh.copies * ions / (shape @ mesh.weights_nm)
    return np.asarray(np.log(np.exp(log_density) + shape))

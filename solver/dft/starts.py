"""A guess at the densities, from which Newton's method starts.

The numerical factors are empirical. They set how many steps a solve takes, not where it converges.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Real
from .functional import Functional
from .grand_potential import GrandPotential
from .mesh import fitting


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
    # A Helmholtz layer one radius thick, which correlations make easier to charge.
    elastances = 4 * np.pi * liquid.bjerrum_length_nm * radii * (0.5 if functional.pair_terms else 1.15)
    species = int((charges / elastances).argmax())
    return Layer(species, _in_series_with_wall(functional, charges[species], elastances[species]))


def _in_series_with_wall(functional: Functional, potential_kt: float, elastance_kt_nm2: float) -> float:
    """The charge of one layer that shares a potential with its wall, by a few steps of Newton's method."""
    charge_nm2 = 0.0
    for _ in range(3):
        wall = functional.wall_term.expand(2 * charge_nm2)
        unused_kt = potential_kt - elastance_kt_nm2 * charge_nm2 - wall.potential_kt
        charge_nm2 += unused_kt / (elastance_kt_nm2 + 2 * wall.curvature_kt_nm2)
    return float(charge_nm2)


def layered(grand: GrandPotential, layer: Layer) -> Real:
    """The bulk, pushed aside by a thin layer of one species on each wall."""
    mesh, liquid = grand.mesh, grand.functional.liquid
    log_density = np.log(liquid.densities_nm3)[mesh.species]
    if layer.charge_nm2 < 1e-9:
        return log_density
    z, radius = max(abs(liquid.ions[layer.species].valence), 1), mesh.radii_nm[layer.species]
    depth = np.maximum(np.minimum(mesh.y_nm, mesh.width_nm - mesh.y_nm) - radius, 0)
    ions = layer.charge_nm2 / z
    if grand.functional.weighted_terms:
        covered = ions * np.pi * radius**2
        most_covered = 0.75 * min(
            max(0.3 * mesh.width_nm / radius - 0.2, 0.5), 1
        )  # the two layers may interlock
        # A smooth cap on the coverage; the layer then displaces the bulk near the wall.
        crowding = (1 + (covered / most_covered) ** 4) ** 0.25
        ions /= crowding
        log_density -= 9 * covered / crowding * np.exp(-depth / radius)
    # The layer decays over about the Gouy–Chapman length.
    decay_nm = 1 / (2.4 * np.pi * liquid.bjerrum_length_nm * z * layer.charge_nm2)
    shape = (mesh.species == layer.species) / (1 + depth / (4 * decay_nm)) ** 4
    shape *= 2 / mesh.copies * ions / (shape @ mesh.weights_nm)
    return np.asarray(np.log(np.exp(log_density) + shape))

"""Densities and potential anywhere across the slit."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Real
from .mesh import Mesh

_ASYMMETRY = 1e-3
"""The two halves count as mirror images if they differ by less than this part, the error of a mesh."""


@dataclass(frozen=True, eq=False)
class Profile:
    mesh: Mesh
    log_density: Real

    @property
    def symmetric(self) -> bool:
        if not self.mesh.whole:
            return True
        mass = np.exp(self.log_density) * self.mesh.weights_nm
        return bool(np.abs(mass - mass[::-1]).sum() <= _ASYMMETRY * mass.sum())

    def density_nm3(self, y_nm: Real) -> Real:
        mesh = self.mesh
        depth = np.minimum(y_nm, mesh.width_nm - y_nm)
        # The margin counts L − R as touching the wall however it was rounded.
        allowed = (depth >= mesh.radii_nm[:, None] - 1e-12) & mesh.holds[-1, :, None]
        species, point = np.nonzero(allowed)
        density = np.zeros(allowed.shape)
        density[allowed] = np.exp(mesh.interpolate(self.log_density, species, y_nm[point]))
        return density

    def field_potential(self, y_nm: Real, valences: Real) -> Real:
        """The φ that solves −φ″ = Σ z ρ and vanishes on both walls."""
        mesh, panels = self.mesh, self.mesh.panels
        by_slot = mesh.across(valences[mesh.species] * np.exp(self.log_density) * mesh.weights_nm)
        holds = np.concatenate([mesh.holds, mesh.holds[::-1]])
        charge = (by_slot[np.where(holds, mesh.slots, 0)] * holds[..., None]).sum(axis=1)
        y = np.clip(y_nm, 0, mesh.width_nm)
        point, panel, distance = panels.convolve(y, (0, mesh.width_nm), np.array([[0.0, 1.0]]))
        from_left = np.bincount(point, (distance[0] * charge[panel]).sum(axis=1), len(y))
        return np.asarray(y * (charge * (1 - panels.nodes / mesh.width_nm)).sum() - from_left)

"""The grand potential on a mesh, with its gradient and Hessian."""

import math
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Real
from .functional import Functional
from .mesh import Mesh
from .quadratic import quadratic_forms
from .wall_term import WallExpansion
from .weighted import WeightedDensities, WeightedOperator

_CALL_WORK = 1.5e7
"""What the interpreter spends on an evaluation, whatever its size."""
_EVALUATION_WORK = 30
"""The rest of an evaluation, in units of the Hessian's work over its number of unknowns."""
_LIQUID_PER_CUBED_RADIUS = 0.015
"""ρ r³ at a packing fraction of 6%, where hard spheres stop being ideal."""
_LOG_IMPOSSIBLE = 40
"""A trial ln ρ above this is rejected before it can overflow."""
LOG_NOTHING = -700.0
"""Below this ln N, a species' number is about to underflow, and it counts as absent."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """One set of densities. Sums are over the mesh's unknowns, which may be half the slit."""

    log_density: Real
    mass: Real
    """Each density times its quadrature weight: the ions per nm² that the unknown stands for."""
    energy: float
    """Ω at zero drive."""
    potential: Real
    """∂Ω/∂mass at zero drive. At equilibrium it equals the drive of each unknown's species."""
    samples: list[WeightedDensities]
    wall: WallExpansion

    @property
    def headroom(self) -> float:
        """1 less the highest local packing fraction, or the like for any other term with a ceiling."""
        return min((sample.headroom for sample in self.samples), default=1.0)


class GrandPotential:
    """The function that an equilibrium minimises.

    Ω = energy − Σ drive_i N_i. The voltage enters only the drive, μ_i − μ_i^bulk − z_i V in kT.
    """

    def __init__(self, functional: Functional, mesh: Mesh) -> None:
        self.functional, self.mesh = functional, mesh
        self.present = mesh.present
        self.members: Real = (self.present[:, None] == mesh.species).astype(float)
        """[present species, unknown]: one where the unknown belongs to the species."""
        self._valences = functional.liquid.valences[mesh.species]
        self.operators = [WeightedOperator(mesh, term) for term in functional.weighted_terms]
        self._even, self._odd = quadratic_forms(mesh, functional)
        if mesh.whole:
            direct, image = (self._even + self._odd) / 2, (self._even - self._odd) / 2
            self._even = np.block([[direct, image[:, ::-1]], [image[::-1], direct[::-1, ::-1]]])
        self._bulk = (np.log(functional.liquid.densities_nm3) + functional.excess_potentials_kt)[mesh.species]
        self.log_liquid: Real = np.log(_LIQUID_PER_CUBED_RADIUS / mesh.radii_nm**3)[mesh.species]
        """ln ρ at which a species begins to feel its own presence."""
        self.work = 0.0
        """The arithmetic done so far, in operations. Unlike a clock, it is the same on every machine."""
        self._products = mesh.size**3 + sum(operator.products for operator in self.operators)
        self.step_work = _CALL_WORK + self._products

    def at(self, log_density: Real, headroom: float = 0.0) -> Iterate | None:
        """None if the densities are impossible, or closer than the headroom to being so."""
        if not log_density.max() < _LOG_IMPOSSIBLE:
            return None
        self.work += _CALL_WORK + _EVALUATION_WORK * self._products / self.mesh.size
        mass = np.exp(log_density) * self.mesh.weights_nm
        field = self._even @ mass
        ideal = log_density - self._bulk
        energy = float(mass @ (ideal - 1 + field / 2))
        samples = []
        for operator in self.operators:
            sample = operator.evaluate(mass, field, headroom)
            if sample is None or not math.isfinite(sample.energy):
                return None
            energy += sample.energy
            samples.append(sample)
        wall = self.functional.wall_term.expand(self.mesh.copies * float(self._valences @ mass))
        energy += wall.energy_kt_nm2 / self.mesh.copies
        field += wall.potential_kt * self._valences
        return Iterate(log_density, mass, energy, ideal + field, samples, wall)

    def stiffness(self, point: Iterate, odd: bool = False) -> Real:
        """The excess part of the Hessian by the masses; if `odd`, for changes that break mirror symmetry."""
        self.work += self.step_work
        quadratic: Real = self._odd if odd else self._even
        if point.wall.curvature_kt_nm2 and not odd:  # an odd change leaves the total charge as it is
            curvature = self.mesh.copies * point.wall.curvature_kt_nm2
            quadratic = quadratic + np.outer(curvature * self._valences, self._valences)
        if not self.operators:
            return quadratic
        half = quadratic / 2
        for operator, sample in zip(self.operators, point.samples, strict=True):
            operator.add_half_hessian(sample, half, odd)
        return half + half.T

    def shares(self, log_density: Real) -> tuple[Real, Real]:
        """ln N of each present species in the whole slit, and each unknown's part of its species' mass.

        Both hold even where the masses themselves underflow.
        """
        peaks = np.where(self.members > 0, log_density, -np.inf).max(axis=1)
        mass = np.exp(log_density - peaks @ self.members) * self.mesh.weights_nm
        totals = self.members @ mass
        return peaks + np.log(totals * self.mesh.copies), mass / (totals @ self.members)

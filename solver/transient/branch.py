"""Equilibria continued from one another on one mesh, so that they vary smoothly.

The drive of a species is μ − μ_bulk − zV, in kT: the voltage enters an equilibrium in no other way. Its
excess is the drive less ln N, which stays finite as N vanishes. Arrays by species cover those that fit.
"""

from collections.abc import Callable

import numpy as np
import scipy

from ..dft.mesh import ACCURACIES
from ..dft.newton import Minimum, minimise
from ..dft.search import open_minima, settle
from ..pore import Pore
from ..support.arrays import Real

_MAX_STEPS = 30
"""Empirical: a state that takes more Newton steps from its neighbour is given up, for a smaller tile."""

Solver = Callable[[Real, Real], tuple[Real, Real]]
"""From a point and a guess of ln ρ to the values there and the true ln ρ."""


class Branch:
    """The minimum that a pore holds at the first voltage, on a mesh that resolves it at all of them."""

    def __init__(self, pore: Pore, voltages_v: list[float]) -> None:
        accuracy = ACCURACIES[pore.accuracy]
        drives_kt_v = -pore.liquid.valences / pore.liquid.thermal_voltage_v
        self._drives_kt_v = drives_kt_v[pore.fits]
        lowest = {
            voltage_v: open_minima(pore._functional, pore.width_nm, drives_kt_v * voltage_v, accuracy)[0]
            for voltage_v in voltages_v
        }
        self.lowest_log_ions = {voltage_v: state.log_ions for voltage_v, state in lowest.items()}
        """ln N in the state of lowest Ω at each of the voltages."""
        # Start from the finest of their meshes, and refine it until it resolves them all.
        finest = max(lowest.values(), key=lambda state: (state.grand.mesh.whole, state.grand.mesh.size))
        self._grand = finest.grand
        for state in lowest.values():
            self._grand = settle(self._on_mesh(state), accuracy).grand
        start = self._on_mesh(lowest[voltages_v[0]])
        self.by_voltage = BranchSolver(self._at_voltage, np.array(voltages_v[:1]), start.log_density)
        """ln N against the voltage, in equilibrium with the bulk."""
        self.by_ions = BranchSolver(self._at_fixed_ions, np.exp(start.log_ions), start.log_density)
        """The excess against N."""

    def _on_mesh(self, state: Minimum) -> Minimum:
        mesh = self._grand.mesh
        start = state.grand.mesh.interpolate(state.log_density, mesh.species, mesh.y_nm)
        return minimise(self._grand, start, state.drives_kt)

    def _at_voltage(self, voltage_v: Real, log_density: Real) -> tuple[Real, Real]:
        state = minimise(self._grand, log_density, self._drives_kt_v * voltage_v)
        self.by_ions.remember(np.exp(state.log_ions)[None], [state.log_density])
        return state.log_ions, state.log_density

    def _at_fixed_ions(self, ions_nm2: Real, log_density: Real) -> tuple[Real, Real]:
        grand, log_ions = self._grand, np.log(np.maximum(ions_nm2, 1e-100))
        log_density = minimise(grand, log_density, log_ions=log_ions, max_steps=_MAX_STEPS).log_density
        point = grand.at(log_density)  # the minimum's own drives are one Newton step old
        assert point is not None
        return grand.members @ (grand.shares(log_density)[1] * point.potential) - log_ions, log_density


class BranchSolver:
    """Solves each state from the nearest one that is known."""

    def __init__(self, solver: Solver, point: Real, log_density: Real) -> None:
        self._solver, self._points, self._log_densities = solver, point[None], [log_density]

    def remember(self, points: Real, log_densities: list[Real]) -> None:
        self._points = np.concatenate([self._points, points])
        self._log_densities += log_densities

    def solve(self, points: Real) -> tuple[Real, list[Real]]:
        """The values and ln ρ at each row of points."""
        distances = scipy.spatial.distance.cdist(points, self._points)
        gaps = distances.min(axis=1)
        log_densities = [self._log_densities[known] for known in distances.argmin(axis=1)]
        self._solver(points[-1], log_densities[-1])  # the densest is likeliest to fail, so try it first
        rows, waiting = {}, np.ones(len(points), dtype=bool)
        while waiting.any():
            node = int(np.where(waiting, gaps, np.inf).argmin())
            rows[node], log_densities[node] = self._solver(points[node], log_densities[node])
            waiting[node] = False
            distance = np.linalg.norm(points - points[node], axis=1)
            for nearer in np.flatnonzero(waiting & (distance < gaps)):
                gaps[nearer], log_densities[nearer] = distance[nearer], log_densities[node]
        return np.array([rows[node] for node in range(len(points))]), log_densities

"""From a start down to a minimum, on a mesh that resolves it and frees the two halves if they differ."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import ConvergenceError
from ..support.arrays import Real
from .grand_potential import GrandPotential, Point
from .mesh import MAX_UNKNOWNS, Accuracy, Mesh
from .newton import Minimum, StalledError, cholesky, lowest_mode, minimise, scaled_hessian
from .refinement import refined

_STEPS_PER_LEG = 14
_GROSS_ERROR = 0.03
"""On the way to a minimum, a mesh is refined only where it is as bad as this."""


def _symmetry_breaking(minimum: Minimum) -> Real | None:
    """A change of ln ρ across the whole slit that lowers Ω of a mirror-symmetric minimum, if there is one."""
    grand, mass = minimum.grand, minimum.point.mass
    if grand.mesh.whole or not grand.functional.weighted_terms:  # a mean field alone is convex
        return None
    stiffness = grand.stiffness(minimum.point, odd=True)
    hessian = scaled_hessian(stiffness, mass)
    if cholesky(hessian) is not None:
        return None
    left = stiffness @ (np.sqrt(mass) * lowest_mode(hessian)[1])
    return np.asarray(0.3 * np.append(left, -left[::-1]) / np.abs(left).max())


class Descent:
    """Descents at the given drives, or at the given ln N, that share one allowance of work."""

    def __init__(self, accuracy: Accuracy, drives_kt: Real | None, log_ions: Real | None = None) -> None:
        self._accuracy, self._drives_kt, self._log_ions = accuracy, drives_kt, log_ions
        self.allowance = accuracy.work
        self.last: tuple[GrandPotential, Point] | None = None
        """How far the latest descent got."""

    def _onto(self, mesh: Mesh, grand: GrandPotential, log_density: Real) -> tuple[GrandPotential, Real]:
        if mesh.size > MAX_UNKNOWNS or self.allowance <= 0:
            raise self._failure()
        return GrandPotential(grand.functional, mesh), grand.mesh.interpolate(
            log_density, mesh.species, mesh.y_nm
        )

    def _failure(self) -> ConvergenceError:
        assert self.last is not None
        grand, point = self.last
        fullest = (np.exp(point.log_density) * (2 * grand.mesh.radii_nm[grand.mesh.species]) ** 3).max()
        if grand.functional.weighted_terms and fullest > 10:
            return ConvergenceError(
                "The ions pack or freeze into layers too sharp or too many to resolve. "
                "Lower the voltage or the valences, or choose a narrower pore or a simpler DFT."
            )
        return ConvergenceError("The densities did not converge in the time allowed. Try fewer species.")

    def down(self, grand: GrandPotential, log_density: Real, known: Sequence[Minimum] = ()) -> Minimum:
        """The minimum below a start. The mesh changes only if it is too coarse to get there."""
        while True:
            steps, before = min(_STEPS_PER_LEG, 3 + int(self.allowance / grand.step_work)), grand.work
            try:
                minimum = minimise(
                    grand,
                    log_density,
                    self._drives_kt,
                    self._log_ions,
                    self._accuracy.last_step,
                    [minimum for minimum in known if minimum.grand is grand],
                    steps,
                )
                self.last = grand, minimum.point
                return minimum
            except StalledError as error:
                point = error.point
                self.last = grand, point
            finally:
                self.allowance -= grand.work - before
            stuck = np.array_equal(log_density, point.log_density)
            mesh = refined(grand, point, None, self._accuracy.tolerance if stuck else _GROSS_ERROR)
            if mesh is not None:
                grand, log_density = self._onto(mesh, grand, point.log_density)
            elif stuck or self.allowance <= 0:
                raise self._failure()
            else:
                log_density = point.log_density

    def settle(self, minimum: Minimum) -> Minimum:
        """Refines the mesh until it resolves the minimum, and frees the halves if symmetry is unstable."""
        while True:
            grand, nudge = minimum.grand, None
            self.last = grand, minimum.point
            gain = max(minimum.sensitivity, 0.4 / grand.functional.ripple.cost)  # of any error
            tolerance = self._accuracy.tolerance / min(gain**2, 1e4)
            if (mesh := refined(grand, minimum.point, minimum.slopes, tolerance)) is None:
                if (nudge := _symmetry_breaking(minimum)) is None:
                    return minimum
                mesh = replace(grand.mesh, whole=True)
            grand, start = self._onto(mesh, grand, minimum.log_density)
            minimum = self.down(grand, start if nudge is None else start + nudge)

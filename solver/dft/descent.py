"""From a start down to a minimum, refining the mesh and dropping mirror symmetry where needed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from ..errors import ConvergenceError
from ..support.arrays import Real
from .functional import Functional
from .grand_potential import GrandPotential, Iterate
from .mesh import MAX_UNKNOWNS, Accuracy, Mesh
from .newton import ESCAPE_STEP, Minimum, StalledError, cholesky, lowest_mode, minimise, scaled_hessian
from .refinement import refined

_STEPS_PER_LEG = 14
"""Empirical: Newton steps between checks of the mesh."""
_LEAST_STEPS = 3
"""Even with no work left, a start that is already close may finish."""
_GROSS_ERROR = 0.03
"""On the way to a minimum, a mesh is refined only where it is as bad as this."""
_RIPPLE_GAIN = 0.4
"""Empirical: errors are taken to grow by this times the peak of the bulk's structure factor."""
_MAX_TIGHTENING = 1e4
"""The most by which the tolerance is tightened. At a critical point, no mesh would be fine enough."""
_FROZEN_DENSITY = 10
"""A peak of ρσ³ above this, ten times a dense liquid's, is reported as freezing."""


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
    return np.asarray(ESCAPE_STEP * np.append(left, -left[::-1]) / np.abs(left).max())


class _Reached(NamedTuple):
    """How far a descent got, without the large matrices of its mesh."""

    functional: Functional
    mesh: Mesh
    members: Real
    point: Iterate

    @classmethod
    def on(cls, grand: GrandPotential, point: Iterate) -> Self:
        return cls(grand.functional, grand.mesh, grand.members, point)


class Descent:
    """Descents at the given drives, or at the given ln N, that share one allowance of work."""

    def __init__(self, accuracy: Accuracy, drives_kt: Real | None, log_ions: Real | None = None) -> None:
        self._accuracy, self._drives_kt, self._log_ions = accuracy, drives_kt, log_ions
        self.allowance = accuracy.work
        """The arithmetic operations that are left to spend."""
        self._last: _Reached | None = None

    def last_omega_kt_nm2(self) -> float:
        """Ω where the latest descent ended or was given up. The drives must be given."""
        assert self._last is not None
        assert self._drives_kt is not None
        _, mesh, members, point = self._last
        return mesh.copies * (point.energy - float(self._drives_kt @ members @ point.mass))

    def _start_on(self, mesh: Mesh, old_mesh: Mesh, log_density: Real) -> Real:
        """The densities interpolated onto a new mesh, if that can be afforded."""
        if mesh.size > MAX_UNKNOWNS or self.allowance <= 0:
            raise self._failure()
        return old_mesh.interpolate(log_density, mesh.species, mesh.y_nm)

    def _failure(self) -> ConvergenceError:
        assert self._last is not None
        functional, mesh, _, point = self._last
        peak = (np.exp(point.log_density) * (2 * mesh.radii_nm[mesh.species]) ** 3).max()
        if functional.weighted_terms and peak > _FROZEN_DENSITY:
            return ConvergenceError(
                "The ions pack or freeze into layers too sharp or too many to resolve. "
                "Lower the voltage or the valences, or choose a narrower pore or a simpler DFT."
            )
        return ConvergenceError("The densities did not converge in the time allowed. Try fewer species.")

    def down(self, grand: GrandPotential, log_density: Real, known: Sequence[Minimum] = ()) -> Minimum:
        """The minimum below a start. The mesh changes only if it is too coarse to get there."""
        functional = grand.functional
        while True:
            steps, work_before = (
                min(_STEPS_PER_LEG, _LEAST_STEPS + int(self.allowance / grand.step_work)),
                grand.work,
            )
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
                self._last = _Reached.on(grand, minimum.point)
                return minimum
            except StalledError as error:
                point = error.point
                self._last = _Reached.on(grand, point)
            finally:
                self.allowance -= grand.work - work_before
            stuck = np.array_equal(log_density, point.log_density)
            mesh = refined(grand, point, None, self._accuracy.tolerance if stuck else _GROSS_ERROR)
            if mesh is not None:
                log_density = self._start_on(mesh, grand.mesh, point.log_density)
                del grand  # frees one mesh's matrices before the next one's are made
                grand = GrandPotential(functional, mesh)
            elif stuck or self.allowance <= 0:
                raise self._failure()
            else:
                log_density = point.log_density

    def settle(self, minimum: Minimum) -> Minimum:
        """Refines the mesh until it resolves the minimum, and drops mirror symmetry if that is unstable."""
        functional = minimum.grand.functional
        while True:
            grand, perturbation = minimum.grand, None
            self._last = _Reached.on(grand, minimum.point)
            gain = max(minimum.sensitivity, _RIPPLE_GAIN / functional.ripple.cost)
            tolerance = self._accuracy.tolerance / min(gain**2, _MAX_TIGHTENING)
            if (mesh := refined(grand, minimum.point, minimum.slopes, tolerance)) is None:
                if (perturbation := _symmetry_breaking(minimum)) is None:
                    return minimum
                mesh = replace(grand.mesh, whole=True)
            start = self._start_on(mesh, grand.mesh, minimum.log_density)
            if perturbation is not None:
                start = start + perturbation
            del grand, minimum  # frees one mesh's matrices before the next one's are made
            minimum = self.down(GrandPotential(functional, mesh), start)

"""Newton's method for a local minimum of the grand potential on one mesh.

Scaled by the square roots of the masses, the Hessian is the identity plus the excess part, at any density.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, lapack
from scipy.special import wrightomega

from ..errors import ConvergenceError
from ..support.arrays import Real
from .grand_potential import GrandPotential, Point

_CAPTURE = 0.05
"""A step that ends this close to a known minimum, in ln ρ, is taken to lead there."""


@dataclass(frozen=True, eq=False)
class Minimum:
    """Arrays by species cover those that are present."""

    grand: GrandPotential
    point: Point
    log_density: Real
    drives_kt: Real
    omega_kt_nm2: float
    log_ions: Real
    slopes: Real
    """∂ ln ρ / ∂drive, with shape (unknowns, species)."""
    softness: Real
    """(∂N_i/∂μ_j) / sqrt(N_i N_j)."""

    @property
    def liquid_drives_kt(self) -> Real:
        """The drives that the liquid feels, once the wall has taken its part of the voltage."""
        valences = self.grand.functional.liquid.valences[self.grand.present]
        return self.drives_kt - valences * self.point.wall.potential_kt

    @property
    def sensitivity(self) -> float:
        """How much errors are magnified. It is 1 in an ideal gas, and diverges at a critical point."""
        return max(1.0, float(np.abs(self.softness).max()))


class StalledError(ConvergenceError):
    """Newton's method got no further than `point`, perhaps because the mesh is too coarse there."""

    def __init__(self, point: Point) -> None:
        super().__init__("The densities did not converge.")
        self.point = point

    def __reduce__(self) -> tuple[type[ConvergenceError], tuple[object, ...]]:
        """Another process has no use for the point."""
        return ConvergenceError, self.args


def scaled_hessian(stiffness: Real, mass: Real) -> Real:
    root = np.sqrt(np.maximum(mass, 1e-100))  # subnormal numbers are slow
    hessian = stiffness * root
    hessian *= root[:, None]
    hessian.reshape(-1)[:: len(root) + 1] += 1
    return hessian


def cholesky(matrix: Real) -> Real | None:
    """The factor of a symmetric matrix, or None if it is not positive definite."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
    return None if failed else np.asarray(factor)


def lowest_mode(hessian: Real) -> tuple[float, Real]:
    values, vectors = eigh(hessian, subset_by_index=(0, 0), check_finite=False)
    vector = vectors[:, 0]
    return float(values[0]), vector * np.sign(vector[np.abs(vector).argmax()])


def _solve(factor: Real, right: Real) -> Real:
    return np.asarray(lapack.dpotrs(factor, right, lower=True)[0])


def _advance(grand: GrandPotential, log_density: Real, step: Real, length: float) -> Real:
    """Moves along a straight line in u + ln u, where u is the density in units of a thin liquid's.

    A gas follows its field exponentially, but a liquid pushes back in proportion to its density. The Hessian
    cannot foresee that where there is nothing yet, so the rise in one step is capped.
    """
    log_u = log_density - grand.log_liquid
    u = np.exp(log_u)
    rise = np.minimum((1 + u) * (length * step), 6 * math.sqrt(length) * (1 + u) - np.minimum(log_u, 0))
    target = log_u + u + rise
    return np.asarray(target - wrightomega(target) + grand.log_liquid)


def _keeping_totals(hessian: Real, totals: Real) -> Real:
    """The Hessian for changes at right angles to each row of `totals`, and the identity along those rows."""
    pushed = totals @ hessian
    cross = totals.T @ (pushed - (pushed @ totals.T + np.eye(len(totals))) @ totals / 2)
    return np.asarray(hessian - cross - cross.T)


def _wall_gain(grand: GrandPotential, point: Point) -> float:
    """How much the wall magnifies the error that the last step leaves in χ. It is 1 for metal.

    The wall makes the response of the charge a small difference of large numbers. The gain is the square root
    of the wall's eigenvalue in the scaled Hessian.
    """
    valences = grand.functional.liquid.valences[grand.mesh.species]
    return math.sqrt(1 + point.wall.curvature_kt_nm2 * grand.mesh.copies * (valences**2 @ point.mass))


def minimise(
    grand: GrandPotential,
    log_density: Real,
    drives_kt: Real | None = None,
    log_ions: Real | None = None,
    tolerance: float = 1e-6,
    known: Sequence[Minimum] = (),
    max_steps: int = 200,
) -> Minimum:
    """The minimum downhill from a start, given either the drives or ln N of the present species.

    The tolerance is on the last step in ln ρ, as a root mean square over each species' ions. If the way leads
    into one of the known minima, which must be on the same mesh, that one is returned at once.
    """
    members, kicked, before = grand.members, False, math.inf

    def at(log_density: Real, headroom: float) -> Point | None:
        if log_ions is not None:
            log_density = log_density + (log_ions - grand.shares(log_density)[0]) @ members
        return grand.at(log_density, headroom)

    point = at(log_density, 0.01)
    for attempt in range(40):  # thin the start, or with fixed numbers flatten it, until the spheres fit
        if point is not None:
            break
        log_density = log_density - 0.05 * 1.5**attempt if log_ions is None else 0.7 * log_density
        point = at(log_density, 0.1 if log_ions is None else 0.01 + 0.1 / 2**attempt)
    if point is None:
        raise ConvergenceError("That many ions do not fit in the pore.")

    for _ in range(max_steps):
        share = grand.shares(point.log_density)[1]
        drives = members @ (share * point.potential) if drives_kt is None else drives_kt
        drive = drives @ members
        residual = point.potential - drive
        stiffness = grand.stiffness(point)
        hessian = scaled_hessian(stiffness, point.mass)
        if drives_kt is None:
            hessian = _keeping_totals(hessian, members * np.sqrt(share))
        root = np.sqrt(point.mass)
        factor, shift = cholesky(hessian), 0.0
        if factor is None:
            lowest, mode = lowest_mode(hessian)
            shift = 1.5 * abs(lowest) + 1e-12 * np.abs(hessian).max()
            if (factor := cholesky(hessian + shift * np.eye(len(root)))) is None:
                break
        # Going back through the field keeps the step exact for ions whose mass is nothing.
        step = (stiffness @ (root * _solve(factor, root * residual)) - residual) / (1 + shift)
        if drives_kt is None:
            excess = members @ (share * step)
            step, drives = step - excess @ members, drives - excess
        size = math.sqrt((members @ (share * step * step)).max())
        if not shift and size < tolerance:
            minimum = _minimum(grand, point, step, drives, stiffness, None if drives_kt is None else factor)
            gain = minimum.sensitivity * _wall_gain(grand, point)
            if size * gain < tolerance or size > 0.9 * before:  # or rounding has taken over
                return minimum
        for minimum in known if not shift and size < 1 else ():
            gap = point.log_density + step - minimum.log_density
            if (members @ (share * gap * gap)).max() < (_CAPTURE / minimum.sensitivity) ** 2:
                return minimum

        before, ceiling = size, point.energy - drive @ point.mass
        ceiling += 1e-12 * point.mass @ (1 + np.abs(drive) + np.abs(point.log_density))  # rounding
        if shift and size < (tolerance if kicked else 0.01):  # near a saddle the gradient cannot lead away
            away = -stiffness @ (root * mode)
            step += 0.3 * away / np.abs(away).max() * (-1 if point.mass @ (residual * away) > 0 else 1)
            if not kicked:  # the valley may be too shallow and curved to descend in a straight line
                kicked, ceiling = True, ceiling + 0.01 * point.mass.sum()
        # Just below the ceiling, a density can pass it between two samples and open a false, bottomless well.
        headroom = point.headroom / 4
        slope = point.mass @ (residual * step)
        for halvings in range(30):
            trial = at(_advance(grand, point.log_density, step, 0.5**halvings), headroom)
            if trial and trial.energy - drive @ trial.mass <= ceiling + 1e-4 * 0.5**halvings * slope:
                point = trial
                break
        else:
            break
    raise StalledError(point)


def _minimum(
    grand: GrandPotential, point: Point, step: Real, drives: Real, stiffness: Real, factor: Real | None
) -> Minimum:
    log_density = point.log_density + step
    log_ions, share = grand.shares(log_density)
    totals = (grand.members * np.sqrt(share)).T
    if factor is None:  # with fixed numbers, a state can be a minimum where the free Hessian is indefinite
        responses = np.linalg.solve(scaled_hessian(stiffness, point.mass), totals)
    else:
        responses = _solve(factor, totals)
    masses = np.sqrt(point.mass)[:, None] * responses * np.sqrt(grand.members @ point.mass)
    slopes = grand.members.T - stiffness @ masses
    drive = drives @ grand.members
    omega = grand.mesh.copies * (point.energy + point.mass @ ((point.potential - drive) * step / 2 - drive))
    return Minimum(grand, point, log_density, drives, float(omega), log_ions, slopes, totals.T @ responses)

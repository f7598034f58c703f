"""Newton's method for a local minimum of the grand potential on one mesh.

Each step is damped by an Armijo line search. Where the Hessian is indefinite it gets a Levenberg shift, and
near a saddle the step also follows a negative-curvature direction. See Nocedal and Wright, Numerical
Optimization, chapter 3.

An unknown's mass is its density times its quadrature weight. Scaled by the square roots of the masses, the
Hessian is the identity plus the excess part (the stiffness), at any density.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, lapack
from scipy.special import wrightomega

from ..errors import ConvergenceError
from ..support.arrays import Real
from .grand_potential import GrandPotential, Iterate

_CAPTURE_RADIUS = 0.05
"""A step that ends this close to a known minimum, in ln ρ, is taken to lead there."""
_TRUSTED_STEP = 1.0
"""Beyond this change in ln ρ, the quadratic model cannot say where a step ends."""
_STAGNATION_RATIO = 0.9
"""Near a minimum steps shrink quadratically. One that shrinks by less than this is rounding error."""

_START_HEADROOM, _THINNED_HEADROOM = 0.01, 0.1
"""How far below full packing a start must be. One that has to be thinned is taken well clear of it."""
_START_ATTEMPTS = 40
"""Empirical: how often a start may be thinned or smoothed."""

_SHIFT_FACTOR = 1.5
"""The Levenberg shift over the most negative eigenvalue. Just above 1, the step would be unbounded."""
_SADDLE_STEP = 0.01
"""A shifted step this short means that the gradient is too small to lead away from a saddle."""
ESCAPE_STEP = 0.3
"""The largest change in ln ρ along a negative-curvature direction: clear of the saddle, but still local."""
_ESCAPE_RISE_KT = 0.01
"""Per ion, how far Ω may rise on first leaving a saddle, whose valley may be shallow and curved."""

_CORRECTOR_STEPS = 6
"""Empirical: a prediction that needs more than this is given up."""

_ARMIJO_FRACTION = 1e-4
"""The part of the predicted decrease that a step must achieve: the textbook value."""
_MAX_HALVINGS = 30
"""This leaves 10⁻⁹ of the step."""
_HEADROOM_KEPT = 0.25
"""The least part of the distance to full packing that a step leaves. Any closer, the packing can exceed 1
between two quadrature points, which opens a false, bottomless well."""
_MAX_RISE = 6
"""About the largest rise of ln ρ in one step, beyond the density at which ions begin to repel."""
_ROUNDING = 1e-12
"""The relative rounding error of a sum over some thousand unknowns."""


@dataclass(frozen=True, eq=False)
class Minimum:
    """A local minimum of Ω. Arrays by species cover those that are present."""

    grand: GrandPotential
    point: Iterate
    """The last iterate, one small step short of `log_density`."""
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

    def __init__(self, point: Iterate) -> None:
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
    """The lowest eigenvalue and its eigenvector, whose largest entry is made positive."""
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
    most = _MAX_RISE * math.sqrt(length) * (1 + u) - np.minimum(log_u, 0)
    rise = np.minimum((1 + u) * (length * step), most)
    target = log_u + u + rise
    return np.asarray(target - wrightomega(target) + grand.log_liquid)


def _projected_hessian(hessian: Real, totals: Real) -> Real:
    """The Hessian for changes at right angles to each row of `totals`, and the identity along those rows."""
    pushed = totals @ hessian
    cross = totals.T @ (pushed - (pushed @ totals.T + np.eye(len(totals))) @ totals / 2)
    return np.asarray(hessian - cross - cross.T)


def _wall_gain(grand: GrandPotential, point: Iterate) -> float:
    """How much the wall magnifies the error that the last step leaves in χ. It is 1 for metal.

    The wall makes the response of the charge a small difference of large numbers. The gain is the square root
    of the wall's eigenvalue in the scaled Hessian.
    """
    valences = grand.functional.liquid.valences[grand.mesh.species]
    return math.sqrt(1 + point.wall.curvature_kt_nm2 * grand.mesh.copies * (valences**2 @ point.mass))


class _NewtonStep(NamedTuple):
    """The Newton step from a point, with the linearisation that gave it."""

    change: Real
    """In ln ρ."""
    size: float
    """The root mean square of the change over a species' ions, for the species that changes most."""
    share: Real
    """Each unknown's part of its species' mass."""
    drive: Real
    """Of each unknown, before the step."""
    residual: Real
    drives_kt: Real
    """Of each species, after the step. At fixed numbers they are the Lagrange multipliers."""
    stiffness: Real
    factor: Real
    """The Cholesky factor of the scaled Hessian, after any projection and shift."""
    negative_mode: Real | None
    """The scaled Hessian's lowest eigenvector, or None if it is positive definite."""


def _point(
    grand: GrandPotential, log_density: Real, log_ions: Real | None, headroom: float
) -> Iterate | None:
    """Evaluates the densities, scaled first to the numbers of ions if those are fixed."""
    if log_ions is not None:
        log_density = log_density + (log_ions - grand.shares(log_density)[0]) @ grand.members
    return grand.at(log_density, headroom)


def _feasible_start(grand: GrandPotential, log_density: Real, log_ions: Real | None) -> Iterate:
    """Thins the start, or at fixed numbers flattens it, until the spheres fit."""
    if point := _point(grand, log_density, log_ions, _START_HEADROOM):
        return point
    for attempt in range(_START_ATTEMPTS):
        if log_ions is None:
            log_density, headroom = log_density - 0.05 * 1.5**attempt, _THINNED_HEADROOM
        else:
            log_density, headroom = 0.7 * log_density, _START_HEADROOM + _THINNED_HEADROOM / 2**attempt
        if point := _point(grand, log_density, log_ions, headroom):
            return point
    raise ConvergenceError("That many ions do not fit in the pore.")


def _levenberg_shift(hessian: Real) -> tuple[float, Real]:
    """Adds enough to the diagonal to make the Hessian positive definite. Returns that and the lowest mode."""
    lowest, mode = lowest_mode(hessian)
    shift = _SHIFT_FACTOR * abs(lowest) + _ROUNDING * np.abs(hessian).max()
    hessian[np.diag_indices_from(hessian)] += shift
    return shift, mode


def _newton_step(grand: GrandPotential, point: Iterate, drives_kt: Real | None) -> _NewtonStep:
    """The step at the given drives or, without any, at fixed numbers of ions."""
    members, share = grand.members, grand.shares(point.log_density)[1]
    drives = members @ (share * point.potential) if drives_kt is None else drives_kt
    drive = drives @ members
    residual = point.potential - drive
    stiffness = grand.stiffness(point)
    hessian = scaled_hessian(stiffness, point.mass)
    if drives_kt is None:
        hessian = _projected_hessian(hessian, members * np.sqrt(share))
    shift, negative_mode = 0.0, None
    if (factor := cholesky(hessian)) is None:
        shift, negative_mode = _levenberg_shift(hessian)
        if (factor := cholesky(hessian)) is None:
            raise StalledError(point)
    # Unscaling through the stiffness, not by dividing by the roots, is exact even where a mass underflows.
    root = np.sqrt(point.mass)
    change = (stiffness @ (root * _solve(factor, root * residual)) - residual) / (1 + shift)
    if drives_kt is None:
        mean_change = members @ (share * change)
        change, drives = change - mean_change @ members, drives - mean_change
    size = math.sqrt((members @ (share * change * change)).max())
    return _NewtonStep(change, size, share, drive, residual, drives, stiffness, factor, negative_mode)


def _known_destination(known: Sequence[Minimum], point: Iterate, step: _NewtonStep) -> Minimum | None:
    """The known minimum that the step leads into, if there is one."""
    if step.size < _TRUSTED_STEP:
        for minimum in known:
            gap = point.log_density + step.change - minimum.log_density
            mean_square = (minimum.grand.members @ (step.share * gap * gap)).max()
            if mean_square < (_CAPTURE_RADIUS / minimum.sensitivity) ** 2:
                return minimum
    return None


def _step_off_saddle(point: Iterate, step: _NewtonStep, negative_mode: Real) -> _NewtonStep:
    """Adds a move along the negative-curvature direction, in the sense that goes downhill."""
    direction = -step.stiffness @ (np.sqrt(point.mass) * negative_mode)
    sense = -1 if point.mass @ (step.residual * direction) > 0 else 1
    return step._replace(change=step.change + ESCAPE_STEP * direction / np.abs(direction).max() * sense)


def _armijo_line_search(
    grand: GrandPotential, point: Iterate, step: _NewtonStep, log_ions: Real | None, allowed_rise: float
) -> Iterate:
    """Halves the step until Ω falls by enough."""
    drive = step.drive
    rounding = _ROUNDING * point.mass @ (1 + np.abs(drive) + np.abs(point.log_density))
    highest = point.energy - drive @ point.mass + rounding + allowed_rise
    slope = point.mass @ (step.residual * step.change)
    headroom = _HEADROOM_KEPT * point.headroom
    for halvings in range(_MAX_HALVINGS):
        length = 0.5**halvings
        trial = _point(grand, _advance(grand, point.log_density, step.change, length), log_ions, headroom)
        if trial and trial.energy - drive @ trial.mass <= highest + _ARMIJO_FRACTION * length * slope:
            return trial
    raise StalledError(point)


def _minimum(
    grand: GrandPotential, point: Iterate, step: _NewtonStep, fixed_numbers: bool, long_step: bool = False
) -> Minimum:
    """Takes the last step, and finds the linear response to the drives from the same Hessian.

    After a long step, χ is wholly that of the point before it, so that the wall does not magnify its error.
    """
    log_density = point.log_density + step.change
    log_ions, share = grand.shares(log_density)
    totals = (grand.members * np.sqrt(step.share if long_step else share)).T
    if fixed_numbers:  # the response needs the unprojected Hessian, which may be indefinite
        responses = np.linalg.solve(scaled_hessian(step.stiffness, point.mass), totals)
    else:
        responses = _solve(step.factor, totals)
    masses = np.sqrt(point.mass)[:, None] * responses * np.sqrt(grand.members @ point.mass)
    slopes = grand.members.T - step.stiffness @ masses
    drive = step.drives_kt @ grand.members
    omega = point.energy + point.mass @ ((point.potential - drive) * step.change / 2 - drive)
    omega_kt_nm2, softness = float(grand.mesh.copies * omega), totals.T @ responses
    if long_step:
        shrinkage = np.exp((grand.shares(point.log_density)[0] - log_ions) / 2)  # √(N before / N after)
        softness *= shrinkage[:, None] * shrinkage
    return Minimum(grand, point, log_density, step.drives_kt, omega_kt_nm2, log_ions, slopes, softness)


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
    point = _feasible_start(grand, log_density, log_ions)
    previous_size, left_a_saddle = math.inf, False
    for _ in range(max_steps):
        step, allowed_rise = _newton_step(grand, point, drives_kt), 0.0
        if step.negative_mode is None:
            if step.size < tolerance:
                minimum = _minimum(grand, point, step, fixed_numbers=drives_kt is None)
                error = step.size * (minimum.sensitivity * _wall_gain(grand, point))
                if error < tolerance or step.size > _STAGNATION_RATIO * previous_size:
                    return minimum
            if destination := _known_destination(known, point, step):
                return destination
        elif step.size < (tolerance if left_a_saddle else _SADDLE_STEP):
            step = _step_off_saddle(point, step, step.negative_mode)
            allowed_rise = 0.0 if left_a_saddle else _ESCAPE_RISE_KT * point.mass.sum()
            left_a_saddle = True
        point, previous_size = _armijo_line_search(grand, point, step, log_ions, allowed_rise), step.size
        del step  # frees two matrices before the next are built
    raise StalledError(point)


def correct(grand: GrandPotential, log_density: Real, drives_kt: Real, tolerance: float) -> Minimum | None:
    """The minimum beside a prediction, or None unless Ω is convex along a short way to it.

    The tolerance is on the last step. The response is about that far off, and the densities by its square.
    """
    if (point := grand.at(log_density, _START_HEADROOM)) is None:
        return None
    with suppress(StalledError):
        for _ in range(_CORRECTOR_STEPS):
            step = _newton_step(grand, point, drives_kt)
            if step.negative_mode is not None:
                break
            if step.size < tolerance:
                minimum = _minimum(grand, point, step, fixed_numbers=False, long_step=True)
                if step.size * minimum.sensitivity < tolerance:
                    return minimum
            point = _armijo_line_search(grand, point, step, None, 0.0)
            del step  # frees two matrices before the next are built
    return None

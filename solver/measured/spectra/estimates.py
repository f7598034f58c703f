"""A minimum's parameters with their standard errors, and whether the data determine them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...support.arrays import Complex, Real
from .objective import Objective
from .residuals import relative_residuals

Status = Literal["fitted", "fixed", "at bound", "not determined"]

NOISE_FLOOR = 1e-5
"""Empirical: a smaller relative misfit counts as this one."""
_LARGEST_RELATIVE_ERROR = 0.5
"""Beyond this, a value lies within two standard errors of zero, and is not determined."""
_BOUND_REACH = 1e-3
"""Of a coordinate's scale. The descent approaches a bound without reaching it, so closer counts as on it."""
_NEGLIGIBLE_EFFECT = 0.05
"""Of the noise. An amount that changes the residuals by less counts as zero."""
_RIVAL_VARIANCES = 4
"""Δχ² at two standard errors. Another minimum within this fits the data as well as the best."""
_LEAST_SINGULAR_VALUE = 1e-12
"""Gives parameters that the data cannot separate a huge error rather than an infinite one."""


@dataclass(frozen=True)
class Parameter:
    label: str
    value: float
    standard_error: float | None
    """None where it would mean nothing: for a value that is fixed, at a bound, or without any effect."""
    unit: str
    status: Status


class Estimates:
    """The parameters at the best minimum, with their standard errors.

    The covariance is s² (JᵀJ)⁻¹, where s² is the sum of squares per degree of freedom.
    """

    def __init__(self, problem: Objective, minima: Sequence[Real]) -> None:
        self.problem = problem
        cost, jacobian = problem.cost(minima[0]), problem.jacobian(minima[0])
        variance = max(cost / (2 * len(problem.spectrum) - problem.free.sum()), NOISE_FLOOR**2)
        noise, sensitivities = math.sqrt(variance), np.linalg.norm(jacobian, axis=0)

        self.point = point = _snapped_to_bounds(problem, minima[0], sensitivities, noise)
        self.at_bound = (point == problem.low) | (point == problem.high)
        self.without_effect = np.zeros(len(point), bool)
        for amount, shape in problem.coordinates.shapes.items():
            self.without_effect[shape] = point[amount] == 0

        # A parameter at a bound stays in the covariance, since it adds to the errors of the others.
        active = problem.free & ~self.without_effect & (sensitivities > 0)
        norms = sensitivities[active]
        _, singular, directions = np.linalg.svd(jacobian[:, active] / norms, full_matrices=False)
        self._root = np.zeros((len(point), len(singular)))
        """A square root of the covariance matrix."""
        self._root[active] = noise * directions.T / singular.clip(_LEAST_SINGULAR_VALUE) / norms[:, None]
        rival_cost = cost + _RIVAL_VARIANCES * variance
        self._rivals = [other - point for other in minima[1:] if problem.cost(other) < rival_cost]

    @property
    def residuals(self) -> Complex:
        return relative_residuals(self.problem.spectrum, self.problem.model.impedance(self.point))

    def _error(self, weights: Real) -> float:
        """Of a sum of coordinates. Another minimum that fits as well must lie within two errors."""
        rivals = (abs(float(weights @ rival)) / 2 for rival in self._rivals)
        return max([float(np.linalg.norm(weights @ self._root)), *rivals])

    def parameter(self, name: str) -> Parameter:
        coordinates = self.problem.coordinates
        index, allowed = list(coordinates.ranges).index(name), coordinates.ranges[name]
        label, unit = allowed.field, self.problem.spectrum.unit_of(allowed.unit)
        value = float(coordinates.values(self.point)[index])
        if name in self.problem.fixed:
            return Parameter(label, self.problem.fixed[name], None, unit, "fixed")
        if self.without_effect[index] or self.at_bound[index]:
            value = float(f"{value:.12g}")  # a bound, less the rounding of its logarithm
            status: Status = "not determined" if self.without_effect[index] else "at bound"
            return Parameter(label, value, None, unit, status)
        error = self._error(np.eye(len(self.point))[index])
        if index in coordinates.logarithmic:
            error *= value
        elif index == coordinates.spread:  # the coordinate is its square
            error *= 1 / (2 * value)
        return Parameter(label, value, error, unit, _status(error / abs(value) if value else math.inf))

    def product(self, label: str, unit: str, factor: float, powers: Mapping[int, int]) -> Parameter:
        """The quantity factor × Π value^power, over some of the logarithmic coordinates."""
        weights = np.zeros(len(self.point))
        weights[list(powers)] = list(powers.values())
        value, unit = factor * math.exp(weights @ self.point), self.problem.spectrum.unit_of(unit)
        moving = self.problem.free & (weights != 0)
        if not moving.any():
            return Parameter(label, value, None, unit, "fixed")
        if (moving & self.at_bound).any():
            return Parameter(label, value, None, unit, "at bound")
        return Parameter(label, value, value * self._error(weights), unit, _status(self._error(weights)))


def _snapped_to_bounds(problem: Objective, minimum: Real, sensitivities: Real, noise: float) -> Real:
    """The minimum, with each coordinate that is negligibly far from a bound put on it."""
    point, spread = minimum.copy(), problem.coordinates.spread
    reach = _BOUND_REACH * problem.scale
    may_be_zero = [spread, *problem.coordinates.amounts]
    reach[may_be_zero] = _NEGLIGIBLE_EFFECT * noise / sensitivities[may_be_zero].clip(1e-100)
    reach[spread] = min(reach[spread], _BOUND_REACH)
    for bound in (problem.low, problem.high):
        np.copyto(point, bound, where=np.abs(point - bound) < reach)
    return point


def _status(relative_error: float) -> Status:
    return "fitted" if relative_error < _LARGEST_RELATIVE_ERROR else "not determined"

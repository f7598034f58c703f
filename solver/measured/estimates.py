"""A minimum's parameters with their standard errors, and whether the data determine them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..support.arrays import Complex, Real
from .objective import Objective
from .residuals import relative_residuals

Status = Literal["fitted", "fixed", "at bound", "not determined"]

NOISE_FLOOR = 1e-5
"""The accuracy of the model itself: a smaller misfit tells nothing more."""
_LARGEST_RELATIVE_ERROR = 0.5


@dataclass(frozen=True)
class Parameter:
    label: str
    value: float
    standard_error: float | None
    """None where it would mean nothing: for a value that is fixed, at a bound, or without any effect."""
    unit: str
    status: Status


class Estimates:
    """The covariance is s² (JᵀJ)⁻¹, where s² is the sum of squares per degree of freedom."""

    def __init__(self, problem: Objective, minima: Sequence[Real]) -> None:
        self.problem, coordinates = problem, problem.coordinates
        self.point = point = minima[0].copy()
        cost = problem.cost(point)
        variance = max(cost / (2 * len(problem.spectrum) - problem.free.sum()), NOISE_FLOOR**2)
        effects = np.linalg.norm(jacobian := problem.jacobian(point), axis=0)

        # The descent nears a bound without reaching it.
        reach = 1e-3 * problem.scale
        from_zero = [coordinates.spread, *coordinates.amounts]
        reach[from_zero] = 0.05 * math.sqrt(variance) / effects[from_zero].clip(1e-100)
        reach[coordinates.spread] = min(reach[coordinates.spread], 1e-3)
        for bound in (problem.low, problem.high):
            np.copyto(point, bound, where=np.abs(point - bound) < reach)
        self.at_bound = (point == problem.low) | (point == problem.high)
        self.idle = np.zeros(len(point), bool)
        for amount, shape in coordinates.shapes.items():
            self.idle[shape] = point[amount] == 0

        # A parameter at a bound stays in: the others are uncertain by what it could take from them.
        active = problem.free & ~self.idle & (effects > 0)
        _, singular, directions = np.linalg.svd(jacobian[:, active] / effects[active], full_matrices=False)
        self._root = np.zeros((len(point), len(singular)))
        self._root[active] = math.sqrt(variance) * directions.T / singular.clip(1e-12) / effects[active, None]
        self._rivals = [other - point for other in minima[1:] if problem.cost(other) < cost + 4 * variance]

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
        if self.idle[index] or self.at_bound[index]:
            value = float(f"{value:.12g}")  # a bound, less the rounding of its logarithm
            return Parameter(label, value, None, unit, "not determined" if self.idle[index] else "at bound")
        error = self._error(np.eye(len(self.point))[index])
        error *= (
            value
            if index in coordinates.logarithmic
            else 1 / (2 * value)
            if index == coordinates.spread
            else 1
        )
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


def _status(relative_error: float) -> Status:
    return "fitted" if relative_error < _LARGEST_RELATIVE_ERROR else "not determined"

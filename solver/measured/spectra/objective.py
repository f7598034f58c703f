"""The weighted least-squares problem of any circuit: its coordinates, its bounds and a local descent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from ...support.arrays import Complex, Real
from ...support.limits import Range
from .residuals import relative_residuals, stacked
from .spectrum import Spectrum

Bounds = Mapping[str, tuple[float, float]]

_SEARCH_POINTS = 100
"""Empirical: a longer spectrum is thinned to this many points for the search."""
_INSIDE_BOUNDS = 1e-6
"""In scaled coordinates. The trust-region method has to start strictly inside its bounds."""
_STEP_TOLERANCE, _GRADIENT_TOLERANCE = 1e-10, 1e-14
"""So small that a descent's `Effort` is nearly always what ends it."""


class Effort(NamedTuple):
    """When a descent ends: after this many evaluations, or when the cost falls by less than this fraction."""

    evaluations: int
    tolerance: float


@dataclass(frozen=True)
class Coordinates:
    """What a search moves in: logarithms of scales, and the square of the spread, on which Z depends."""

    ranges: Mapping[str, Range]
    logarithmic: list[int]
    spread: int
    amounts: list[int]
    """Resistances and inductances, which may be zero."""
    shapes: Mapping[int, list[int]]
    """The coordinates that have no effect while an amount is zero."""

    def of(self, values: Real) -> Real:
        point = np.array(values, dtype=float)
        point[self.logarithmic] = np.log(point[self.logarithmic])
        point[self.spread] **= 2
        return point

    def values(self, point: Real) -> Real:
        values = point.copy()
        values[self.logarithmic] = np.exp(values[self.logarithmic])
        values[self.spread] **= 0.5
        return values


class Model(Protocol):
    def impedance(self, point: Real) -> Complex: ...

    def jacobian(self, point: Real) -> Complex: ...


class Objective:
    """The sum of |Z_fit − Z|² / |Z|², as a function of the coordinates that are not fixed."""

    def __init__(
        self,
        spectrum: Spectrum,
        model: Model,
        coordinates: Coordinates,
        bounds: Bounds,
        fixed: Mapping[str, float],
    ) -> None:
        """Without bounds of its own, an amount has no upper one, and another parameter has its range."""
        self.spectrum, self.model, self.coordinates, self.fixed = spectrum, model, coordinates, fixed
        self.modulus, self.omega = np.abs(spectrum.impedance), 2 * np.pi * spectrum.frequency_hz
        self.log_times: Real = -np.log([self.omega.max(), self.omega.min()])
        """ln(1/ω) at the highest and the lowest measured frequency."""
        self.scale = np.ones(len(coordinates.ranges))
        amount_scales = {"Ω": self.modulus.min(), "H": (self.modulus / self.omega).min()}
        ends = {}
        for index, (name, allowed) in enumerate(coordinates.ranges.items()):
            ends[name] = allowed.low, allowed.high
            if index in coordinates.amounts:
                ends[name], self.scale[index] = (0, np.inf), amount_scales[allowed.unit]
        ends |= {**bounds, **{name: (value, value) for name, value in fixed.items()}}
        low, high = np.array(list(ends.values())).T
        self.low, self.high = coordinates.of(low), coordinates.of(high)
        self.free = self.low < self.high

    def residuals(self, point: Real) -> Real:
        return stacked(relative_residuals(self.spectrum, self.model.impedance(point)))

    def jacobian(self, point: Real) -> Real:
        return stacked(self.model.jacobian(point) / self.modulus[:, None])

    def cost(self, point: Real) -> float:
        return float(np.sum(self.residuals(point) ** 2))

    def axis(self, index: int, values: Real) -> Real:
        """The distinct values of one coordinate for a grid, moved inside its bounds."""
        return np.unique(np.clip(values, self.low[index], self.high[index]))

    def arc_nodes(self, times: int, exponents: Sequence[float]) -> list[tuple[float, float]]:
        """The contact arcs of a grid, as ln τ and exponent. An arc must peak within the band."""
        (fastest, slowest), names = self.log_times, list(self.coordinates.ranges)
        log_times = self.axis(names.index("contact_tau_s"), np.linspace(fastest, slowest - 1, times))
        return list(product(log_times, self.axis(names.index("contact_exponent"), np.array(exponents))))

    def descend(self, start: Real, effort: Effort, holding: int | None = None) -> Real:
        """The local minimum below `start`. The coordinate `holding` keeps its value."""
        free = self.free & (np.arange(len(start)) != holding)
        scale = self.scale[free]

        def point_at(scaled: Real) -> Real:
            point = start.copy()
            point[free] = scaled * scale
            return point

        if not free.any():
            return start
        low, high = self.low[free] / scale, self.high[free] / scale
        found = scipy.optimize.least_squares(
            lambda scaled: self.residuals(point_at(scaled)),
            np.clip(start[free] / scale, low + _INSIDE_BOUNDS, high - _INSIDE_BOUNDS),
            lambda scaled: self.jacobian(point_at(scaled))[:, free] * scale,
            bounds=(low, high),
            max_nfev=effort.evaluations,
            ftol=effort.tolerance,
            xtol=_STEP_TOLERANCE,
            gtol=_GRADIENT_TOLERANCE,
        )
        return point_at(found.x)


def thinned(spectrum: Spectrum) -> Spectrum:
    """Enough of its points to search on."""
    if len(spectrum) <= _SEARCH_POINTS:
        return spectrum
    rows = np.argsort(spectrum.frequency_hz)[np.linspace(0, len(spectrum) - 1, _SEARCH_POINTS).astype(int)]
    return Spectrum(spectrum.frequency_hz[rows], spectrum.impedance[rows])

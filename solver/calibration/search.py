"""Least squares over runs, the uncertainties, and the choice of what the data determine.

A run's residuals are divided by the root of their number, so a long run counts no more than a short one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import scipy

from ..cell import Resolution
from ..errors import ConvergenceError, InputError
from ..support.arrays import Real
from .cells import Cells
from .curves import relative_residuals, responses, shortened
from .parameters import ARC_SHAPE, ARC_TIME, LEADS, PARAMETERS, SLOPE, Values
from .runs import MeasuredCurve
from .spectra import SpectraMisfit

_SPECTRUM_STEP, _CURVE_STEP = 1e-5, 0.03
"""For differences. A run in time has an error of its own, so its step must be long."""
_COARSE = Resolution(0.5)
"""Enough for the derivatives of a curve."""
_ONLY_IN_SPECTRA = (LEADS, ARC_TIME, ARC_SHAPE)
_CURVE_WEIGHT = 2.0
"""Empirical. It offsets the stress that a spectrum's residuals put on Z′."""
_PULL = 1e-4
"""Towards the start, per unit of a coordinate. It only keeps an undetermined parameter from drifting."""
_SPECTRA_LIMITS, _CURVES_LIMITS = (1e-4, 40), (1e-2, 14)
"""The relative gain at which a search ends, and its most trials."""
_MARGIN = 0.05
"""Between a start and a bound. From on a bound, SciPy's first steps are so short that it stops."""
_RIDGE = 1e-14
_NEIGHBOURS = 11
"""Over so many points, a residual's usual size is taken."""
SOLVER_ERROR = 1e-3
"""No run counts as closer than this RMS, which is about the model's own numerical error."""


class Solution(NamedTuple):
    values: Values
    free: list[str]
    residuals: list[Real]
    """Of each run."""
    jacobian: Real

    @property
    def costs(self) -> Real:
        """The squared error of each run."""
        return np.array([each @ each for each in self.residuals])

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    def standard_errors(self, names: Sequence[str]) -> dict[str, float]:
        """Of these coordinates with the others held, by the sandwich estimate."""
        jacobian = self.jacobian[:, [self.free.index(name) for name in names]]
        variances = np.concatenate(list(map(_variances, self.residuals)))
        left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
        influences = right.T @ (left / (singular + _RIDGE)).T
        spare = len(variances) / max(len(variances) - len(names), 1)
        return dict(zip(names, np.sqrt(spare * influences**2 @ variances).tolist(), strict=True))


def _variances(residuals: Real) -> Real:
    """Residuals that follow their neighbours carry less information: (1 + ρ)/(1 − ρ) times less."""
    count = len(residuals)
    local = scipy.ndimage.uniform_filter1d(residuals**2, _NEIGHBOURS).clip(SOLVER_ERROR**2 / count)
    scaled = residuals / np.sqrt(local)
    following = max(float(scaled[1:] @ scaled[:-1] / max(scaled @ scaled, count)), 0.0)
    return np.asarray(local * min((1 + following) / (1 - following), count))


@dataclass(frozen=True)
class Search:
    """The least-squares problem of one sample's spectra and curves."""

    cells: Cells
    spectra: SpectraMisfit
    curves: Sequence[MeasuredCurve]
    steepest_f_m2_v: float
    tick: Callable[[], None]
    """Called at every step, for progress and for cancelling."""

    def _curve_residuals(
        self, trials: Sequence[Values], resolution: Resolution, is_shortened: bool = False
    ) -> list[Real]:
        """For each curve, a row for each trial."""
        found = []
        for curve in self.curves:
            self.tick()
            try:
                rows = responses(self.cells, trials, shortened(curve) if is_shortened else curve, resolution)
            except InputError as error:
                raise InputError(f"{curve.name or 'A curve'}: {error}") from None
            found.append(
                relative_residuals(curve, np.array(rows)) * _CURVE_WEIGHT / np.sqrt(len(curve.times_s))
            )
        return found

    def residuals(self, values: Values) -> list[Real]:
        curves = self._curve_residuals([values], self.cells.base.resolution)
        return [*self.spectra.residuals(values), *(rows[0] for rows in curves)]

    def _high(self, name: str) -> float:
        return self.steepest_f_m2_v if name == SLOPE else PARAMETERS[name].high

    def _trials(self, values: Values, free: Sequence[str], step: float) -> tuple[list[Values], Real]:
        """The values, and then the same with each parameter moved by its step."""
        trials, steps = [values], []
        for name in free:
            parameter = PARAMETERS[name]
            here = parameter.coordinate(values[name])
            steps.append(step if here + step < parameter.coordinate(self._high(name)) else -step)
            trials.append(values | {name: parameter.value(here + steps[-1])})
        return trials, np.array(steps)

    def jacobian(self, values: Values, free: Sequence[str]) -> Real:
        self.tick()
        trials, steps = self._trials(values, free, _SPECTRUM_STEP)
        rows = np.array([np.concatenate([[], *self.spectra.residuals(each)]) for each in trials])
        blocks = [(rows[1:] - rows[0]).T / steps]
        is_felt = np.array([name not in _ONLY_IN_SPECTRA for name in free])
        trials, steps = self._trials(values, list(compress(free, is_felt)), _CURVE_STEP)
        for rows in self._curve_residuals(trials, _COARSE, is_shortened=True):
            blocks.append(np.zeros((rows.shape[1], len(free))))
            blocks[-1][:, is_felt] = (rows[1:] - rows[0]).T / steps
        return np.vstack(blocks)

    def solve(self, start: Values, free: Sequence[str]) -> Solution:
        parameters = [PARAMETERS[name] for name in free]
        lows = np.array([each.coordinate(each.low) for each in parameters])
        highs = np.array([PARAMETERS[name].coordinate(self._high(name)) for name in free])
        first = np.array([PARAMETERS[name].coordinate(start[name]) for name in free]).clip(
            lows + _MARGIN, highs - _MARGIN
        )

        def values_at(moves: Real) -> Values:
            coordinates = zip(free, (first + moves).tolist(), strict=True)
            return start | {name: PARAMETERS[name].value(coordinate) for name, coordinate in coordinates}

        at_start = self.residuals(values_at(np.zeros(len(free))))
        ends = np.cumsum([len(each) for each in at_start])

        def misfit(moves: Real) -> Real:
            try:
                found = self.residuals(values_at(moves)) if moves.any() else at_start
            except InputError, ConvergenceError:  # such a cell cannot follow the protocol
                return np.full(ends[-1] + len(free), np.inf)
            return np.concatenate([*found, _PULL * moves])

        def derivatives(moves: Real) -> Real:
            return np.vstack([self.jacobian(values_at(moves), free), _PULL * np.eye(len(free))])

        gain, most = _CURVES_LIMITS if self.curves else _SPECTRA_LIMITS
        bounds = lows - first, highs - first
        found = scipy.optimize.least_squares(
            misfit, np.zeros(len(free)), derivatives, bounds, ftol=gain, xtol=gain, gtol=None, max_nfev=most
        )
        return Solution(values_at(found.x), list(free), np.split(found.fun, ends)[:-1], found.jac[: ends[-1]])

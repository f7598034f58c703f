"""The paper's scheme: finite volumes, minmod reconstruction, upwind fluxes and forward Euler."""

import math

import numpy as np

from ..errors import ConvergenceError, InputError
from ..support.arrays import Real
from .allowed import DEFAULT_STEPS, STEPS
from .grid import Grid
from .programmes import Sine
from .states import States

_MAX_STEPS = 500_000
_MARGIN = 0.9


def minmod(first: Real, second: Real) -> Real:
    return np.asarray(np.maximum(np.minimum(first, second), 0) + np.minimum(np.maximum(first, second), 0))


class Explicit:
    """With `steps=None`, takes the default number of steps per period, or as many more as it needs."""

    def __init__(self, states: States, grid: Grid, programme: Sine, steps: int | None) -> None:
        self._states, self._grid, self._programme = states, grid, programme
        cells, period_s = len(grid.widths_m), programme.period_s
        self._ions = self._earlier = np.tile(states.mouth(programme.start_v), (cells, 1))
        self._time_s = self._earlier_s = 0.0
        self._steps = 0

        fastest_m2_s = states.fastest_m2_s(states.mouth(np.linspace(*programme.range_v, cells + 1)))
        falls = -np.diff(np.eye(cells + 1)[:, 1:], axis=0) / grid.gaps_m
        stable_s = 2 / (fastest_m2_s * np.abs(np.linalg.eigvals(grid.rates(falls))).max())
        # The limit that does not depend on the frequency is that of an even grid.
        even_s = _MARGIN * (grid.faces_m[-1] / cells) ** 2 / (2 * fastest_m2_s)
        self.step_s: float = min(even_s, period_s / (steps or DEFAULT_STEPS))
        if steps is None:
            self.step_s = min(self.step_s, _MARGIN * stable_s)
        self._limit_m2_s = fastest_m2_s * stable_s / self.step_s
        choice = f"with {cells} cells at {1 / period_s:.4g} Hz"
        needed = math.ceil(period_s / min(self.step_s, _MARGIN * stable_s))
        if self.step_s > stable_s:
            raise ConvergenceError(
                f"The explicit scheme is unstable {choice} and {steps} steps per period: "
                f"take {needed} steps, or fewer cells."
            )
        if period_s / self.step_s > 1.0001 * STEPS.high:
            raise InputError(
                f"The explicit scheme needs {needed} steps per period {choice}, and at most {STEPS.high:g} "
                "are allowed: take fewer cells, or the implicit scheme."
            )

    def _step(self) -> None:
        grid, states = self._grid, self._states
        ions = np.concatenate([states.mouth(self._programme.voltage_v(self._time_s))[None], self._ions])
        excess = states.excess_kt(ions)
        self._steps += 1
        too_fast = self._steps % 20 == 0 and states.fastest_m2_s(ions) > 1.05 * self._limit_m2_s
        if excess is None or too_fast or self._steps > _MAX_STEPS:
            raise ConvergenceError("The explicit scheme became unstable: take more steps, or fewer cells.")
        potentials_kt = excess[0] + np.log(ions)
        velocities = states.diffusivities_m2_s * (potentials_kt[:-1] - potentials_kt[1:]) / grid.gaps_m
        gradients = (ions[1:] - ions[:-1]) / grid.gaps_m
        offsets = np.zeros_like(ions)  # none at the mouth, which is a point, or beside the cap
        offsets[1:-1] = minmod(gradients[:-1], gradients[1:]) * grid.widths_m[:-1] / 2
        fluxes = velocities * np.where(velocities >= 0, (ions + offsets)[:-1], (ions - offsets)[1:])
        emptying = max((velocities[1:] / grid.widths_m[:-1]).max(), (-velocities / grid.widths_m).max())
        step_s = self.step_s / max(1.0, 2 * emptying * self.step_s)  # the CFL condition, for positivity
        self._earlier, self._earlier_s = self._ions, self._time_s
        self._ions, self._time_s = self._ions + step_s * grid.rates(fluxes), self._time_s + step_s

    def ions(self, time_s: float) -> Real:
        """The ions in each cell at a time no earlier than the last."""
        while self._time_s <= time_s:
            self._step()
        share = (time_s - self._earlier_s) / (self._time_s - self._earlier_s)
        return self._earlier + share * (self._ions - self._earlier)

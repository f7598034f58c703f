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
"""Over all periods together. This bounds the time of a run."""
_MARGIN = 0.9
"""The part of the stability limit that a step may take, since the limit is estimated from the mouth alone."""
_STEPS_PER_CHECK = 20
"""Checking stability costs more than a step does."""
_ALLOWED_EXCESS = 1.05
"""How far past the stability limit a run may stray before it is stopped."""


def minmod(first: Real, second: Real) -> Real:
    return np.asarray(np.maximum(np.minimum(first, second), 0) + np.minimum(np.maximum(first, second), 0))


def _stability_limit_s(grid: Grid, diffusivity_m2_s: float) -> float:
    """Forward Euler's longest stable step: 2 over the spectral radius of the diffusion operator."""
    unit_fluxes = -np.diff(np.eye(len(grid.widths_m) + 1)[:, 1:], axis=0) / grid.gaps_m
    return float(2 / (diffusivity_m2_s * np.abs(np.linalg.eigvals(grid.rates(unit_fluxes))).max()))


class Explicit:
    """The paper's time stepper, for a sine.

    With `steps=None`, takes the default number of steps per period, or as many more as it needs.
    """

    def __init__(self, states: States, grid: Grid, programme: Sine, steps: int | None) -> None:
        self._states, self._grid, self._programme = states, grid, programme
        cells, period_s = len(grid.widths_m), programme.period_s
        self._ions = self._previous = np.tile(states.mouth(programme.start_v), (cells, 1))
        self._time_s = self._previous_s = 0.0
        self._steps = 0

        fastest_m2_s = states.fastest_m2_s(states.mouth(np.linspace(*programme.range_v, cells + 1)))
        stable_s = _stability_limit_s(grid, fastest_m2_s)
        # The limit that does not depend on the frequency is that of an even grid.
        even_s = _MARGIN * (grid.faces_m[-1] / cells) ** 2 / (2 * fastest_m2_s)
        self.step_s: float = min(even_s, period_s / (steps or DEFAULT_STEPS))
        if steps is None:
            self.step_s = min(self.step_s, _MARGIN * stable_s)
        self._limit_m2_s = fastest_m2_s * stable_s / self.step_s
        choice = f"with {cells} cells at {1 / period_s:.4g} Hz"
        needed = math.ceil(period_s / min(self.step_s, _MARGIN * stable_s))
        if self.step_s > stable_s:
            remedy = f"{needed} steps, or fewer cells" if needed <= STEPS.high else "fewer cells"
            raise ConvergenceError(
                f"The explicit scheme is unstable {choice} and {steps} steps per period: take {remedy}."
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
        if self._steps > _MAX_STEPS:
            raise ConvergenceError(
                f"The explicit scheme did not become periodic within {_MAX_STEPS:,} steps: "
                "take fewer steps per period, fewer cells, or the implicit scheme."
            )
        check_is_due = self._steps % _STEPS_PER_CHECK == 0
        too_fast = check_is_due and states.fastest_m2_s(ions) > _ALLOWED_EXCESS * self._limit_m2_s
        if excess is None or too_fast:
            raise ConvergenceError("The explicit scheme became unstable: take more steps, or fewer cells.")
        potentials_kt = excess[0] + np.log(ions)
        diffusivities_m2_s = states.diffusivities_m2_s * states.face_factors(ions)
        velocities = diffusivities_m2_s * (potentials_kt[:-1] - potentials_kt[1:]) / grid.gaps_m
        gradients = (ions[1:] - ions[:-1]) / grid.gaps_m
        offsets = np.zeros_like(ions)  # none at the mouth, which is a point, or beside the cap
        offsets[1:-1] = minmod(gradients[:-1], gradients[1:]) * grid.widths_m[:-1] / 2
        fluxes = velocities * np.where(velocities >= 0, (ions + offsets)[:-1], (ions - offsets)[1:])
        outflow_per_s = max((velocities[1:] / grid.widths_m[:-1]).max(), (-velocities / grid.widths_m).max())
        step_s = self.step_s / max(1.0, 2 * outflow_per_s * self.step_s)  # the CFL condition, for positivity
        self._previous, self._previous_s = self._ions, self._time_s
        self._ions, self._time_s = self._ions + step_s * grid.rates(fluxes), self._time_s + step_s

    def ions(self, time_s: float) -> Real:
        """The ions in each cell at a time no earlier than the last."""
        while self._time_s <= time_s:
            self._step()
        share = (time_s - self._previous_s) / (self._time_s - self._previous_s)
        return self._previous + share * (self._ions - self._previous)

"""The default scheme: Scharfetter and Gummel's fluxes, integrated by SciPy's adaptive BDF method.

The flux −D (∂N/∂x + N ∂excess/∂x) is linear in N and draws nothing from an empty cell, however steep the
potentials are. The unknowns are the numbers themselves, so the integrator conserves them.
"""

import numpy as np
import scipy
from scipy.special import exprel

from ..errors import ConvergenceError
from ..support.arrays import Real
from .grid import Grid
from .programmes import Programme, Step
from .states import States

_MAX_STEPS = 30_000
"""This bounds the time of a run that has stalled."""
_STEPS_PER_CHECK = 4
"""How often to check that no cell has become unstable, which costs an eigenproblem per cell."""
_LEAST_STEPS_PER_PERIOD = 16
"""So that the integrator cannot step over a whole swing of the voltage."""
_LOST_ACCURACY = 100
"""A number of ions that is this many tolerances below zero is not an ordinary integration error."""


def _left_share(rises: Real) -> Real:
    """1 − d ln exprel(x)/dx: how far the logarithmic mean of exp(a) and exp(a + x) follows the first."""
    shares = np.full_like(rises, 0.5)
    np.divide(1 - 1 / exprel(rises), rises, out=shares, where=np.abs(rises) > 1e-6)
    return shares


class Implicit:
    """The integrator's unknown, `change`, is each cell's ions less those at rest, as a flat array."""

    def __init__(self, states: States, grid: Grid, programme: Programme, tolerance: float) -> None:
        self._states, self._grid, self._programme = states, grid, programme
        cells = len(grid.widths_m)
        self._rest = np.tile(states.mouth(programme.start_v), (cells, 1))
        self._bulk_conductances = states.diffusivities_m2_s / grid.gaps_m
        self._absolute_tolerances = tolerance * np.maximum(1 - states.least, 0.01 * min(states.reach_kt, 1))
        self._tolerance, self._steps, self._legs, self._origin_s = tolerance, 0, 0, 0.0
        states.check_stable(self._with_mouth(0.0, np.zeros(self._rest.size)))
        self._start_leg(np.zeros(self._rest.size))

    def _start_leg(self, change: Real) -> None:
        """Starts afresh where the voltage turns a corner. The integrator counts time from there."""
        leg_s = self._programme.leg_s
        self._origin_s = self._legs * leg_s if self._legs else 0.0
        self._legs += 1
        fastest = self._conductances(self._with_mouth(0.0, change))[0].max()
        self._solver = scipy.integrate.BDF(
            self._rates,
            0.0,
            change,
            leg_s,
            first_step=1e-4 * min(self._grid.widths_m[0, 0] / fastest, leg_s),
            max_step=self._programme.period_s / _LEAST_STEPS_PER_PERIOD,
            rtol=self._tolerance,
            atol=np.tile(self._absolute_tolerances, len(self._rest)),
            jac=self._jacobian,
        )

    def _with_mouth(self, time_s: float, change: Real) -> Real:
        mouth = self._states.mouth(self._programme.voltage_v(self._origin_s + time_s))
        return np.concatenate([mouth[None], self._rest + change.reshape(self._rest.shape)])

    def _conductances(self, ions: Real) -> Real:
        """D over the gap, between neighbouring points."""
        return np.asarray(self._bulk_conductances * self._states.face_factors(ions))

    def _rates(self, time_s: float, change: Real) -> Real:
        ions = self._with_mouth(time_s, change)
        if (excess := self._states.excess_kt(ions)) is None:
            return np.full(change.shape, np.nan)  # the integrator then tries a shorter step
        self._ions, self._rises_kt, self._slopes = ions, excess[0][1:] - excess[0][:-1], excess[1]
        self._unit_fluxes = (ions[:-1] - ions[1:]) / exprel(self._rises_kt) - self._rises_kt * ions[1:]
        return self._grid.rates(self._conductances(ions) * self._unit_fluxes).ravel()

    def _jacobian(self, time_s: float, change: Real) -> Real:
        """Each flux depends on the cells either side of it: directly, through the excess and through D."""
        self._rates(time_s, change)  # stores the ions, the rises, the slopes and the fluxes per conductance
        ions, rises, slopes = self._ions, self._rises_kt, self._slopes
        cells, species = self._rest.shape
        bernoulli = 1 / exprel(rises)
        by_rise = (bernoulli * (_left_share(rises) - 1) * (ions[:-1] - ions[1:]) - ions[1:])[..., None]
        by_left = bernoulli[..., None] * np.eye(species) - by_rise * slopes[:-1]
        by_right = -(bernoulli + rises)[..., None] * np.eye(species) + by_rise * slopes[1:]
        factor_slopes = self._states.log_factor_slopes
        by_factor = self._unit_fluxes[..., None] * factor_slopes
        left_share = _left_share(np.diff(ions @ factor_slopes))[:, None, None]
        conductances = self._conductances(ions)[..., None]
        fluxes, cell = np.zeros((cells + 1, species, cells, species)), np.arange(cells)
        fluxes[cell, :, cell] = conductances * (by_right + (1 - left_share) * by_factor)
        fluxes[cell[1:], :, cell[:-1]] = (conductances * (by_left + left_share * by_factor))[1:]
        gains = (fluxes[:-1] - fluxes[1:]) / self._grid.widths_m[..., None, None]
        return np.asarray(gains.reshape(len(change), -1))

    def _settled(self) -> bool:
        """Past this, a voltage step leaves only rounding errors to integrate, which stall the integrator."""
        ions = self._with_mouth(self._solver.t, self._solver.y)
        return bool((np.abs(ions - ions[0]) < self._absolute_tolerances).all())

    def _step(self) -> None:
        if self._solver.status == "finished":
            self._start_leg(self._solver.y)
        solver = self._solver
        self._steps += 1
        # SciPy's first step subtracts memory that it has not set. It never uses the result, but may warn.
        with np.errstate(invalid="ignore" if solver.t_old is None else None):
            failure = solver.step()
        if failure is not None or self._steps > _MAX_STEPS:
            raise ConvergenceError(
                f"The run stalled at {self._origin_s + solver.t:.3g} s. "
                "Try a smaller range of voltage, or a wider pore."
            )
        if self._steps % _STEPS_PER_CHECK == 0:
            self._states.check_stable(self._with_mouth(solver.t, solver.y))

    def ions(self, time_s: float) -> Real:
        """The ions in each cell at a time no earlier than the last."""
        while self._origin_s + self._solver.t < time_s * (1 - 1e-12):
            if isinstance(self._programme, Step) and self._settled():
                break
            self._step()
        solver, age_s = self._solver, time_s - self._origin_s
        change = solver.dense_output()(age_s) if solver.t > age_s else solver.y
        ions = self._rest + change.reshape(self._rest.shape)
        if (ions < -_LOST_ACCURACY * self._absolute_tolerances).any():
            raise ConvergenceError(f"The run lost its accuracy at {time_s:.3g} s.")
        # Within the tolerance of zero, a number has no meaningful sign.
        return np.where(ions > 0, ions, self._states.least)

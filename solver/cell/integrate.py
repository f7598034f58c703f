"""Follows a batch of cells through one leg each, with an adaptive step for every cell."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval

from ..errors import ConvergenceError, InputError
from ..support.arrays import Mask, Real
from .network import Linearised, Network
from .protocol import Leg, Voltage
from .rosenbrock import ERROR_ORDER, RosenbrockStep, rosenbrock_step

_CHARGE_TOLERANCE = 3e-4
"""On a step's error in the charges and the potentials, as a part of their swing."""
_CURRENT_TOLERANCE = 1e-3
"""On a step's error in the charge passed, over the step, as a part of the largest current."""
_FIRST_STEP, _LONGEST_STEP = 3e-6, 1 / 8
"""As parts of a leg's duration. The first ends before the first row of a run."""
_CLOSING_STEP = 1 / 200
"""A slow sweep's current is a tiny difference of voltages. A short last step leaves them exact for the next leg."""
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR = 0.9, 0.2, 6.0
_STRETCH = 1.1
"""A step is made up to this much longer to reach the end of a leg."""
_MOST_STEPS = 20_000
_DIFFERENCE = 1e-3
"""Of a step: the span over which a drive's slope in time is taken."""


class Path(NamedTuple):
    """A cell's steps through a leg, each with the cubic that its recorded unknowns follow."""

    starts_s: Real
    steps_s: Real
    cubics: Real
    """With shape (steps, powers, unknowns)."""
    duration_s: float

    def at(self, times_s: Real) -> tuple[Real, Real]:
        """The unknowns at these times, and the rate of the last, which is the current."""
        index = self.starts_s[1:].searchsorted(times_s)
        shares = (times_s - self.starts_s[index]) / self.steps_s[index]
        powers, cubics = np.vander(shares, 4, increasing=True), self.cubics[index]
        slopes = (powers[:, :3] * cubics[:, 1:, -1]) @ [1.0, 2.0, 3.0]
        return (powers[:, None] @ cubics)[:, 0], slopes / self.steps_s[index]


class Integrator:
    """Cells that start at rest. `swings_v` is about how far each one's voltage will move."""

    def __init__(self, network: Network, swings_v: Real, fineness: float, details: bool) -> None:
        self.network, self.state = network, network.at_rest()
        self._recorded = slice(None) if details else network.terminal
        self._swings_v, self._tightening = swings_v, fineness**ERROR_ORDER
        self._swings_c = swings_v * [circuit.rough_capacitance_f for circuit in network.circuits]
        self._most_a = swings_v / [circuit.rough_resistance_ohm for circuit in network.circuits]

    def follow(self, legs: Sequence[Leg]) -> list[Path]:
        """Takes each cell through its leg."""
        self._legs, self._times_s = legs, np.zeros(len(legs))
        first_a = np.array([self._first_current_a(cell) for cell in range(len(legs))])
        self._directions = np.sign(first_a)
        ends_s = np.array([leg.duration_s for leg in legs], dtype=float)
        expected_s = np.divide(self._swings_c, np.abs(first_a), out=ends_s.copy(), where=np.isinf(ends_s))
        self._is_swept = np.array([isinstance(leg, Voltage) for leg in legs])
        self._usual_a = np.minimum(self._swings_c / expected_s, self._most_a)
        closings_s = np.where(self._is_swept, (1 - _CLOSING_STEP) * ends_s, ends_s)
        steps_s, history = _FIRST_STEP * expected_s, []
        while (is_active := self._times_s < ends_s).any():
            if len(history) == _MOST_STEPS:
                stalled_s = self._times_s[is_active][0]
                raise ConvergenceError(f"The run stalled at {stalled_s:.3g} s. Try a lower rate or voltage.")
            goals_s = np.where(self._times_s < closings_s, closings_s, ends_s)
            arrives = _STRETCH * steps_s >= goals_s - self._times_s
            steps_s = np.where(arrives, goals_s - self._times_s, steps_s)
            step, errors = self._try(steps_s)
            is_taken = is_active & (errors <= 1)
            history.append((is_taken, self._times_s, steps_s, step.cubic(self._recorded)))
            self.state = np.where(is_taken[:, None], self.state + step.change(), self.state)
            self._times_s = np.where(
                is_taken, np.where(arrives, goals_s, self._times_s + steps_s), self._times_s
            )
            for cell in np.flatnonzero(is_taken).tolist():
                if (share := self._stop_at_limit(cell, step)) is not None:
                    ends_s[cell] = self._times_s[cell] = self._times_s[cell] - (1 - share) * steps_s[cell]
            steps_s = np.minimum(steps_s * _growth(errors), _LONGEST_STEP * expected_s)
        return _paths(history, ends_s)

    def _inner_v(self, cell: int, terminal: Real) -> float:
        """The cell voltage without the drop across the series resistance."""
        fronts_c_m2 = terminal[: -1 : len(self.network.depths), None]
        return float(self.network.tables.potentials_v(cell, fronts_c_m2)[:, 0] @ self.network.signs)

    def _terminals(self, cell: int, terminal: Real) -> tuple[float, float]:
        """The voltage and the current, by the drive at the start of the leg."""
        inner_v, series_ohm = self._inner_v(cell, terminal), self.network.series_ohm[cell]
        current_a = self._legs[cell].drive(0.0, inner_v, series_ohm).current_a
        return inner_v + series_ohm * current_a, current_a

    def _first_current_a(self, cell: int) -> float:
        first_v, first_a = self._terminals(cell, self.state[cell, self.network.terminal])
        until_v = self._legs[cell].until_v
        if until_v is not None and math.copysign(1, first_a) * (first_v - until_v) >= 0:
            raise _ir_drop_refusal(first_a, self.network.series_ohm[cell], first_v, until_v)
        return first_a

    def _stop_at_limit(self, cell: int, step: RosenbrockStep) -> float | None:
        """If the step passed the leg's voltage, goes back to that, and gives the share of the step to it."""
        until_v, terminal = self._legs[cell].until_v, self.network.terminal
        if until_v is None:
            return None

        def overshoot_v(unknowns: Real) -> float:
            return float(self._directions[cell] * (self._terminals(cell, unknowns)[0] - until_v))

        if overshoot_v(self.state[cell, terminal]) < 0:
            return None
        cubic = RosenbrockStep(step.rows[:, cell]).cubic(slice(None))
        share = 1.0
        if overshoot_v(cubic[:, terminal].sum(axis=0)) > 0:
            share = scipy.optimize.brentq(
                lambda at: overshoot_v(polyval(at, cubic[:, terminal])), 0, 1, xtol=1e-9
            )
        self.state[cell] = polyval(share, cubic)
        return share

    def _drives(self, times_s: Real, inner_v: Real) -> Real:
        """Each cell's current and its slope by the voltage, as two rows."""
        arguments = zip(self._legs, times_s.tolist(), inner_v.tolist(), self.network.series_ohm, strict=True)
        return np.array([leg.drive(*others) for leg, *others in arguments]).T

    def _try(self, steps_s: Real) -> tuple[RosenbrockStep, Real]:
        """A step of each cell, and its error over what is tolerated."""
        network, times_s = self.network, self._times_s
        linear = Linearised(network, self.state, steps_s)
        self._check_potentials(linear.fronts_v)
        inner_v = linear.fronts_v @ network.signs
        first_a, slopes_s = self._drives(times_s, inner_v)
        linear.factor(slopes_s)
        earlier_a, later_a = (
            self._drives(times_s + sign * _DIFFERENCE * steps_s, inner_v)[0] for sign in (-1, 1)
        )
        drifts_a = (later_a - earlier_a) / (2 * _DIFFERENCE)

        def solve_stage(point: Real, carried: Real, alpha: float, d: float, stage: Real) -> None:
            current_a = first_a
            if alpha:
                linear.look_up(point)
                current_a = self._drives(times_s + alpha * steps_s, linear.fronts_v @ network.signs)[0]
            linear.solve(carried, steps_s * (current_a + d * drifts_a), stage)

        with np.errstate(all="ignore"):  # a step that is too long may overflow, and is then refused
            step = rosenbrock_step(self.state, solve_stage)
            return step, self._errors(step.error, linear.elastances, steps_s)

    def _errors(self, error: Real, elastances: Real, steps_s: Real) -> Real:
        network = self.network
        branches_c = (network.areas_m2 * network.mean_over_branches(np.abs(network.branches(error)))).sum(
            axis=2
        )
        fronts_v = np.abs(network.mouths(error)[..., 0] * elastances[..., 0]).sum(axis=1)
        of_swing = np.maximum(branches_c.max(axis=1) / self._swings_c, fronts_v / self._swings_v)
        of_current = np.where(self._is_swept, np.abs(error[:, -1]) / (steps_s * self._usual_a), 0)
        return np.asarray(
            self._tightening * np.maximum(of_swing / _CHARGE_TOLERANCE, of_current / _CURRENT_TOLERANCE)
        )

    def _check_potentials(self, fronts_v: Real) -> None:
        """A leg that waits for a voltage which the cell cannot reach would not end."""
        for circuit, own_v in zip(self.network.circuits, fronts_v.tolist(), strict=True):
            for side, potential_v in zip(circuit.sides, own_v, strict=True):
                side.carbon.check_potential(potential_v)


def _growth(errors: Real) -> Real:
    errors = np.where(errors >= 0, errors + 1e-30, np.inf)  # NaN is an overflow
    return np.asarray(np.clip(_SAFETY * errors ** (-1 / ERROR_ORDER), _LEAST_FACTOR, _MOST_FACTOR))


def _paths(history: Sequence[tuple[Mask, Real, Real, Real]], durations_s: Real) -> list[Path]:
    is_taken, starts_s, steps_s, cubics = (np.array(column) for column in zip(*history, strict=True))
    return [
        Path(starts_s[taken, cell], steps_s[taken, cell], cubics[taken, :, cell], float(durations_s[cell]))
        for cell, taken in enumerate(is_taken.T)
    ]


def _ir_drop_refusal(current_a: float, series_ohm: float, first_v: float, until_v: float) -> InputError:
    return InputError(
        f"A current of {abs(current_a):.3g} A is too large for this cell: its IR drop across "
        f"{series_ohm:.3g} Ω of contacts and separator is {abs(current_a) * series_ohm:.3g} V, and twice "
        f"that where it reverses. The terminals would jump to {first_v:.3g} V, past the {until_v:g} V at "
        f"which it stops. Lower the current."
    )

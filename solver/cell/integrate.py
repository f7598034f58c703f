"""Follows a batch of cells through one leg each, with an adaptive step for every cell."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval

from ..errors import ConvergenceError, InputError
from ..support.arrays import Index, Mask, Real
from .network import Linearised, Network
from .protocol import Drive, Leg, Voltage
from .rosenbrock import ERROR_ORDER, STIFF_DECAY, RosenbrockStep, rosenbrock_step

_CHARGE_TOLERANCE = 3e-4
"""On a step's error in the charges and the potentials, as a part of their swing."""
_CURRENT_TOLERANCE = 1e-3
"""On a step's error in the charge passed, over the step, as a part of the largest current."""
_BEND_TOLERANCE = 0.006
"""Empirical, on the current's quadratic term within a step. In a slow sweep the steps' ends are exact however
long they are, so only this keeps the current between them right."""
_SHORTEST_BENT_STEP = 1 / 80
"""Of a leg. Within a shorter step, what bends the current is the corners of the tables."""
_FIRST_STEP, _LONGEST_STEP = 3e-6, 1 / 12
"""As parts of a leg's duration. The first ends before the first row of a run."""
_CLOSING_STEP = 1 / 200
"""A slow sweep's current is a tiny difference of voltages, which a short last step leaves exact."""
_SAFETY, _LEAST_FACTOR, _MOST_FACTOR = 0.9, 0.2, 6.0
_AFTER_TWO_REFUSALS = 0.4
"""The most that is left of a step then. Its error is falling more slowly than the method's order says."""
_STRETCH = 1.1
"""A step is made up to this much longer to reach the end of a leg."""
_NEAR_END = 0.9
"""A step that reaches its leg's voltage before this share of it is taken again, shorter."""
_SUDDENLY_SHORTER = 1 / 3
"""Empirical. In a step this much shorter than the last, the last one's error would show in the current."""
_END_SLOPE = np.array([1.0, 2.0, 3.0])
"""From a cubic's coefficients of θ¹ to θ³ to its slope at θ = 1."""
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
        unknowns = (np.vander(shares, 4, increasing=True)[:, None] @ self.cubics[index])[:, 0]
        return unknowns, self._currents_a(index, shares)

    def _powers_a(self) -> Real:
        """The coefficients of θ¹ to θ³ in the charge passed, over each step's length.

        A step makes up the last one's error in the charge. In a much shorter step that would be a spike of
        current, so it is taken out. Its size shows in the jump of the slope between the two.
        """
        powers_a = self.cubics[:, 1:, -1] / self.steps_s[:, None]
        for step in 1 + np.flatnonzero(self.steps_s[1:] < _SUDDENLY_SHORTER * self.steps_s[:-1]):
            jump_a = powers_a[step, 0] - powers_a[step - 1] @ _END_SLOPE
            powers_a[step] -= jump_a * STIFF_DECAY / STIFF_DECAY[0]
        return powers_a

    def _currents_a(self, index: Index, shares: Real) -> Real:
        """In each step, the parabola that passes the step's charge and joins the currents at the steps' ends.

        A cubic's slope is better at its end than at its start, where it makes up the last step's error.
        """
        powers_a = self._powers_a()
        ends_a = powers_a @ _END_SLOPE
        start_a, end_a = np.append(powers_a[0, 0], ends_a)[index], ends_a[index]
        excess_a = powers_a.sum(axis=1)[index] - (start_a + end_a) / 2
        return np.asarray(start_a + shares * (end_a - start_a) + 6 * shares * (1 - shares) * excess_a)


class Integrator:
    """The time stepper of a batch of cells.

    Cells that start at rest. `swings_v` is about how far each one's voltage will move.
    """

    def __init__(self, network: Network, swings_v: Real, fineness: float, details: bool) -> None:
        self.network, self.state = network, network.at_rest()
        self._recorded = slice(None) if details else network.terminal
        self._swings_v, self._fineness = swings_v, fineness
        self._swings_c = swings_v * [circuit.rough_capacitance_f for circuit in network.circuits]
        self._most_a = swings_v / [circuit.rough_resistance_ohm for circuit in network.circuits]
        """A guess, which is raised to any larger current that flows: a fast sweep bypasses slow pores."""

    def follow(self, legs: Sequence[Leg]) -> list[Path]:
        """Takes each cell through its leg."""
        self._legs, self._times_s = legs, np.zeros(len(legs))
        first_a = np.array([self._first_current_a(cell) for cell in range(len(legs))])
        self._directions = np.sign(first_a)
        ends_s = np.array([leg.duration_s for leg in legs], dtype=float)
        expected_s = np.divide(self._swings_c, np.abs(first_a), out=ends_s.copy(), where=np.isinf(ends_s))
        self._is_swept = np.array([isinstance(leg, Voltage) for leg in legs])
        self._unresisted_a = self._swings_c / expected_s
        self._shortest_bent_s = _SHORTEST_BENT_STEP * expected_s
        closings_s = np.where(self._is_swept, (1 - _CLOSING_STEP) * ends_s, ends_s)
        steps_s = _FIRST_STEP / self._fineness**ERROR_ORDER * expected_s
        longest_s = _LONGEST_STEP / self._fineness * expected_s
        history: list[tuple[Mask, Real, Real, Real]] = []
        while (is_active := self._times_s < ends_s).any():
            if len(history) == _MOST_STEPS:
                stalled_s = self._times_s[is_active][0]
                raise ConvergenceError(f"The run stalled at {stalled_s:.3g} s. Try a lower rate or voltage.")
            goals_s = np.where(self._times_s < closings_s, closings_s, ends_s)
            arrives = _STRETCH * steps_s >= goals_s - self._times_s
            steps_s = np.where(arrives, goals_s - self._times_s, steps_s)
            step, errors = self._try(steps_s)
            is_taken, states = is_active & (errors <= 1), self.state + step.change()
            times_s = np.where(arrives, goals_s, self._times_s + steps_s)
            is_refused_again = ~(is_taken | history[-1][0]) if history else np.zeros_like(is_taken)
            next_s = np.minimum(steps_s * _growth(errors, is_refused_again), longest_s)
            for cell in np.flatnonzero(is_taken).tolist():
                if (share := self._share_to_limit(cell, step, states[cell])) is None:
                    continue
                if share < _NEAR_END and steps_s[cell] > _CLOSING_STEP * times_s[cell]:
                    is_taken[cell], next_s[cell] = False, share * steps_s[cell] / np.sqrt(_NEAR_END)
                else:
                    states[cell] = polyval(share, step.cubic(slice(None))[:, cell])
                    ends_s[cell] = times_s[cell] = self._times_s[cell] + share * steps_s[cell]
            history.append((is_taken, self._times_s, steps_s, step.cubic(self._recorded)))
            states = np.where(is_taken[:, None], states, self.state)
            mean_a = np.divide(
                states[:, -1] - self.state[:, -1], steps_s, out=np.zeros(len(legs)), where=is_taken
            )
            self.state, self._most_a = states, np.maximum(self._most_a, np.abs(mean_a))
            self._times_s, steps_s = np.where(is_taken, times_s, self._times_s), next_s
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
        leak, never_ends = self.network.circuits[cell].leak, math.isinf(self._legs[cell].duration_s)
        if leak and until_v is not None and never_ends:
            leak_a = float(leak.current_at_a(until_v - first_a * self.network.series_ohm[cell]))
            if leak_a / first_a >= 1:
                raise InputError(
                    f"A current of {abs(first_a):.3g} A never takes this cell to {until_v:g} V, where it "
                    f"leaks {abs(leak_a):.3g} A. Raise the current, or lower the voltage."
                )
        return first_a

    def _share_to_limit(self, cell: int, step: RosenbrockStep, after: Real) -> float | None:
        """The share of a step at which it reaches the voltage that ends the leg, if it does."""
        until_v, terminal = self._legs[cell].until_v, self.network.terminal
        if until_v is None:
            return None

        def overshoot_v(unknowns: Real) -> float:
            return float(self._directions[cell] * (self._terminals(cell, unknowns)[0] - until_v))

        if overshoot_v(after[terminal]) < 0:
            return None
        cubic = step.cubic(terminal)[:, cell]
        if overshoot_v(cubic.sum(axis=0)) <= 0:  # by rounding
            return 1.0
        return float(
            scipy.optimize.brentq(lambda at: overshoot_v(np.asarray(polyval(at, cubic))), 0, 1, xtol=1e-9)
        )

    def _drives(self, times_s: Real, inner_v: Real) -> list[Drive]:
        """What reaches the electrodes: the terminals' current less the leak."""
        arguments = zip(self._legs, times_s.tolist(), inner_v.tolist(), self.network.series_ohm, strict=True)
        drives = [leg.drive(time_s, own_v, series_ohm) for leg, time_s, own_v, series_ohm in arguments]
        for cell, circuit in enumerate(self.network.circuits):
            if leak := circuit.leak:
                drives[cell] = Drive(
                    drives[cell].current_a - float(leak.current_at_a(inner_v[cell])),
                    drives[cell].slope_s - float(leak.conductance_at_s(inner_v[cell])),
                )
        return drives

    def _currents_a(self, times_s: Real, inner_v: Real) -> Real:
        return np.array([drive.current_a for drive in self._drives(times_s, inner_v)])

    def _drifts_a(self, inner_v: Real, steps_s: Real) -> Real:
        """h ∂I/∂t at a fixed state."""
        spans_s = _DIFFERENCE * steps_s
        earlier_a, later_a = (self._currents_a(self._times_s + sign * spans_s, inner_v) for sign in (-1, 1))
        return np.asarray((later_a - earlier_a) / (2 * _DIFFERENCE))

    def _try(self, steps_s: Real) -> tuple[RosenbrockStep, Real]:
        """A step of each cell, and its error over what is tolerated."""
        network, times_s = self.network, self._times_s
        linear = Linearised(network, self.state, steps_s)
        self._check_potentials(linear.fronts_v)
        inner_v = linear.fronts_v @ network.signs
        first_a, slopes_s = map(np.array, zip(*self._drives(times_s, inner_v), strict=True))
        linear.factor(slopes_s)
        drifts_a = self._drifts_a(inner_v, steps_s) if self._is_swept.any() else 0.0

        def solve_stage(point: Real, carried: Real, alpha: float, d: float, stage: Real) -> None:
            current_a = first_a
            if alpha:
                linear.look_up(point)
                current_a = self._currents_a(times_s + alpha * steps_s, linear.fronts_v @ network.signs)
            linear.solve(carried, steps_s * (current_a + d * drifts_a), stage)

        with np.errstate(all="ignore"):  # a step that is too long may overflow, and is then refused
            step = rosenbrock_step(self.state, solve_stage)
            return step, self._errors(step, linear.elastances, steps_s)

    def _errors(self, step: RosenbrockStep, elastances: Real, steps_s: Real) -> Real:
        network, error = self.network, step.error
        branches_c_m2 = network.mean_over_branches(np.abs(network.branches(error)))
        branches_c = (network.areas_m2 * branches_c_m2).sum(axis=2)
        fronts_v = np.abs(network.mouths(error)[..., 0] * elastances[..., 0]).sum(axis=1)
        of_swing = np.maximum(branches_c.max(axis=1) / self._swings_c, fronts_v / self._swings_v)
        usual_c = np.where(self._is_swept, steps_s * np.minimum(self._unresisted_a, self._most_a), np.inf)
        of_current = np.abs(error[:, -1]) / usual_c
        bends = step.cubic(slice(-1, None))[-1, :, 0] / usual_c
        of_bends = np.minimum(
            (bends / _BEND_TOLERANCE) ** 2, (steps_s / self._shortest_bent_s) ** ERROR_ORDER
        )
        ratios = of_swing / _CHARGE_TOLERANCE, of_current / _CURRENT_TOLERANCE, of_bends
        return np.asarray(self._fineness**ERROR_ORDER * np.max(ratios, axis=0))

    def _check_potentials(self, fronts_v: Real) -> None:
        """A leg that waits for a voltage which the cell cannot reach would not end."""
        for circuit, own_v in zip(self.network.circuits, fronts_v.tolist(), strict=True):
            for side, potential_v in zip(circuit.sides, own_v, strict=True):
                side.carbon.check_potential(potential_v)


def _growth(errors: Real, is_refused_again: Mask) -> Real:
    errors = np.where(errors >= 0, errors + 1e-30, np.inf)  # NaN is an overflow
    most = np.where(is_refused_again, _AFTER_TWO_REFUSALS, _MOST_FACTOR)
    wanted: Real = _SAFETY * errors ** (-1 / ERROR_ORDER)
    at_least: Real = np.maximum(wanted, _LEAST_FACTOR)
    return np.asarray(np.minimum(at_least, most))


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

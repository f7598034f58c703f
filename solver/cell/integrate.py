"""Follows a cell through the legs of a protocol, with SciPy's adaptive BDF method."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from ..errors import ConvergenceError, InputError
from ..support.arrays import Real
from ..support.batch import Progress
from ..support.threads import one_blas_thread
from .linear_solve import PoreElimination
from .network import ElectrodeNetwork
from .protocol import Leg, Voltage
from .run import CellRun, ChargeMap

_TOLERANCE = 1e-4
"""Of each charge, as a part of its swing."""
_MOUTH_WEIGHT = 10
"""The integrator averages errors over the unknowns, and the few mouths would be lost among the rest."""
_RELAXATION_MARGIN = 3
"""Relaxation times after the turn of a sweep, during which the current must be resolved."""
_LEAST_EARLY_SHARE = 0.05
"""Any tighter, and the integrator would resolve the corners of the tables."""
_FEWEST_STEPS, _MOST_STEPS = 12, 20_000
_ROWS = np.union1d(np.geomspace(1e-5, 1 / 200, 15), np.linspace(0, 1, 201)[1:].round(12))
"""The times of a leg's rows, as parts of its duration. They crowd at the start, where the current turns."""

_SAMPLES = (1 + chebyshev.chebpts2(6)) / 2
"""Where each step is sampled. They determine its polynomial, whose degree is at most 5."""
_DIFFERENTIATE = (np.vander(_SAMPLES, 5) * np.arange(5, 0, -1)) @ np.linalg.inv(np.vander(_SAMPLES))[:-1]
_TIME, _CURRENT, _CHARGE, _POSITIVE, _NEGATIVE, _DETAILS = range(6)
"""The rows of a table of samples."""


class Simulation:
    """A cell that starts at rest at the given potentials.

    `swing_v` is about how far its voltage will move.
    """

    def __init__(
        self,
        networks: tuple[ElectrodeNetwork, ElectrodeNetwork],
        series_ohm: float,
        potentials_v: tuple[float, float],
        swing_v: float,
        relaxation_s: float,
        details: bool = False,
    ) -> None:
        self._positive, self._negative = networks
        self._series_ohm, self._details = series_ohm, details
        self._rest = np.concatenate([net.at_rest(v) for net, v in zip(networks, potentials_v, strict=True)])
        self._origin = self._rest
        """The charges at the start of the present leg. The unknowns are their changes since then."""
        self._relaxation_s = relaxation_s
        self._mouth_of = np.append(self._positive.mouth_of, self._positive.size + self._negative.mouth_of)
        self._fronts = np.array([self._positive.front, self._positive.size + self._negative.front])
        self._front_gains = np.array([1, -1]) / [net.capacities_m2[net.front] for net in networks]
        """How fast the current fills the two unknowns at the separator."""
        mean_f_m2 = [np.ptp(net.carbon.charges_c_m2) / np.ptp(net.carbon.voltages_v) for net in networks]
        self._swing_c_m2 = min(mean_f_m2) * swing_v / 2
        self._swing_c = self._swing_c_m2 * min(net.area_m2 for net in networks)
        is_mouth = self._mouth_of == np.arange(len(self._rest))
        self._tolerances = _TOLERANCE * self._swing_c_m2 / np.where(is_mouth, _MOUTH_WEIGHT, 1)

    def _states(self, change: Real) -> tuple[Real, Real]:
        """Of the positive and the negative. A second axis of `change` may be time."""
        state = (self._origin + change.T).T
        return state[: self._positive.size], state[self._positive.size :]

    def _inner_v(self, positive: Real, negative: Real) -> float:
        """The cell voltage without the drop across the series resistance."""
        return float(self._positive.front_potential_v(positive) - self._negative.front_potential_v(negative))

    def _rates(self, leg: Leg, time_s: float, change: Real) -> Real:
        positive, negative = self._states(change)
        current_a = leg.drive(time_s, self._inner_v(positive, negative), self._series_ohm).current_a
        return np.concatenate(
            [self._positive.rates(positive, current_a), self._negative.rates(negative, -current_a)]
        )

    def _jacobian(self, leg: Leg, time_s: float, change: Real) -> "scipy.sparse.csc_array":
        positive, negative = self._states(change)
        slope_s = leg.drive(time_s, self._inner_v(positive, negative), self._series_ohm).slope_s
        elastances = [self._positive.front_elastance(positive), -self._negative.front_elastance(negative)]
        through_terminals = scipy.sparse.coo_array(
            (
                slope_s * np.outer(self._front_gains, elastances).ravel(),
                (self._fronts.repeat(2), np.tile(self._fronts, 2)),
            ),
            shape=(len(change),) * 2,
        )
        electrodes = [self._positive.jacobian(positive), self._negative.jacobian(negative)]
        return scipy.sparse.csc_array(scipy.sparse.block_diag(electrodes) + through_terminals)

    def _terminals(self, leg: Leg, time_s: float, change: Real) -> tuple[float, float]:
        """The voltage and the current."""
        inner_v = self._inner_v(*self._states(change))
        current_a = leg.drive(time_s, inner_v, self._series_ohm).current_a
        return inner_v + self._series_ohm * current_a, current_a

    def _samples(self, times_s: Real, changes: Real) -> Real:
        """A column for each time.

        The current is dQ/dt. Ohm's law would amplify the voltage's error when the series resistance is small.
        """
        positive, negative = self._states(changes)
        charge_c = (positive.T - self._rest[: self._positive.size]) @ self._positive.capacities_m2
        current_a = (
            _DIFFERENTIATE @ charge_c / (times_s[-1] - times_s[0]) if len(times_s) > 1 else np.zeros(1)
        )
        potentials_v = self._positive.front_potential_v(positive), self._negative.front_potential_v(negative)
        highest_v = self._positive.carbon.voltages_v[-1]
        if np.abs(potentials_v).max() > highest_v * (1 + _TOLERANCE):
            raise InputError(
                f"An electrode would pass ±{highest_v:g} V. Lower the cell voltage, or balance the two "
                f"masses."
            )
        table = np.array([times_s, current_a, charge_c, *potentials_v])
        if not self._details:
            return table
        return np.vstack([table, np.transpose(list(map(self._heating_and_maps, positive.T, negative.T)))])

    def _heating_and_maps(self, positive: Real, negative: Real) -> Real:
        heating_w = self._positive.heating_w(positive) + self._negative.heating_w(negative)
        maps = self._positive.charge_map_c_m2(positive), self._negative.charge_map_c_m2(negative)
        return np.concatenate([[heating_w], maps[0].ravel(), maps[1].ravel()])

    def _solver(self, leg: Leg, first_current_a: float) -> "scipy.integrate.BDF":
        expected_s = leg.duration_s if math.isfinite(leg.duration_s) else self._swing_c / abs(first_current_a)
        # As a slow sweep turns, the current reverses within the relaxation time and moves little charge.
        early_share = (
            min(1, _RELAXATION_MARGIN * self._relaxation_s / expected_s) if isinstance(leg, Voltage) else 1
        )
        solver = scipy.integrate.BDF(
            partial(self._rates, leg),
            0.0,
            np.zeros(len(self._origin)),
            leg.duration_s,
            first_step=_ROWS[0] * expected_s * early_share,
            max_step=expected_s / _FEWEST_STEPS,
            rtol=_TOLERANCE / _MOUTH_WEIGHT,
            atol=max(early_share, _LEAST_EARLY_SHARE) * self._tolerances,
            jac=partial(self._jacobian, leg),
        )
        solver.D[2:] = 0  # SciPy leaves these unset, and warns if they happen to hold NaN
        solver.lu = partial(PoreElimination, mouth_of=self._mouth_of)
        return solver

    def _follow(self, leg: Leg) -> Real:
        """The samples of one leg, with times from its start."""
        unchanged = np.zeros(len(self._origin))
        first_v, first_a = self._terminals(leg, 0.0, unchanged)

        def overshoot_v(time_s: float, at: Callable[[float], Real]) -> float:
            if leg.until_v is None:
                return -math.inf
            return math.copysign(1, first_a) * (self._terminals(leg, time_s, at(time_s))[0] - leg.until_v)

        if overshoot_v(0.0, lambda _: unchanged) >= 0:
            raise _ir_drop_refusal(first_a, self._series_ohm, first_v, leg.until_v)
        solver = self._solver(leg, first_a)
        samples: list[Real] = []
        for _ in range(_MOST_STEPS):
            if solver.step() is not None:
                break
            step, end_s = solver.dense_output(), solver.t
            if arrived := overshoot_v(end_s, step) >= 0:
                end_s = scipy.optimize.brentq(
                    overshoot_v, solver.t_old, end_s, args=(step,), xtol=1e-12 * end_s
                )
            times_s = solver.t_old + (end_s - solver.t_old) * _SAMPLES
            samples.append(self._samples(times_s, step(times_s))[:, 1 if samples else 0 :])
            if arrived or solver.status == "finished":
                self._origin = self._origin + step(end_s)
                return np.hstack(samples)
        raise ConvergenceError(f"The run stalled at {solver.t:.3g} s. Try a lower rate or voltage.")

    def _rows(self, leg: Leg) -> tuple[Real, Real]:
        """The leg's samples at its rows, and the terminal voltage there."""
        samples = self._follow(leg)
        rows = np.array([np.interp(_ROWS * samples[_TIME, -1], samples[_TIME], row) for row in samples])
        if isinstance(leg, Voltage):
            return rows, np.array([leg.voltage_v(time_s) for time_s in rows[_TIME]])
        inner_v = rows[_POSITIVE] - rows[_NEGATIVE]
        rows[_CURRENT] = [leg.drive(0.0, each_v, self._series_ohm).current_a for each_v in inner_v]
        voltage_v = inner_v + self._series_ohm * rows[_CURRENT]
        if leg.until_v is not None and rows[_TIME, -1] < leg.duration_s:
            voltage_v[-1] = leg.until_v  # and not a rounding error away from it
        return rows, voltage_v

    def run(self, legs: Sequence[Leg], start_v: float, progress: Progress | None = None) -> CellRun:
        tables = [self._samples(np.zeros(1), np.zeros((len(self._origin), 1)))]
        voltages_v = [np.array([start_v])]
        with one_blas_thread():
            for done, leg in enumerate(legs, 1):
                rows, voltage_v = self._rows(leg)
                rows[_TIME] += tables[-1][_TIME, -1]
                tables.append(rows)
                voltages_v.append(voltage_v)
                if progress:
                    progress(done / len(legs))
        table = np.hstack(tables)
        return CellRun(
            times_s=table[_TIME],
            voltage_v=np.concatenate(voltages_v),
            current_a=table[_CURRENT],
            charge_c=table[_CHARGE],
            positive_v=table[_POSITIVE],
            negative_v=table[_NEGATIVE],
            turns=tuple(range(0, table.shape[1], len(_ROWS))),
            heating_w=table[_DETAILS] + self._series_ohm * table[_CURRENT] ** 2 if self._details else None,
            maps=self._maps(table[_DETAILS + 1 :]) if self._details else None,
        )

    def _maps(self, rows: Real) -> tuple[ChargeMap, ChargeMap]:
        def of(network: ElectrodeNetwork, own: Real) -> ChargeMap:
            charges_c_m2 = own.T.reshape(rows.shape[1], -1, len(network.depths))
            return ChargeMap(network.carbon.widths_nm, network.depths, charges_c_m2)

        split = len(self._positive.carbon.curves) * len(self._positive.depths)
        return of(self._positive, rows[:split]), of(self._negative, rows[split:])


def _ir_drop_refusal(
    current_a: float, series_ohm: float, first_v: float, until_v: float | None
) -> InputError:
    return InputError(
        f"A current of {abs(current_a):.3g} A is too large for this cell: its IR drop across "
        f"{series_ohm:.3g} Ω of contacts and separator is {abs(current_a) * series_ohm:.3g} V, and twice "
        f"that where it reverses. The terminals would jump to {first_v:.3g} V, past the {until_v:g} V at "
        f"which it stops. Lower the current."
    )

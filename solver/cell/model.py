"""A cell with its charging curves. Once they are solved, its spectra and runs need no further state."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..electrode.balance import balance_fillings, cell_voltages, naming_electrode
from ..electrode.cell import Cell, CellState
from ..errors import InputError
from ..liquid import Liquid
from ..pore import Pore
from ..support import limits, units
from ..support.arrays import Real
from ..support.batch import Progress
from ..wall import WallMaterial
from .carbon import Carbon
from .curves import Tabulate, charging_curves
from .network import Circuit, Side
from .protocol import Current, Leg, Power, sweep
from .quadrature import Resolution, Rule
from .run import CellRun
from .simulate import Experiment, durations_s, simulate

RATE_V_S = limits.Range("Scan rate", 1e-6, 1e4, "V/s")
CYCLES = limits.Range("Number of cycles", 1, 100, whole=True)
CURRENT_A = limits.Range("Current", 1e-9, 1e5, "A")
POWER_W = limits.Range("Power", 1e-15, 1e7, "W")
LOWEST_RUN_V = 0.001
CHARGE_ONLY_TOLERANCE = 0.03

_BALANCE_TOLERANCE_V = 1e-6
_POWERS_OF_KNEE = np.array([0.003, 0.02, 0.06, 0.15, 0.3, 0.5, 0.75, 1.0])
"""The points of a Ragone plot, as fractions of the matched-load power U²/(4 ESR) at its knee."""
_POWERS_PAST_KNEE = 2
_HIGHEST_POWER_SHARE = 0.65
"""Of U²/4R, at which the IR drop alone halves the voltage."""


def check_walls(material: WallMaterial) -> None:
    if material.is_metal:
        raise InputError(
            "Runs in time need carbon walls, or your own. They follow the charge alone, and between metal "
            "walls the slow exchange of salt can hold 40% of it. The spectrum is exact with any wall."
        )


def run_voltages(material: WallMaterial) -> limits.Range:
    return replace(cell_voltages(material), low=LOWEST_RUN_V)


def _width_rules(cell: Cell, liquid: Liquid, resolution: Resolution) -> list[Rule]:
    rules = []
    for side, electrode in enumerate((cell.positive, cell.negative)):
        with naming_electrode(side):
            rules.append(resolution.widths(electrode.sizes, liquid))
    return rules


def _all_widths_nm(rules: Sequence[Rule]) -> list[float]:
    return sorted({width_nm for rule in rules for width_nm in rule.nodes.tolist()})


def tabulated_widths_nm(cell: Cell, liquid: Liquid) -> list[float]:
    """The widths whose charging curves `CellModel.build` asks for."""
    return _all_widths_nm(_width_rules(cell, liquid, Resolution()))


class Ragone(NamedTuple):
    """A Ragone curve: the energy of discharges at constant power to half the voltage.

    Attributes
    ----------
    power_w_kg : ndarray
        Each discharge's power, in W per kg of both electrodes.
    energy_wh_kg : ndarray
        The energy that it delivers, in Wh per kg of both electrodes.
    """

    power_w_kg: Real
    energy_wh_kg: Real

    @classmethod
    def of(cls, powers_w: ArrayLike, times_s: ArrayLike, mass_mg: float) -> Ragone:
        """The curve of some discharges, from their powers and durations.

        Parameters
        ----------
        powers_w : array_like
            The power of each discharge, in W.
        times_s : array_like
            How long each lasts, in s.
        mass_mg : float
            The mass of both electrodes, in mg.

        Returns
        -------
        Ragone
            The powers and the energies per mass.
        """
        power_w_g = np.asarray(powers_w) / (1e-3 * mass_mg)
        return cls(1e3 * power_w_g, power_w_g * np.asarray(times_s) / units.J_G_PER_WH_KG)

    @property
    def times_s(self) -> Real:
        """How long each discharge lasts, in s."""
        return 3600 * self.energy_wh_kg / self.power_w_kg


@dataclass(frozen=True, eq=False)
class CellModel:
    r"""A cell with the charging curves of its pores, which give its spectra and its runs in time.

    Make one with `build`, the only step that solves states.

    Attributes
    ----------
    cell : Cell
        The electrodes, the separator and the contacts.
    pore : Pore
        The liquid, the wall and the DFT. Its width is not used.
    carbons : tuple of Carbon
        The charging curves of the positive and the negative electrode, for internal use.
    resolution : Resolution
        How finely the widths, the depths and the time are divided.

    Notes
    -----
    Runs in time follow the charge :math:`Q` alone, and leave out the slow exchange of salt. Along a pore, and
    through a film of resistance :math:`R_f` whose pores hold the charge :math:`q`,

    .. math::

        \frac{\partial Q}{\partial t} = \frac{\partial^2 \Theta}{\partial x^2}, \qquad
        \frac{\partial^2 V}{\partial \xi^2} = R_f \frac{\partial q}{\partial t},

    where :math:`\Theta = \int G \, dV`, :math:`G = e^2 \sum_i z_i^2 D_i N_i / kT`, and the depth :math:`\xi`
    runs from 0 at the separator to 1. The terminals read :math:`U = V_+(0) - V_-(0) + IR`, where :math:`R` is
    the resistance of the contacts, their arc and the separator. The leads' inductance is left out of runs.
    """

    cell: Cell
    pore: Pore
    carbons: tuple[Carbon, Carbon] = field(repr=False)
    resolution: Resolution

    @classmethod
    def build(
        cls,
        cell: Cell,
        pore: Pore,
        resolution: Resolution | None = None,
        *,
        tabulate: Tabulate = charging_curves,
    ) -> CellModel:
        """The model of a cell. Solving the charging curves of its pores takes some seconds.

        Parameters
        ----------
        cell : Cell
            The electrodes, the separator and the contacts.
        pore : Pore
            The liquid, the wall and the DFT. The wall must not be metal, and the width is not used.
        resolution : Resolution, optional
            By default, a fineness of 1.
        tabulate : callable, optional
            Gives the charging curves from the pore and a list of widths in nm, for instance from a cache.

        Returns
        -------
        CellModel
            Ready for any voltage, rate or current.

        Raises
        ------
        InputError
            If the walls are metal, or no ion enters an electrode's pores.
        ConvergenceError
            If a state of a pore cannot be found.
        """
        check_walls(pore.material)
        resolution = resolution or Resolution()
        rules = _width_rules(cell, pore.liquid, resolution)
        widths_nm = _all_widths_nm(rules)
        curves = dict(zip(widths_nm, tabulate(pore, widths_nm), strict=True))
        positive, negative = (
            Carbon(electrode.sizes, tuple(curves[width_nm] for width_nm in rule.nodes.tolist()), rule.weights)
            for electrode, rule in zip((cell.positive, cell.negative), rules, strict=True)
        )
        return cls(
            cell,
            pore,
            (positive, positive if cell.negative.sizes == cell.positive.sizes else negative),
            resolution,
        )

    def with_cell(self, cell: Cell) -> CellModel:
        """The model of another cell with the same pore sizes. It solves no state.

        Parameters
        ----------
        cell : Cell
            It may differ in anything but its pore sizes.

        Returns
        -------
        CellModel
            With the same liquid, wall and charging curves.

        Raises
        ------
        InputError
            If an electrode has other pore sizes.
        """
        if (cell.positive.sizes, cell.negative.sizes) != (self.cell.positive.sizes, self.cell.negative.sizes):
            raise InputError("This cell has other pore sizes, so it needs a model of its own: build one.")
        return replace(self, cell=cell)

    @cached_property
    def _states(self) -> dict[float, CellState]:
        return {}

    def at_rest(self, voltage_v: float) -> CellState:
        """The cell in equilibrium, with its spectrum.

        Parameters
        ----------
        voltage_v : float
            The cell voltage, from 0 to 6 V.

        Returns
        -------
        CellState
            As `Cell.equilibrium` gives it, but from the charging curves.

        Raises
        ------
        InputError
            If the voltage is out of range, an electrode would pass ±3 V, or ions of only one sign fit.
        """
        voltage_v = cell_voltages(self.pore.material).check(voltage_v)
        if voltage_v not in self._states:
            found = balance_fillings(
                lambda side, potential_v: self.carbons[side].filling(potential_v),
                self.cell.mass_ratio,
                voltage_v,
                _BALANCE_TOLERANCE_V,
                self.pore.material.voltage_range.high,
            )
            self._states[voltage_v] = CellState(self.cell, found)
        return self._states[voltage_v]

    def capacitance_f(self, voltage_v: ArrayLike) -> Real:
        """The differential capacitance at rest, C(U) = dQ/dU.

        Parameters
        ----------
        voltage_v : array_like
            Cell voltages, from 0 to 6 V.

        Returns
        -------
        ndarray
            In F, with the shape of `voltage_v`.

        Raises
        ------
        InputError
            If `at_rest` would refuse one of the voltages.
        """
        voltages_v = cell_voltages(self.pore.material).check_all(voltage_v)
        self._positive_at_rest_v(
            float(voltages_v.max(initial=0))
        )  # refuses a voltage that the cell cannot hold
        (positive, negative), cell = self.carbons, self.cell
        positive_c = 1e-3 * cell.positive.mass_mg * positive.charges_c_g
        negative_c = 1e-3 * cell.negative.mass_mg * negative.charges_c_g
        held = (-positive_c >= negative_c[0]) & (-positive_c <= negative_c[-1])
        cell_v = positive.voltages_v[held] - np.interp(-positive_c[held], negative_c, negative.voltages_v)
        return np.asarray(np.interp(voltages_v, cell_v, np.gradient(positive_c[held], cell_v)))

    def run(
        self,
        legs: Sequence[Leg],
        from_v: float,
        to_v: float,
        *,
        details: bool = False,
        progress: Progress | None = None,
    ) -> CellRun:
        """A run of any protocol, from rest.

        Parameters
        ----------
        legs : sequence of Leg
            The protocol's steps, in order. They are internal objects, from ``slitpore.cell.protocol``.
        from_v : float
            The cell voltage at rest before the run, in V.
        to_v : float
            About the furthest that the voltage will go, in V.
        details : bool, default False
            Whether to keep the run's `heating_w` and `maps`.
        progress : callable, optional
            Takes the fraction done.

        Returns
        -------
        CellRun
            The voltages, the current and the charge against time.

        Raises
        ------
        InputError
            If the cell cannot hold a voltage, or a leg cannot reach the voltage that ends it.
        ConvergenceError
            If the run stalls.
        """
        return simulate([self.experiment(legs, from_v, to_v)], self.resolution, details, progress)[0]

    def experiment(self, legs: Sequence[Leg], from_v: float, to_v: float) -> Experiment:
        """A run that is yet to be simulated, as one of a batch. It is for internal use.

        Parameters
        ----------
        legs : sequence of Leg
            The protocol's steps, in order.
        from_v, to_v : float
            The cell voltage at rest before the run, and about the furthest that it will go, in V.

        Returns
        -------
        Experiment
            The cell at rest, with its protocol.

        Raises
        ------
        InputError
            If `at_rest` would refuse either voltage.
        """
        self._positive_at_rest_v(to_v)  # refuses a voltage that the cell cannot hold
        return Experiment(self.circuit(from_v), legs, max(abs(to_v - from_v), LOWEST_RUN_V))

    def circuit(self, voltage_v: float) -> Circuit:
        """The cell at rest, as runs in time see it. It is for internal use.

        Parameters
        ----------
        voltage_v : float
            The cell voltage, from 0 to 6 V.

        Returns
        -------
        Circuit
            The two electrodes at their potentials, the series resistance and the leak.

        Raises
        ------
        InputError
            If `at_rest` would refuse the voltage.
        """
        positive_v = self._positive_at_rest_v(voltage_v)
        sides = (
            Side(self.cell.positive, self.carbons[0], positive_v),
            Side(self.cell.negative, self.carbons[1], positive_v - voltage_v),
        )
        return Circuit(sides, self.cell.series_ohm(self.pore.liquid), self.cell.leak)

    def _positive_at_rest_v(self, voltage_v: float) -> float:
        """Where the charges cancel. The tables give it far sooner than `at_rest`, which words any refusal."""
        voltage_v = cell_voltages(self.pore.material).check(voltage_v)
        positive, negative = self.carbons
        within = positive.voltages_v - voltage_v >= negative.voltages_v[0]
        potentials_v = positive.voltages_v[within]
        negative_c_g = np.interp(potentials_v - voltage_v, negative.voltages_v, negative.charges_c_g)
        imbalance_c_g = self.cell.mass_ratio * positive.charges_c_g[within] + negative_c_g
        liquid = self.pore.liquid
        valences = liquid.valences[liquid.diameters_nm < max(each.widths_nm[-1] for each in self.carbons)]
        if within.any() and imbalance_c_g[0] < 0 < imbalance_c_g[-1] and valences.min() < 0 < valences.max():
            return float(np.interp(0, imbalance_c_g, potentials_v))
        return self.at_rest(voltage_v).positive.voltage_v

    def _run_voltage(self, voltage_v: float) -> float:
        return run_voltages(self.pore.material).check(voltage_v)

    def cycle(
        self, voltage_v: float, rate_v_s: float, cycles: int = 1, *, progress: Progress | None = None
    ) -> CellRun:
        """Cyclic voltammetry: from rest at 0 V to a voltage and back, at a steady rate.

        Parameters
        ----------
        voltage_v : float
            The top of each cycle, from 0.001 to 6 V.
        rate_v_s : float
            The scan rate, from 10⁻⁶ to 10⁴ V/s.
        cycles : int, default 1
            How many, from 1 to 100.
        progress : callable, optional
            Takes the fraction done.

        Returns
        -------
        CellRun
            With two legs for each cycle.

        Raises
        ------
        InputError
            If a value is out of range, or the cell cannot hold the voltage.
        ConvergenceError
            If the run stalls.
        """
        return self.cycles(voltage_v, [rate_v_s], cycles, progress=progress)[0]

    def cycles(
        self,
        voltage_v: float,
        rates_v_s: Sequence[float],
        cycles: int = 1,
        *,
        progress: Progress | None = None,
    ) -> list[CellRun]:
        """Cyclic voltammetry at several rates, in one batch.

        Parameters
        ----------
        voltage_v : float
            The top of each cycle, from 0.001 to 6 V. Each run starts from rest at 0 V.
        rates_v_s : sequence of float
            The scan rates, from 10⁻⁶ to 10⁴ V/s.
        cycles : int, default 1
            How many at each rate, from 1 to 100.
        progress : callable, optional
            Takes the fraction done.

        Returns
        -------
        list of CellRun
            One for each rate.

        Raises
        ------
        InputError
            If a value is out of range, or the cell cannot hold the voltage.
        ConvergenceError
            If a run stalls.
        """
        voltage_v, cycles = self._run_voltage(voltage_v), int(CYCLES.check(cycles))
        at_rest = self.experiment([], 0.0, voltage_v)
        legs_s = [voltage_v / RATE_V_S.check(rate_v_s) for rate_v_s in rates_v_s]
        protocols = ([sweep(0, voltage_v, leg_s), sweep(voltage_v, 0, leg_s)] * cycles for leg_s in legs_s)
        return simulate(
            [at_rest._replace(legs=legs) for legs in protocols], self.resolution, progress=progress
        )

    def discharge(self, voltage_v: float, current_a: float) -> CellRun:
        """A discharge at constant current, from rest at a voltage until the terminals read 0 V.

        Parameters
        ----------
        voltage_v : float
            The cell voltage at rest, from 0.001 to 6 V.
        current_a : float
            The size of the current, from 10⁻⁹ to 10⁵ A.

        Returns
        -------
        CellRun
            With one leg, whose current is negative.

        Raises
        ------
        InputError
            If a value is out of range, the cell cannot hold the voltage, or the IR drop alone reaches it.
        ConvergenceError
            If the run stalls.
        """
        return self.run([Current(-CURRENT_A.check(current_a), 0.0)], self._run_voltage(voltage_v), 0.0)

    def charge_discharge(
        self, voltage_v: float, current_a: float, cycles: int = 1, *, progress: Progress | None = None
    ) -> CellRun:
        """Cycles at constant current: from rest at 0 V until the terminals read a voltage, and back.

        Parameters
        ----------
        voltage_v : float
            The top of each cycle, from 0.001 to 6 V.
        current_a : float
            The size of the current, from 10⁻⁹ to 10⁵ A.
        cycles : int, default 1
            How many, from 1 to 100.
        progress : callable, optional
            Takes the fraction done.

        Returns
        -------
        CellRun
            With two legs for each cycle.

        Raises
        ------
        InputError
            If a value is out of range, the cell cannot hold the voltage, the IR drop alone reaches it, or the
            leak takes the whole current.
        ConvergenceError
            If the run stalls.
        """
        voltage_v, current_a = self._run_voltage(voltage_v), CURRENT_A.check(current_a)
        legs = [Current(current_a, voltage_v), Current(-current_a, 0.0)] * int(CYCLES.check(cycles))
        return self.run(legs, 0.0, voltage_v, progress=progress)

    def highest_power_w(self, voltage_v: float) -> float:
        r"""The power at which the IR drop alone halves the voltage.

        Parameters
        ----------
        voltage_v : float
            The cell voltage at rest, in V.

        Returns
        -------
        float
            In W. It is infinite without a series resistance.

        Notes
        -----
        With the resistance :math:`R` of the contacts and the separator,

        .. math:: P = \frac{U^2}{4R}.
        """
        series_ohm = self.cell.series_ohm(self.pore.liquid)
        return voltage_v**2 / (4 * series_ohm) if series_ohm else np.inf

    def discharge_time_s(self, voltage_v: float, power_w: float) -> float:
        """How long the cell delivers a power, from rest until the terminal voltage has halved.

        Parameters
        ----------
        voltage_v : float
            The cell voltage at rest, from 0.001 to 6 V.
        power_w : float
            The power at the terminals, from 10⁻¹⁵ to 10⁷ W.

        Returns
        -------
        float
            In s. It is 0 from `highest_power_w` upwards.

        Raises
        ------
        InputError
            If a value is out of range, or the cell cannot hold the voltage.
        ConvergenceError
            If the run stalls.
        """
        return float(discharge_times_s([self], voltage_v, [POWER_W.check(power_w)])[0])

    def ragone_powers_w(self, voltage_v: float) -> Real:
        """The powers that `ragone` takes by default.

        Parameters
        ----------
        voltage_v : float
            The cell voltage at rest, from 0.001 to 6 V.

        Returns
        -------
        ndarray
            Ten rising powers in W: from where nearly all the energy is delivered, through the knee at about
            U²/(4 ESR), to where little is.

        Raises
        ------
        InputError
            If the voltage is out of range, or the cell cannot hold it.
        """
        state = self.at_rest(self._run_voltage(voltage_v))
        highest_w = _HIGHEST_POWER_SHARE * self.highest_power_w(voltage_v)
        knee_w = min(voltage_v**2 / (4 * state.resistance_ohm), 0.8 * highest_w)
        past_w = np.geomspace(knee_w, min(highest_w, 10 * knee_w), _POWERS_PAST_KNEE + 1)[1:]
        return np.append(knee_w * _POWERS_OF_KNEE, past_w)

    def ragone(self, voltage_v: float, powers_w: ArrayLike | None = None) -> Ragone:
        """The cell's Ragone curve, from discharges at constant power to half the voltage.

        Parameters
        ----------
        voltage_v : float
            The cell voltage at rest, from 0.001 to 6 V.
        powers_w : array_like, optional
            The powers at the terminals, from 10⁻¹⁵ to 10⁷ W. By default, those of `ragone_powers_w`.

        Returns
        -------
        Ragone
            The power and the energy of each discharge, per mass of both electrodes.

        Raises
        ------
        InputError
            If a value is out of range, or the cell cannot hold the voltage.
        ConvergenceError
            If a run stalls.
        """
        powers = self.ragone_powers_w(voltage_v) if powers_w is None else POWER_W.check_all(powers_w).ravel()
        times_s = discharge_times_s([self] * len(powers), voltage_v, powers.tolist())
        return Ragone.of(powers, times_s, self.cell.mass_mg)

    def run_notes(self, voltage_v: float) -> tuple[str, ...]:
        """What could mislead in a run between 0 V and a voltage.

        Parameters
        ----------
        voltage_v : float
            The run's highest cell voltage, from 0 to 6 V.

        Returns
        -------
        tuple of str
            The `warnings` of the cell at rest there, such as on depleted salt or the stability window.
            Another sentence says if leaving out the exchange of salt changes the impedance by over 3%.

        Raises
        ------
        InputError
            If `at_rest` would refuse the voltage.
        """
        error = max(self.at_rest(share * voltage_v).charge_only_error for share in (0, 0.5, 1))
        warnings = self.at_rest(voltage_v).warnings
        if error <= CHARGE_ONLY_TOLERANCE:
            return warnings
        approximate = (
            f"Runs in time follow the charge alone, and leave out the slow exchange of salt. For this cell "
            f"that changes the impedance by up to {error:.1%}."
        )
        return (*warnings, approximate)


def discharge_times_s(models: Sequence[CellModel], voltage_v: float, powers_w: Sequence[float]) -> Real:
    """`discharge_time_s` of each model at its power, in one batch."""
    times_s, experiments = np.zeros(len(models)), {}
    for index, (model, power_w) in enumerate(zip(models, powers_w, strict=True)):
        voltage_v = run_voltages(model.pore.material).check(voltage_v)
        if power_w < model.highest_power_w(voltage_v):
            experiments[index] = model.experiment([Power(power_w, voltage_v / 2)], voltage_v, voltage_v / 2)
    if experiments:
        times_s[list(experiments)] = durations_s(list(experiments.values()), models[0].resolution)
    return times_s

"""A cell: two electrodes, a separator and contacts in series, in a liquid that is never depleted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..electrolytes import Window, typical_window
from ..errors import InputError
from ..liquid import Liquid
from ..pore import Pore
from ..support import limits, units
from ..support.arrays import Complex, Real
from ..support.batch import Progress, Solve, solve_each
from .balance import SMALL_VOLTAGE_V, Balance, balance
from .electrode import Electrode, ElectrodeState, relaxation_time_s
from .film import PorousLayer
from .losses import ContactArc, Leak

SEPARATOR_OHM = limits.Range("Separator resistance", 0, 1e9, "Ω")
CONTACT_OHM = limits.Range("Contact resistance", 0, 1e9, "Ω")
INDUCTANCE_H = limits.Range("Inductance of the leads", 0, 1, "H")

_DECADES_AROUND_RELAXATION = np.logspace(-2, 3, 31)
_NOTABLE_LEAK_DROP = 0.01
"""Across the series resistance, as a part of the voltage."""
_AT_JUMP = (
    "The charges cancel only with pores of one width split between two minima. The potentials and the energy "
    "allow for that, but the charges and spectra are those of one minimum."
)


class Resistances(NamedTuple):
    """The parts of Re Z in Ω, by where the current makes its heat."""

    contacts: Real
    separator: Real
    film: Real
    pores: Real


@dataclass(frozen=True)
class Cell:
    """A cell of two electrodes in series with a separator and contacts, in a liquid that is never depleted.

    Parameters
    ----------
    positive, negative : Electrode
        The two electrodes.
    separator_ohm : float, default 0
        A fixed resistance of the separator, from 0 to 10⁹ Ω.
    separator : PorousLayer, optional
        A separator whose resistance follows the liquid. It adds to `separator_ohm`.
    contact_ohm : float, default 0
        The contacts' resistance, from 0 to 10⁹ Ω.
    leak : Leak, optional
        A current past the electrodes.
    arc : ContactArc, optional
        The contacts' arc. It adds to `contact_ohm`.
    inductance_h : float, default 0
        The leads' inductance, from 0 to 1 H. It shows in spectra alone.
    window : slitpore.electrolytes.Window, optional
        The stability window, from ``lowest_v`` to ``highest_v`` against the bulk. It only decides when a
        state warns. The default is the one assumed for the liquid.

    Raises
    ------
    InputError
        If a parameter is out of range or of the wrong kind.
    """

    positive: Electrode
    negative: Electrode
    separator_ohm: float = 0.0
    separator: PorousLayer | None = None
    contact_ohm: float = 0.0
    leak: Leak | None = None
    arc: ContactArc | None = None
    inductance_h: float = 0.0
    window: Window | None = None

    def __post_init__(self) -> None:
        for electrode in (self.positive, self.negative):
            if not isinstance(electrode, Electrode):
                raise InputError(f"Electrode {limits.quoted(electrode)} is not an Electrode.")
        if not isinstance(self.separator, PorousLayer | None):
            raise InputError(f"Separator {limits.quoted(self.separator)} is not a PorousLayer.")
        for part, kind in ((self.leak, Leak), (self.arc, ContactArc), (self.window, Window)):
            if not isinstance(part, kind | None):
                raise InputError(f"{limits.quoted(part)} is not a {kind.__name__}.")
        vars(self).update(
            inductance_h=INDUCTANCE_H.check(self.inductance_h),
            separator_ohm=SEPARATOR_OHM.check(self.separator_ohm),
            contact_ohm=CONTACT_OHM.check(self.contact_ohm),
        )

    @property
    def mass_mg(self) -> float:
        """The mass of both electrodes."""
        return self.positive.mass_mg + self.negative.mass_mg

    def series_ohm(self, liquid: Liquid) -> float:
        """The resistance of the separator and the contacts, with the whole of their arc.

        Parameters
        ----------
        liquid : Liquid
            Gives the bulk conductivity κ.

        Returns
        -------
        float
            The resistance, in Ω.
        """
        layer_ohm = self.separator.resistance_ohm(liquid) if self.separator else 0.0
        return self.all_contacts_ohm + self.separator_ohm + layer_ohm

    @property
    def all_contacts_ohm(self) -> float:
        """The contacts' resistance, with the whole of their arc."""
        return self.contact_ohm + (self.arc.resistance_ohm if self.arc else 0.0)

    def impedance_around_ohm(
        self, electrodes_ohm: Complex, frequency_hz: Real, voltage_v: float, liquid: Liquid
    ) -> Complex:
        r"""The impedance at the terminals, given that of the electrodes.

        Parameters
        ----------
        electrodes_ohm : ndarray of complex
            The impedance of both electrodes in series at each frequency, in Ω.
        frequency_hz : ndarray
            Frequencies, in Hz.
        voltage_v : float
            The cell voltage in V, which sets the leak's conductance G.
        liquid : Liquid
            Gives the conductivity in the separator.

        Returns
        -------
        ndarray of complex
            Z at each frequency, in Ω.

        Notes
        -----
        .. math::

            Z = \frac{Z_\mathrm{electrodes}}{1 + G Z_\mathrm{electrodes}}
            + R_\mathrm{separator} + R_\mathrm{contact} + Z_\mathrm{arc} + i \omega L
        """
        if self.leak:
            electrodes_ohm = electrodes_ohm / (1 + electrodes_ohm * self.leak.conductance_at_s(voltage_v))
        impedance_ohm = (
            electrodes_ohm + self.series_ohm(liquid) + 2j * np.pi * frequency_hz * self.inductance_h
        )
        if self.arc:
            impedance_ohm += self.arc.impedance_ohm(frequency_hz) - self.arc.resistance_ohm
        return np.asarray(impedance_ohm)

    @property
    def mass_ratio(self) -> float:
        """The positive electrode's mass over the negative's."""
        return self.positive.mass_mg / self.negative.mass_mg

    def equilibrium(
        self, pore: Pore, voltage_v: float, *, solve: Solve = solve_each, progress: Progress | None = None
    ) -> CellState:
        """The cell at rest, where the two potentials differ by the cell voltage and the charges cancel.

        Parameters
        ----------
        pore : Pore
            Gives the liquid, the DFT and the walls. Its width is not used.
        voltage_v : float
            The cell voltage U, from 0 to 4 V with metal walls, or else to 6 V.
        solve : callable, optional
            Takes a sequence of (pore, voltage) pairs, and gives an `Equilibrium` or a `SlitporeError` for
            each, in order. The default solves them one by one, with no cache.
        progress : callable, optional
            Called with the fraction of the work that is done, from 0 to 1.

        Returns
        -------
        CellState
            The state of both electrodes.

        Raises
        ------
        InputError
            If the voltage is out of range, a potential would pass ±3 V (±2 V with metal), no ion enters an
            electrode, ions of only one sign fit in the cell, or the bulk liquid is unstable in the DFT.
        ConvergenceError
            If the state at some width cannot be found.
        """
        sizes = self.positive.sizes, self.negative.sizes
        return CellState(
            self, balance(pore, sizes, self.mass_ratio, voltage_v, solve=solve, progress=progress)
        )


@dataclass(frozen=True, eq=False)
class CellState:
    """A cell at rest, as `Cell.equilibrium` gives it.

    Attributes
    ----------
    cell : Cell
        The cell that was solved.
    """

    cell: Cell
    _balance: Balance

    @cached_property
    def positive(self) -> ElectrodeState:
        """The positive electrode's state."""
        return ElectrodeState(self.cell.positive, self._balance.positive)

    @cached_property
    def negative(self) -> ElectrodeState:
        """The negative electrode's state."""
        return ElectrodeState(self.cell.negative, self._balance.negative)

    @property
    def mass_mg(self) -> float:
        """The mass of both electrodes."""
        return self.cell.mass_mg

    @property
    def liquid(self) -> Liquid:
        """The liquid in the cell."""
        return self._balance.positive.scan.liquid

    @property
    def series_ohm(self) -> float:
        """The resistance of the contacts and the separator, which runs in time have in series."""
        return self.cell.series_ohm(self.liquid)

    @property
    def capacitance_f(self) -> float:
        """The differential capacitance dQ/dU, which is that of the two electrodes in series."""
        return 1 / (1 / self.positive.capacitance_f + 1 / self.negative.capacitance_f)

    @property
    def voltage_v(self) -> float:
        """The cell voltage U, which is the positive electrode's potential less the negative's."""
        return self.positive.voltage_v - self.negative.voltage_v

    @property
    def integral_capacitance_f(self) -> float:
        """The charge that has flowed since U = 0, over U. Up to 20 mV it is dQ/dU."""
        if self.voltage_v <= SMALL_VOLTAGE_V:
            return self.capacitance_f
        return 1e-3 * self.mass_mg * self._balance.moved_c_g / self.voltage_v

    @property
    def energy_j(self) -> float:
        """The work of charging slowly from U = 0. It is not ½CU², since C changes with voltage."""
        return 1e-3 * self.mass_mg * self._balance.energy_j_g

    @property
    def even_mass_ratio(self) -> float | None:
        """The positive mass over the negative that puts the potentials at ±U/2 against the bulk.

        It is None at U = 0, or if both electrodes would then have charges of one sign.
        """
        return self._balance.even_mass_ratio

    @cached_property
    def relaxation_time_s(self) -> float:
        """The time 1/f at the highest peak of C″, without the leak and with the arc as its resistance."""
        return relaxation_time_s([self.positive, self.negative], self.series_ohm)

    @property
    def salt_use(self) -> float | None:
        """The salt that the pores have taken up since U = 0, over what the gaps and the separator hold.

        It is that of the ion which runs out first, or None for a cell without films.
        """
        layers = self.cell.positive.film, self.cell.negative.film, self.cell.separator
        if not all(layer and layer.thickness_um for layer in layers[:2]):
            return None
        litres = 1e-3 * sum(layer.gap_volume_cm3 for layer in layers if layer)
        held_mol = litres * self.liquid.densities_nm3 / units.NM3_PER_MOL_L
        shares = 1e-3 * self.mass_mg * self._balance.uptake_mol_g / held_mol
        return float(shares[self.liquid.valences != 0].max())

    def charge_only(self) -> CellState:
        """The state as runs in time see it, without the slow exchange of salt in the pores.

        Returns
        -------
        CellState
            The same charges and capacitances, with one mode for each width of pore.
        """
        sides = {side: getattr(self._balance, side).charge_only() for side in ("positive", "negative")}
        return CellState(self.cell, replace(self._balance, **sides))

    @property
    def charge_only_error(self) -> float:
        """The largest relative change of Z that `charge_only` makes, at any frequency."""
        allowed = limits.FREQUENCY_HZ
        frequency_hz = np.clip(_DECADES_AROUND_RELAXATION / self.relaxation_time_s, allowed.low, allowed.high)
        ratios = self.charge_only().impedance_ohm(frequency_hz) / self.impedance_ohm(frequency_hz)
        return float(np.abs(ratios - 1).max())

    @property
    def window_notes(self) -> list[str]:
        """A sentence for each electrode that rests outside the stability window."""
        window = self.cell.window or typical_window(self.liquid)
        return window.notes(self.positive.voltage_v, self.negative.voltage_v)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on the cell as a whole."""
        return tuple(_warnings(self, self._balance.at_jump))

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what could mislead, with the `warnings` first and then those on each electrode."""
        positive, negative = self.positive.filling.notes, self.negative.filling.notes
        return (
            *self.warnings,
            *(f"Both electrodes: {note}" for note in positive if note in negative),
            *(f"Positive electrode: {note}" for note in positive if note not in negative),
            *(f"Negative electrode: {note}" for note in negative if note not in positive),
        )

    def without_leak_or_leads(self) -> CellState:
        """The same state of a cell that has no leak and no inductance.

        Returns
        -------
        CellState
            A copy, for which nothing is solved again.
        """
        return CellState(replace(self.cell, leak=None, inductance_h=0.0), self._balance)

    def _electrodes_ohm(self, frequency_hz: ArrayLike) -> Complex:
        return self.positive.impedance_ohm(frequency_hz) + self.negative.impedance_ohm(frequency_hz)

    def impedance_ohm(self, frequency_hz: ArrayLike) -> Complex:
        """The impedance Z at the cell's terminals; see `Cell.impedance_around_ohm`.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray of complex
            Z at each frequency, in Ω. Im Z < 0 is capacitive.

        Raises
        ------
        InputError
            If a frequency is out of range.
        """
        frequency_hz = limits.FREQUENCY_HZ.check_all(frequency_hz)
        electrodes_ohm = self._electrodes_ohm(frequency_hz)
        return self.cell.impedance_around_ohm(electrodes_ohm, frequency_hz, self.voltage_v, self.liquid)

    def resistances_ohm(self, frequency_hz: ArrayLike) -> Resistances:
        """The parts of Re Z, by where the current makes its heat.

        Parameters
        ----------
        frequency_hz : float or array_like
            Frequencies, from 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        Resistances
            The ``contacts``, ``separator``, ``film`` and ``pores`` at each frequency, in Ω. They add up to Re
            Z of the cell without its leak.

        Raises
        ------
        InputError
            If a frequency is out of range.
        """
        frequency_hz = limits.FREQUENCY_HZ.check_all(frequency_hz)
        arc_ohm = self.cell.arc.impedance_ohm(frequency_hz).real if self.cell.arc else 0.0
        positive_ohm = self.positive.gap_resistance_ohm(frequency_hz)
        film_ohm = positive_ohm + self.negative.gap_resistance_ohm(frequency_hz)
        return Resistances(
            contacts=np.full_like(film_ohm, self.cell.contact_ohm) + arc_ohm,
            separator=np.full_like(film_ohm, self.series_ohm - self.cell.all_contacts_ohm),
            film=film_ohm,
            pores=self._electrodes_ohm(frequency_hz).real - film_ohm,
        )

    @property
    def resistance_ohm(self) -> float:
        """The equivalent series resistance (ESR), which is the sum of `working_resistances_ohm`."""
        return float(sum(self.working_resistances_ohm))

    @cached_property
    def working_resistances_ohm(self) -> Resistances:
        """The parts of Re Z at 1/`relaxation_time_s`, where resistance begins to cost capacitance."""
        allowed = limits.FREQUENCY_HZ
        return self.resistances_ohm(np.clip(1 / self.relaxation_time_s, allowed.low, allowed.high))


def _warnings(state: CellState, at_jump: bool) -> Iterator[str]:
    yield from state.window_notes
    if at_jump:
        yield _AT_JUMP
    leak_a = float(state.cell.leak.current_at_a(state.voltage_v)) if state.cell.leak else 0.0
    if leak_a * state.series_ohm > _NOTABLE_LEAK_DROP * max(state.voltage_v, SMALL_VOLTAGE_V):
        yield (
            f"At {state.voltage_v:.3g} V the cell leaks {leak_a:.3g} A. To hold its electrodes at that "
            f"voltage, the terminals would need {leak_a * state.series_ohm:.3g} V more."
        )
    if (salt_use := state.salt_use) is not None and salt_use > 1:
        yield (
            f"At {state.voltage_v:.3g} V the pores take up {salt_use:.2g} times the salt that the films' "
            f"gaps and the separator hold. The model never runs out of salt; a real cell would, and its "
            f"resistance would soar."
        )
    for name, side in (("positive", state.positive), ("negative", state.negative)):
        film, pores_cm3 = side.electrode.film, 1e-3 * side.electrode.mass_mg * side.filling.volume_cm3_g
        if film and 0 < film.volume_cm3 < pores_cm3:
            yield (
                f"The {name} film is too small for its mass: its pores alone take up "
                f"{pores_cm3 / film.volume_cm3:.2g} times its volume. Make it thicker or wider."
            )

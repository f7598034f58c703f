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
    """Two electrodes in series with a separator and contacts.

    The separator is a `PorousLayer`, whose resistance follows the liquid, or a fixed resistance, or both.
    A contact arc adds to `contact_ohm`. The leads' inductance shows in spectra alone. Without a `window`,
    the stability window is that assumed for the liquid. It only decides when a state warns.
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
        """Of both electrodes."""
        return self.positive.mass_mg + self.negative.mass_mg

    def series_ohm(self, liquid: Liquid) -> float:
        """Of the contacts and the separator."""
        layer_ohm = self.separator.resistance_ohm(liquid) if self.separator else 0.0
        return self.all_contacts_ohm + self.separator_ohm + layer_ohm

    @property
    def all_contacts_ohm(self) -> float:
        """With the whole of their arc."""
        return self.contact_ohm + (self.arc.resistance_ohm if self.arc else 0.0)

    def impedance_around_ohm(
        self, electrodes_ohm: Complex, frequency_hz: Real, voltage_v: float, liquid: Liquid
    ) -> Complex:
        """At the terminals: the electrodes with the leak across them, and all that is in series."""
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
        """Positive over negative."""
        return self.positive.mass_mg / self.negative.mass_mg

    def equilibrium(
        self, pore: Pore, voltage_v: float, *, solve: Solve = solve_each, progress: Progress | None = None
    ) -> "CellState":
        """`pore` gives the liquid and the DFT. Its width is not used."""
        sizes = self.positive.sizes, self.negative.sizes
        return CellState(
            self, balance(pore, sizes, self.mass_ratio, voltage_v, solve=solve, progress=progress)
        )


@dataclass(frozen=True, eq=False)
class CellState:
    cell: Cell
    _balance: Balance

    @cached_property
    def positive(self) -> ElectrodeState:
        return ElectrodeState(self.cell.positive, self._balance.positive)

    @cached_property
    def negative(self) -> ElectrodeState:
        return ElectrodeState(self.cell.negative, self._balance.negative)

    @property
    def mass_mg(self) -> float:
        """Of both electrodes."""
        return self.cell.mass_mg

    @property
    def liquid(self) -> Liquid:
        return self._balance.positive.scan.liquid

    @property
    def series_ohm(self) -> float:
        """Of the contacts and the separator: what runs in time have in series with the electrodes."""
        return self.cell.series_ohm(self.liquid)

    @property
    def capacitance_f(self) -> float:
        """dQ/dU."""
        return 1 / (1 / self.positive.capacitance_f + 1 / self.negative.capacitance_f)

    @property
    def voltage_v(self) -> float:
        return self.positive.voltage_v - self.negative.voltage_v

    @property
    def integral_capacitance_f(self) -> float:
        """The charge that has flowed since U = 0, over U."""
        if self.voltage_v <= SMALL_VOLTAGE_V:
            return self.capacitance_f
        return 1e-3 * self.mass_mg * self._balance.moved_c_g / self.voltage_v

    @property
    def energy_j(self) -> float:
        """The work of charging slowly from a cell voltage of zero."""
        return 1e-3 * self.mass_mg * self._balance.energy_j_g

    @property
    def even_mass_ratio(self) -> float | None:
        """The positive mass over the negative that puts the potentials at ±U/2, if any does."""
        return self._balance.even_mass_ratio

    @cached_property
    def relaxation_time_s(self) -> float:
        """1/f at the highest peak of C″, without the leak and with the contacts' arc as its resistance."""
        return relaxation_time_s([self.positive, self.negative], self.series_ohm)

    @property
    def salt_use(self) -> float | None:
        """What the pores have taken up since U = 0, over what the gaps and the separator hold.

        It is that of the ion which runs out first, or None for a cell without films.
        """
        layers = self.cell.positive.film, self.cell.negative.film, self.cell.separator
        if not all(layer and layer.thickness_um for layer in layers[:2]):
            return None
        litres = 1e-3 * sum(layer.gap_volume_cm3 for layer in layers if layer)
        held_mol = litres * self.liquid.densities_nm3 / units.NM3_PER_MOL_L
        shares = 1e-3 * self.mass_mg * self._balance.uptake_mol_g / held_mol
        return float(shares[self.liquid.valences != 0].max())

    def charge_only(self) -> "CellState":
        """The same state as runs in time see it: without the slow exchange of salt in the pores."""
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
        positive, negative = self.positive.filling.notes, self.negative.filling.notes
        return (
            *self.warnings,
            *(f"Both electrodes: {note}" for note in positive if note in negative),
            *(f"Positive electrode: {note}" for note in positive if note not in negative),
            *(f"Negative electrode: {note}" for note in negative if note not in positive),
        )

    def without_leak_or_leads(self) -> "CellState":
        """The same state of a cell that has no leak and no inductance."""
        return CellState(replace(self.cell, leak=None, inductance_h=0.0), self._balance)

    def _electrodes_ohm(self, frequency_hz: ArrayLike) -> Complex:
        return self.positive.impedance_ohm(frequency_hz) + self.negative.impedance_ohm(frequency_hz)

    def impedance_ohm(self, frequency_hz: ArrayLike) -> Complex:
        frequency_hz = limits.FREQUENCY_HZ.check_all(frequency_hz)
        electrodes_ohm = self._electrodes_ohm(frequency_hz)
        return self.cell.impedance_around_ohm(electrodes_ohm, frequency_hz, self.voltage_v, self.liquid)

    def resistances_ohm(self, frequency_hz: ArrayLike) -> Resistances:
        """They add up to Re Z of the cell without its leak."""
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
        """The ESR: the sum of the working resistances."""
        return float(sum(self.working_resistances_ohm))

    @cached_property
    def working_resistances_ohm(self) -> Resistances:
        """At 1/`relaxation_time_s`, the frequency at which the resistance begins to cost capacitance."""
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

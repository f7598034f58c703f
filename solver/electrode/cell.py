"""A cell: two electrodes and a separator in series, in one infinite bath of liquid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..arrays import Complex
from ..batch import Progress, Solve, solve_each
from ..errors import InputError
from ..pore import Pore
from ..wall import WallMaterial
from .electrode import Electrode, ElectrodeState, relaxation_time_s
from .filling import Filling, fill
from .sizes import PoreSizes, is_discrete

SEPARATOR_OHM = limits.Range("Separator resistance", 0, 1e9, "Ω")

_SMALL_VOLTAGE_V = 0.02
_AT_JUMP = (
    "The charges cancel only with pores of one width split between two minima. The potentials and the energy "
    "allow for that, but the charges and spectra are those of one minimum."
)


def cell_voltages(material: WallMaterial) -> limits.Range:
    return limits.Range("Cell voltage", 0, 2 * material.voltage_range.high, "V")


class _Pair(NamedTuple):
    """Both electrodes, per gram of the negative one."""

    positive: Filling
    negative: Filling
    mass_ratio: float
    jump_charge_c_g: float | None = None
    """Where the balance falls on a jump between two states, the charge with some pores in each."""

    @property
    def imbalance_c_g(self) -> float:
        return self.mass_ratio * self.positive.charge_c_g + self.negative.charge_c_g

    @property
    def capacitances_f_g(self) -> tuple[float, float]:
        return self.mass_ratio * self.positive.capacitance_f_g, self.negative.capacitance_f_g

    @property
    def step_v(self) -> float:
        """Newton's step of both potentials towards balance."""
        return -self.imbalance_c_g / sum(self.capacitances_f_g)

    @property
    def series_f_g(self) -> float:
        return 1 / sum(1 / capacitance for capacitance in self.capacitances_f_g)

    # The last step is not solved for, but is allowed for in these two.

    @property
    def charge_c_g(self) -> float:
        if self.jump_charge_c_g is not None:
            return self.jump_charge_c_g
        return self.mass_ratio * self.positive.charge_c_g + self.capacitances_f_g[0] * self.step_v

    @property
    def grand_potential_j_g(self) -> float:
        both = self.mass_ratio * self.positive.grand_potential_j_g + self.negative.grand_potential_j_g
        return both - self.imbalance_c_g * self.step_v / 2 if self.jump_charge_c_g is None else both


@dataclass(frozen=True, eq=False)
class Balance:
    """All of a cell that depends on the pore sizes, the ratio of the masses and the voltage alone."""

    positive: Filling
    negative: Filling
    energy_j_g: float
    """Per gram of both electrodes."""
    even_mass_ratio: float | None
    at_jump: bool
    moved_c_g: float
    """The charge that has flowed since a cell voltage of zero, per gram of both electrodes."""


def balance(
    pore: Pore,
    sizes: tuple[PoreSizes, PoreSizes],
    mass_ratio: float,
    voltage_v: float,
    *,
    solve: Solve = solve_each,
    progress: Progress | None = None,
) -> Balance:
    """The potentials where the charges cancel. Sizes and ratio are the positive's, then the negative's."""
    voltage_v = cell_voltages(pore.material).check(voltage_v)
    fillings: dict[tuple[int, float], Filling] = {}

    def filling(side: int, potential_v: float) -> Filling:
        def report(fraction: float) -> None:
            if progress:  # about ten fillings are needed
                progress(1 - 0.8 ** (len(fillings) + fraction))

        key = id(sizes[side]), round(potential_v, 9)
        if key not in fillings:
            try:
                fillings[key] = fill(pore, sizes[side], key[1], solve=solve, progress=report)
            except InputError as error:
                raise InputError(f"{('Positive', 'Negative')[side]} electrode: {error}") from None
        return fillings[key]

    def pair(cell_v: float, middle_v: float) -> _Pair:
        return _Pair(filling(0, middle_v + cell_v / 2), filling(1, middle_v - cell_v / 2), mass_ratio)

    even = pair(voltage_v, 0.0)
    widest_nm = max(even.positive.scan.widths_nm[-1], even.negative.scan.widths_nm[-1])
    valences = pore.liquid.valences[pore.liquid.diameters_nm < widest_nm]
    if not valences.min() < 0 < valences.max():
        raise InputError("The charges cannot cancel: ions of only one sign fit in the cell's pores.")
    # Integrals over widths are not good for more than this.
    tolerance_v = 1e-7 if all(map(is_discrete, sizes)) else 2e-4 * max(voltage_v, _SMALL_VOLTAGE_V)
    highest_v = pore.material.voltage_range.high
    charged = _balanced(pair, voltage_v, tolerance_v, highest_v)
    flat = _balanced(pair, 0.0, max(tolerance_v, 3e-3 * voltage_v), highest_v)
    # The work is ∫ U dQ = U Q − ∫ Q dU, and dΩ/dU = −Q. A small change of Ω would drown in its errors.
    if voltage_v > _SMALL_VOLTAGE_V:
        work = voltage_v * charged.charge_c_g + charged.grand_potential_j_g - flat.grand_potential_j_g
    else:
        work = voltage_v**2 * (flat.series_f_g + 2 * charged.series_f_g) / 6
    charges = even.positive.charge_c_g, even.negative.charge_c_g
    even_ratio = -charges[1] / charges[0] if voltage_v and charges[0] * charges[1] < 0 else None
    at_jump = abs(charged.step_v) > 5 * tolerance_v
    moved_c_g = (charged.charge_c_g - flat.charge_c_g) / (1 + mass_ratio)
    return Balance(
        charged.positive, charged.negative, work / (1 + mass_ratio), even_ratio, at_jump, moved_c_g
    )


def _balanced(
    pair: Callable[[float, float], _Pair], cell_v: float, tolerance_v: float, highest_v: float
) -> _Pair:
    """Newton's method on the mean of the two potentials, with bisection where it strays or stalls."""
    limit_v = highest_v - cell_v / 2
    low, high, middle_v, last_step_v = -np.inf, np.inf, 0.0, np.inf
    ends: dict[bool, _Pair] = {}
    while True:
        trial = pair(cell_v, middle_v)
        step_v = trial.step_v
        ends[step_v > 0] = trial
        low, high = (middle_v, high) if step_v > 0 else (low, middle_v)
        if abs(step_v) <= tolerance_v:
            return trial
        if high - low <= max(tolerance_v / 10, 1e-7):
            imbalances = [end.imbalance_c_g for end in (ends[True], ends[False])]
            charges = [-end.negative.charge_c_g for end in (ends[True], ends[False])]
            return trial._replace(jump_charge_c_g=float(np.interp(0, imbalances, charges)))
        if abs(middle_v) >= limit_v and middle_v * step_v >= 0:
            raise InputError(
                f"The charges cannot cancel at {cell_v:g} V with both potentials within "
                f"±{highest_v:g} V. Lower the cell voltage, or give the "
                f"{'positive' if step_v > 0 else 'negative'} electrode more mass."
            )
        if np.isfinite(high - low) and not (low < middle_v + step_v < high and abs(step_v) < last_step_v / 2):
            step_v = (low + high) / 2 - middle_v
        middle_v, last_step_v = min(max(round(middle_v + step_v, 8), -limit_v), limit_v), abs(step_v)


@dataclass(frozen=True)
class Cell:
    positive: Electrode
    negative: Electrode
    separator_ohm: float = 0.0

    def __post_init__(self) -> None:
        for electrode in (self.positive, self.negative):
            if not isinstance(electrode, Electrode):
                raise InputError(f"Electrode {limits.quoted(electrode)} is not an Electrode.")
        vars(self).update(separator_ohm=SEPARATOR_OHM.check(self.separator_ohm))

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

    @property
    def positive(self) -> ElectrodeState:
        return ElectrodeState(self.cell.positive, self._balance.positive)

    @property
    def negative(self) -> ElectrodeState:
        return ElectrodeState(self.cell.negative, self._balance.negative)

    @property
    def mass_mg(self) -> float:
        """Of both electrodes."""
        return self.cell.positive.mass_mg + self.cell.negative.mass_mg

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
        if self.voltage_v <= _SMALL_VOLTAGE_V:  # the difference of two charges would drown in their errors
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

    @property
    def relaxation_time_s(self) -> float:
        """1/f at the highest peak of C″."""
        return relaxation_time_s([self.positive, self.negative], self.cell.separator_ohm)

    @property
    def notes(self) -> tuple[str, ...]:
        positive, negative = self.positive.notes, self.negative.notes
        return (
            *[_AT_JUMP] * self._balance.at_jump,
            *(f"Both electrodes: {note}" for note in positive if note in negative),
            *(f"Positive electrode: {note}" for note in positive if note not in negative),
            *(f"Negative electrode: {note}" for note in negative if note not in positive),
        )

    def impedance_ohm(self, frequency_hz: ArrayLike) -> Complex:
        electrodes = self.positive.impedance_ohm(frequency_hz) + self.negative.impedance_ohm(frequency_hz)
        return electrodes + self.cell.separator_ohm

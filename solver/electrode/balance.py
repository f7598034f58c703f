"""The potentials at which the charges of a cell's two electrodes cancel."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..pore import Pore
from ..support import limits
from ..support.arrays import Real
from ..support.batch import Progress, Solve, solve_each
from ..wall import WallMaterial
from .filling import Filling, fill
from .sizes import PoreSizes, is_discrete

SMALL_VOLTAGE_V = 0.02
"""Below this, a difference between two states would be smaller than their errors."""

_DISCRETE_TOLERANCE_V = 1e-7
"""On the potentials, for discrete pores, where the solver's error is the only one."""
_SMOOTH_TOLERANCE = 2e-4
"""Of the cell voltage, for smooth distributions. The integrals over widths are no more accurate."""
_DISCHARGED_TOLERANCE = 3e-3
"""Of the cell voltage. The discharged state is only a reference, and its error counts at second order."""
_NARROWEST_BRACKET_V = 1e-7
"""Ten times the rounding of the trial potentials, so that bisection always ends."""
_JUMP_TOLERANCES = 5
"""A remaining Newton step of this many tolerances shows that the charge jumps across zero."""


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
    def ions_mol_g(self) -> Real:
        return self.mass_ratio * self.positive.ions_mol_g + self.negative.ions_mol_g

    @property
    def step_v(self) -> float:
        """Newton's step of both potentials towards balance."""
        return -self.imbalance_c_g / sum(self.capacitances_f_g)

    @property
    def series_f_g(self) -> float:
        return 1 / sum(1 / capacitance for capacitance in self.capacitances_f_g)

    # The next two are extrapolated by the last Newton step, which saves solving the states after it.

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
    """A cell at rest, per gram. It depends only on the pore sizes, the mass ratio and the voltage."""

    positive: Filling
    negative: Filling
    energy_j_g: float
    """Per gram of both electrodes."""
    even_mass_ratio: float | None
    """The positive mass over the negative that puts the potentials at ±U/2, if any does."""
    at_jump: bool
    """Whether the charges cancel only where a pore jumps between two minima."""
    moved_c_g: float
    """The charge that has flowed since a cell voltage of zero, per gram of both electrodes."""
    uptake_mol_g: Real
    """What the pores have taken up of each species since then, per gram of both electrodes."""


def balance(
    pore: Pore,
    sizes: tuple[PoreSizes, PoreSizes],
    mass_ratio: float,
    voltage_v: float,
    *,
    solve: Solve = solve_each,
    progress: Progress | None = None,
) -> Balance:
    """The potentials where the charges cancel.

    `sizes` has the positive electrode first, and `mass_ratio` is the positive mass over the negative.
    """
    voltage_v = cell_voltages(pore.material).check(voltage_v)
    fillings: dict[tuple[int, float], Filling] = {}

    def filling(side: int, potential_v: float) -> Filling:
        def report(fraction: float) -> None:
            if progress:  # about ten fillings are needed
                progress(1 - 0.8 ** (len(fillings) + fraction))

        potential_v = round(potential_v, 9)
        key = id(sizes[side]), potential_v  # electrodes of one carbon share their fillings
        if key not in fillings:
            with naming_electrode(side):
                fillings[key] = fill(pore, sizes[side], potential_v, solve=solve, progress=report)
        return fillings[key]

    if all(map(is_discrete, sizes)):
        tolerance_v = _DISCRETE_TOLERANCE_V
    else:
        tolerance_v = _SMOOTH_TOLERANCE * max(voltage_v, SMALL_VOLTAGE_V)
    return balance_fillings(filling, mass_ratio, voltage_v, tolerance_v, pore.material.voltage_range.high)


@contextmanager
def naming_electrode(side: int) -> Iterator[None]:
    """Says which electrode a refusal is about: 0 is the positive, and 1 the negative."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{('Positive', 'Negative')[side]} electrode: {error}") from None


def balance_fillings(
    filling: Callable[[int, float], Filling],
    mass_ratio: float,
    voltage_v: float,
    tolerance_v: float,
    highest_v: float,
) -> Balance:
    """The balance of two electrodes that `filling(side, potential_v)` fills, within ±`highest_v`."""

    def pair(cell_v: float, middle_v: float) -> _Pair:
        return _Pair(filling(0, middle_v + cell_v / 2), filling(1, middle_v - cell_v / 2), mass_ratio)

    even = pair(voltage_v, 0.0)
    _require_both_signs(even)
    charged = _balanced(pair, voltage_v, tolerance_v, highest_v)
    discharged = _balanced(pair, 0.0, max(tolerance_v, _DISCHARGED_TOLERANCE * voltage_v), highest_v)
    charges = even.positive.charge_c_g, even.negative.charge_c_g
    return Balance(
        charged.positive,
        charged.negative,
        energy_j_g=_charging_work_j_g(discharged, charged, voltage_v) / (1 + mass_ratio),
        even_mass_ratio=-charges[1] / charges[0] if voltage_v and charges[0] * charges[1] < 0 else None,
        at_jump=abs(charged.step_v) > _JUMP_TOLERANCES * tolerance_v,
        moved_c_g=(charged.charge_c_g - discharged.charge_c_g) / (1 + mass_ratio),
        uptake_mol_g=(charged.ions_mol_g - discharged.ions_mol_g) / (1 + mass_ratio),
    )


def _require_both_signs(pair: _Pair) -> None:
    liquid = pair.positive.scan.liquid
    widest_nm = max(pair.positive.scan.widths_nm[-1], pair.negative.scan.widths_nm[-1])
    valences = liquid.valences[liquid.diameters_nm < widest_nm]
    if not valences.min() < 0 < valences.max():
        raise InputError("The charges cannot cancel: ions of only one sign fit in the cell's pores.")


def _charging_work_j_g(discharged: _Pair, charged: _Pair, voltage_v: float) -> float:
    """∫ U dQ = U Q − ∫ Q dU, with dΩ/dU = −Q. At a small voltage, C is taken as linear in U instead."""
    if voltage_v > SMALL_VOLTAGE_V:
        return voltage_v * charged.charge_c_g + charged.grand_potential_j_g - discharged.grand_potential_j_g
    return voltage_v**2 * (discharged.series_f_g + 2 * charged.series_f_g) / 6


def _jump_charge_c_g(below: _Pair, above: _Pair) -> float:
    """The lever rule: the charge of the mixture of two states whose imbalances cancel."""
    imbalances = [below.imbalance_c_g, above.imbalance_c_g]
    return float(np.interp(0, imbalances, [-below.negative.charge_c_g, -above.negative.charge_c_g]))


def _balanced(
    pair: Callable[[float, float], _Pair], cell_v: float, tolerance_v: float, highest_v: float
) -> _Pair:
    """Newton's method on the mean of the two potentials, with bisection as a safeguard."""
    limit_v = highest_v - cell_v / 2
    low, high, middle_v, last_step_v = -np.inf, np.inf, 0.0, np.inf
    below = above = None
    while True:
        trial = pair(cell_v, middle_v)
        step_v = trial.step_v
        if step_v > 0:
            low, below = middle_v, trial
        else:
            high, above = middle_v, trial
        if abs(step_v) <= tolerance_v:
            return trial
        if below and above and high - low <= max(tolerance_v / 10, _NARROWEST_BRACKET_V):
            return trial._replace(jump_charge_c_g=_jump_charge_c_g(below, above))
        if abs(middle_v) >= limit_v and middle_v * step_v >= 0:
            raise InputError(
                f"The charges cannot cancel at {cell_v:g} V with both potentials within "
                f"±{highest_v:g} V. Lower the cell voltage, or give the "
                f"{'positive' if step_v > 0 else 'negative'} electrode more mass."
            )
        converging = low < middle_v + step_v < high and abs(step_v) < last_step_v / 2
        if below and above and not converging:
            step_v = (low + high) / 2 - middle_v
        middle_v, last_step_v = min(max(round(middle_v + step_v, 8), -limit_v), limit_v), abs(step_v)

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
"""Below this, a difference between two states would drown in their errors."""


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
    """The potentials where the charges cancel. Sizes and ratio are the positive's, then the negative's."""
    voltage_v = cell_voltages(pore.material).check(voltage_v)
    fillings: dict[tuple[int, float], Filling] = {}

    def filling(side: int, potential_v: float) -> Filling:
        def report(fraction: float) -> None:
            if progress:  # about ten fillings are needed
                progress(1 - 0.8 ** (len(fillings) + fraction))

        key = id(sizes[side]), round(potential_v, 9)
        if key not in fillings:
            with naming_electrode(side):
                fillings[key] = fill(pore, sizes[side], key[1], solve=solve, progress=report)
        return fillings[key]

    # Integrals over widths are not good for more than this.
    tolerance_v = 1e-7 if all(map(is_discrete, sizes)) else 2e-4 * max(voltage_v, SMALL_VOLTAGE_V)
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
    liquid = even.positive.scan.liquid
    widest_nm = max(even.positive.scan.widths_nm[-1], even.negative.scan.widths_nm[-1])
    valences = liquid.valences[liquid.diameters_nm < widest_nm]
    if not valences.min() < 0 < valences.max():
        raise InputError("The charges cannot cancel: ions of only one sign fit in the cell's pores.")
    charged = _balanced(pair, voltage_v, tolerance_v, highest_v)
    flat = _balanced(pair, 0.0, max(tolerance_v, 3e-3 * voltage_v), highest_v)
    # The work is ∫ U dQ = U Q − ∫ Q dU, and dΩ/dU = −Q.
    if voltage_v > SMALL_VOLTAGE_V:
        work = voltage_v * charged.charge_c_g + charged.grand_potential_j_g - flat.grand_potential_j_g
    else:
        work = voltage_v**2 * (flat.series_f_g + 2 * charged.series_f_g) / 6
    charges = even.positive.charge_c_g, even.negative.charge_c_g
    return Balance(
        charged.positive,
        charged.negative,
        energy_j_g=work / (1 + mass_ratio),
        even_mass_ratio=-charges[1] / charges[0] if voltage_v and charges[0] * charges[1] < 0 else None,
        at_jump=abs(charged.step_v) > 5 * tolerance_v,
        moved_c_g=(charged.charge_c_g - flat.charge_c_g) / (1 + mass_ratio),
        uptake_mol_g=(charged.ions_mol_g - flat.ions_mol_g) / (1 + mass_ratio),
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

"""One state of a sweep, reduced to the numbers that can be plotted."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from ..crowding import diffusivity_factor
from ..errors import SlitporeError
from ..pore import Equilibrium, Pore
from ..support.arrays import Real
from ..support.batch import Case
from ..wall import Split

_NO_SPLIT = Split(nan, nan, nan)


@dataclass(frozen=True, eq=False)
class Point:
    """A quantity is NaN where it does not exist: all are if the state failed, and `failure` says why."""

    pore: Pore
    voltage_v: float
    ions_nm2: Real
    charge_c_m2: float = nan
    capacitance_f_m2: float = nan
    tau_high_s: float = nan
    tau_low_s: float = nan
    resistance_high_ohm_m2: float = nan
    resistance_low_ohm_m2: float = nan
    integral_capacitance_f_m2: float = nan
    zero_charge_voltage_v: float = nan
    packing_fraction: float = nan
    negligible: bool = False
    """Whether the pore holds next to no ions of any kind."""
    failure: str = ""
    voltage_split_v: Split = _NO_SPLIT
    inverse_capacitance_split_m2_f: Split = _NO_SPLIT

    @property
    def width_nm(self) -> float:
        return self.pore.width_nm

    def crowded(self, crowding: float) -> "Point":
        """This point, which must have no crowding yet, with its times and resistances at this crowding."""
        factor = float(diffusivity_factor(self.pore.liquid, self.width_nm, self.ions_nm2, crowding))
        return replace(
            self,
            tau_high_s=self.tau_high_s / factor,
            tau_low_s=self.tau_low_s / factor,
            resistance_high_ohm_m2=self.resistance_high_ohm_m2 / factor,
            resistance_low_ohm_m2=self.resistance_low_ohm_m2 / factor,
        )


def summarise(
    case: Case, state: Equilibrium | SlitporeError, length_um: float, zero_charge_v: float | None = None
) -> Point:
    """The point for a solved or failed case. Without V₀ it has no integral capacitance either."""
    pore, voltage_v = case
    if isinstance(state, SlitporeError):
        return Point(pore, voltage_v, np.full(len(pore.liquid.ions), nan), failure=str(state))
    response = state.response(length_um)
    high, low = response.high, response.low
    integral = None if zero_charge_v is None else state.integral_capacitance_f_m2(zero_charge_v)
    return Point(
        pore,
        voltage_v,
        state.ions_nm2,
        charge_c_m2=state.charge_c_m2,
        capacitance_f_m2=state.capacitance_f_m2,
        tau_high_s=high.tau_s if high else nan,
        tau_low_s=low.tau_s if low else nan,
        resistance_high_ohm_m2=high.resistance_ohm_m2 if high else nan,
        resistance_low_ohm_m2=low.resistance_ohm_m2 if low else nan,
        integral_capacitance_f_m2=nan if integral is None else integral,
        zero_charge_voltage_v=nan if zero_charge_v is None else zero_charge_v,
        packing_fraction=state.packing_fraction,
        negligible=bool(state.negligible[pore.liquid.valences != 0].all()),
        voltage_split_v=state.voltage_split_v,
        inverse_capacitance_split_m2_f=state.inverse_capacitance_split_m2_f,
    )

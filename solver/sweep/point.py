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
    """One state of a sweep, reduced to the numbers that can be plotted.

    Quantities are per unit of slit area, which has two walls. One is NaN where it does not exist, and all are
    if the state failed.

    Attributes
    ----------
    pore : Pore
        The pore that was solved.
    voltage_v : float
        The walls' potential V against the bulk, in V.
    ions_nm2 : ndarray
        Each species' number N, in nm⁻², in the liquid's order.
    charge_c_m2 : float
        The charge Q on both walls, in C/m².
    capacitance_f_m2 : float
        The differential capacitance dQ/dV, in F/m².
    tau_high_s : float
        The time constant τ∞ of the Warburg element that matches at high frequency, in s.
    tau_low_s : float
        The time constant τ₀ of the one that matches at low frequency, in s.
    resistance_high_ohm_m2 : float
        The resistance Z∞ of the high-frequency element, in Ω m².
    resistance_low_ohm_m2 : float
        The resistance Z₀ of the low-frequency element, in Ω m².
    integral_capacitance_f_m2 : float
        The integral capacitance Q/(V − V₀), in F/m². It needs V₀.
    zero_charge_voltage_v : float
        The potential of zero charge V₀, in V. It needs a sweep with ``zero_charge=True``, and ions of both
        signs that fit.
    packing_fraction : float
        The part of the slit's volume that the spheres fill.
    negligible : bool
        Whether every charged species is under 0.1% of its number in a slab of bulk as wide as the pore.
    failure : str
        Why the state could not be found, or empty if it was.
    voltage_split_v : Split
        The voltage's parts in the ``liquid``, the ``inner_layer`` and the ``solid``, in V.
    inverse_capacitance_split_m2_f : Split
        The same parts of 1/(dQ/dV), in m²/F.
    """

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
    failure: str = ""
    voltage_split_v: Split = _NO_SPLIT
    inverse_capacitance_split_m2_f: Split = _NO_SPLIT

    @property
    def width_nm(self) -> float:
        """The pore's width."""
        return self.pore.width_nm

    def crowded(self, crowding: float) -> Point:
        """A copy of a point that has no crowding yet, at a given crowding.

        Parameters
        ----------
        crowding : float
            The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`.

        Returns
        -------
        Point
            The same state, with its times and resistances scaled.

        Raises
        ------
        InputError
            If the crowding is out of range.
        """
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

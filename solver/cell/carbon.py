"""A gram of one electrode's carbon at every voltage: the charging curves of a few widths, and their areas."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

from ..crowding import diffusivity_factor
from ..electrode.filling import Filling
from ..electrode.scan import Scan
from ..electrode.sizes import PoreSizes
from ..errors import InputError
from ..liquid import Liquid
from ..support.arrays import Real
from .curves import ChargingCurve

_STEP_V = 0.001
"""Of the straight pieces that stand for Q(V) in a run.

In a pore that empties, longer pieces make the current of a slow sweep ripple by over 1%.
"""
_LEAST_CAPACITANCE_F_M2 = 1e-7
"""Keeps Q(V) rising in an empty pore, so that it can be inverted."""
_OVERRUN_V = 0.001
"""How far a run's own error may take a potential past the end of the curves."""


@dataclass(frozen=True, eq=False)
class Carbon:
    sizes: PoreSizes
    curves: tuple[ChargingCurve, ...]
    areas_m2_g: Real
    """The slit area that each curve stands for."""

    @property
    def widths_nm(self) -> Real:
        return np.array([curve.pore.width_nm for curve in self.curves])

    @property
    def liquid(self) -> Liquid:
        return self.curves[0].pore.liquid

    def filling(self, voltage_v: float) -> Filling:
        return _filling(self, voltage_v)

    @cached_property
    def voltages_v(self) -> Real:
        low_v, high_v = self.curves[0].knots_v[[0, -1]]
        return np.linspace(low_v, high_v, round((high_v - low_v) / _STEP_V) + 1)

    @cached_property
    def charges_c_m2(self) -> Real:
        """With shape (widths, voltages). Each row rises."""
        charges = np.array([curve.charge_c_m2(self.voltages_v) for curve in self.curves])
        return np.maximum.accumulate(charges, axis=1) + _LEAST_CAPACITANCE_F_M2 * self.voltages_v

    @cached_property
    def charges_c_g(self) -> Real:
        """Of all the widths together, at each of the voltages."""
        return np.asarray(self.areas_m2_g @ self.charges_c_m2)

    def charges_at(self, voltage_v: float | Real) -> Real:
        """Q of each width, along a new first axis."""
        return np.array([np.interp(voltage_v, self.voltages_v, row) for row in self.charges_c_m2])

    @cached_property
    def mean_capacitance_f_m2(self) -> float:
        """Over all the widths and voltages."""
        return float(np.ptp(self.charges_c_g) / (np.ptp(self.voltages_v) * self.areas_m2_g.sum()))

    @cached_property
    def ions_nm2(self) -> Real:
        """With shape (widths, voltages, ions)."""
        return np.maximum(np.array([curve.ions_nm2(self.voltages_v) for curve in self.curves]), 0.0)

    @cached_property
    def uncrowded_conductances_s(self) -> Real:
        """G, with shape (widths, voltages)."""
        return np.array([curve.conductance_s(self.voltages_v) for curve in self.curves])

    def transforms(self, crowding: float) -> Real:
        """Kirchhoff's transform Θ = ∫ G dV, with shape (widths, voltages)."""
        return _transforms(self, crowding)

    def mean_conductance_s(self, crowding: float) -> float:
        """G over all the widths and voltages."""
        rises = np.average(self.transforms(crowding)[:, -1], weights=self.areas_m2_g)
        return float(rises / np.ptp(self.voltages_v))

    def check_potential(self, potential_v: float) -> None:
        """Refuses a potential beyond the curves."""
        low_v, high_v = self.voltages_v[0], self.voltages_v[-1]
        if not low_v - _OVERRUN_V <= potential_v <= high_v + _OVERRUN_V:
            raise InputError(
                f"An electrode would pass ±{high_v if potential_v > 0 else -low_v:.3g} V. Lower the cell "
                "voltage, or balance the two masses."
            )


@lru_cache(maxsize=64)  # a change of a film or a resistance asks for the same potentials again
def _filling(carbon: Carbon, voltage_v: float) -> Filling:
    slits = tuple(curve.slit(voltage_v) for curve in carbon.curves)
    scan = Scan(carbon.liquid, voltage_v, slits, np.zeros((0, 5), dtype=np.intp))
    return Filling(carbon.sizes, scan, carbon.areas_m2_g)


@lru_cache(maxsize=4)
def _transforms(carbon: Carbon, crowding: float) -> Real:
    conductances_s = carbon.uncrowded_conductances_s
    if crowding:
        factors = diffusivity_factor(carbon.liquid, carbon.widths_nm[:, None], carbon.ions_nm2, crowding)
        conductances_s = conductances_s * factors
    return np.asarray(scipy.integrate.cumulative_trapezoid(conductances_s, carbon.voltages_v, initial=0))

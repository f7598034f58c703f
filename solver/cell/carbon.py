"""A gram of one electrode's carbon at every voltage: the charging curves of a few widths, and their areas."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ..electrode.filling import Filling
from ..electrode.scan import Scan
from ..electrode.sizes import PoreSizes
from ..support.arrays import Index, Real
from .curves import ChargingCurve

_STEP_V = 0.002
"""Of the straight pieces that stand for Q(V) in a run.

Their slopes then change by under 0.1% from one to the next.
"""
_CHARGE_PIECES = 2000
_LEAST_CAPACITANCE_F_M2 = 1e-7
"""Keeps Q(V) rising in an empty pore, so that it can be inverted."""


class KirchhoffTable(NamedTuple):
    """Kirchhoff's transform Θ = ∫ G dV against Q, in straight pieces. Its gradient is the current in a pore.

    It turns the pore's equation into ∂Q/∂t = ∂²Θ/∂x², which stays well behaved as a pore empties.
    """

    lowest_c_m2: Real
    pieces_per_c_m2: Real
    intercepts: Real
    slopes_m2_s: Real
    """dΘ/dQ, the diffusivity of the charge.

    Like the intercepts, it runs through the widths' pieces in turn.
    """

    def pieces(self, charges_c_m2: Real) -> Index:
        """The piece of each charge, whose first axis is the width.

        Beyond the table, the last piece goes on.
        """
        shape = (-1,) + (1,) * (charges_c_m2.ndim - 1)
        places = (charges_c_m2 - self.lowest_c_m2.reshape(shape)) * self.pieces_per_c_m2.reshape(shape)
        firsts = _CHARGE_PIECES * np.arange(len(charges_c_m2)).reshape(shape)
        return np.asarray(places.clip(0, _CHARGE_PIECES - 1).astype(np.intp) + firsts)

    def at(self, charges_c_m2: Real) -> Real:
        pieces = self.pieces(charges_c_m2)
        return self.intercepts.take(pieces) + self.slopes_m2_s.take(pieces) * charges_c_m2


@dataclass(frozen=True, eq=False)
class Carbon:
    sizes: PoreSizes
    curves: tuple[ChargingCurve, ...]
    areas_m2_g: Real
    """The slit area that each curve stands for."""

    @property
    def widths_nm(self) -> Real:
        return np.array([curve.pore.width_nm for curve in self.curves])

    def filling(self, voltage_v: float) -> Filling:
        slits = tuple(curve.slit(voltage_v) for curve in self.curves)
        scan = Scan(self.curves[0].pore.liquid, voltage_v, slits, np.zeros((0, 5), dtype=np.intp))
        return Filling(self.sizes, scan, self.areas_m2_g)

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
        return self.areas_m2_g @ self.charges_c_m2

    @cached_property
    def kirchhoff(self) -> KirchhoffTable:
        lowest, highest = self.charges_c_m2[:, 0], self.charges_c_m2[:, -1]
        corners = np.linspace(lowest, highest, _CHARGE_PIECES + 1, axis=1)
        transforms = np.array(
            [
                np.interp(
                    row,
                    charges,
                    scipy.integrate.cumulative_trapezoid(
                        curve.conductance_s(self.voltages_v), self.voltages_v, initial=0
                    ),
                )
                for row, charges, curve in zip(corners, self.charges_c_m2, self.curves, strict=True)
            ]
        )
        slopes = np.diff(transforms) / np.diff(corners)
        intercepts = transforms[:, :-1] - slopes * corners[:, :-1]
        return KirchhoffTable(lowest, _CHARGE_PIECES / (highest - lowest), intercepts.ravel(), slopes.ravel())

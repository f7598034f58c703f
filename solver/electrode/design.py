"""Which pore widths suit a liquid, a voltage and a working frequency."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from ..support import limits
from ..support.arrays import Index, Real
from .scan import Scan
from .sizes import M2_PER_CM3_NM, MEDIAN_NM, WIDTH_SPREAD, Peak, PoreSizes, slices

WALL_NM = limits.Range("Wall thickness", 0, 100, "nm")
_SNUG = 1.003
"""Closer than this to the smallest diameter a pore begins to empty, which is of no use in a design."""


@dataclass(frozen=True, eq=False)
class Design:
    """C′ at one frequency, per volume of electrode: a slit takes up its width and one wall's thickness."""

    scan: Scan
    frequency_hz: float
    wall_nm: float = 1.0
    length_um: float = 100.0
    length_spread: float = 0.0

    def __post_init__(self) -> None:
        vars(self).update(wall_nm=WALL_NM.check(self.wall_nm))

    @cached_property
    def _capacitances_f_m2(self) -> Real:
        return self.scan.capacitances_f_m2(self.frequency_hz, self.length_um, self.length_spread).real

    @cached_property
    def _edges_nm(self) -> Real:
        edges_nm = self.scan.edges_nm
        return np.union1d(np.geomspace(1e-3, edges_nm[0], 1000), edges_nm)  # lost pores take up room too

    @property
    def widths_nm(self) -> Real:
        """Enough to draw a curve, from just too narrow for any ion."""
        edges_nm = self.scan.edges_nm
        widths_nm = np.union1d(edges_nm[::16], self.scan.widths_nm)
        return np.append(edges_nm[0] * np.array([0.8, 1]), widths_nm[widths_nm > _SNUG * edges_nm[0]])

    def by_width_f_cm3(self, widths_nm: ArrayLike) -> Real:
        """Of electrodes that each have pores of a single width."""
        widths = np.ravel(np.asarray(widths_nm, dtype=float))
        capacitances_f_m2 = self.scan.interpolate(self._capacitances_f_m2, widths)
        return np.asarray(M2_PER_CM3_NM * capacitances_f_m2 / (widths + self.wall_nm))

    def capacitance_f_cm3(self, sizes: PoreSizes) -> float:
        """Of an electrode with these pores."""
        widths_nm, areas_m2_g = slices(sizes, self._edges_nm)
        return float(np.average(self.by_width_f_cm3(widths_nm), weights=self._room(widths_nm, areas_m2_g)))

    def _room(self, widths_nm: Real, areas_m2_g: Real) -> Real:
        return areas_m2_g * (widths_nm + self.wall_nm)

    def best_peak(self, narrowest_spread: float, volume_cm3_g: float = 1.0) -> Peak:
        """The log-normal distribution that gives most, among those with at least this spread.

        A wider one is a mixture of narrower ones, and cannot beat the best of them. So only the median is
        sought.
        """
        spread = WIDTH_SPREAD.check(narrowest_spread)
        edges_nm = self._edges_nm
        widths_nm = np.sqrt(edges_nm[:-1] * edges_nm[1:])
        values, log_widths = self.by_width_f_cm3(widths_nm), np.log(widths_nm)
        room = self._room(widths_nm, np.diff(np.log(edges_nm)) / widths_nm)

        def loss(log_median: float) -> float:
            near = slice(*np.searchsorted(log_widths, [log_median - 7 * spread, log_median + 7 * spread]))
            weights = room[near] * np.exp(-(((log_widths[near] - log_median) / spread) ** 2) / 2)
            return float(-(values[near] @ weights) / weights.sum())

        low, high = math.log(MEDIAN_NM.low), math.log(MEDIAN_NM.high)
        grid = np.linspace(low, high, math.ceil((high - low) / min(spread / 2, 0.1)))
        losses = np.array([np.inf, *map(loss, grid), np.inf])
        dips = np.flatnonzero((losses[1:-1] <= losses[:-2]) & (losses[1:-1] < losses[2:]))
        found = [
            minimize_scalar(loss, bounds=(grid[max(dip - 1, 0)], grid[min(dip + 1, len(grid) - 1)]))
            for dip in dips[losses[dips + 1].argsort()[:4]]
        ]
        return Peak(math.exp(min(found, key=lambda result: result.fun).x), spread, volume_cm3_g)


@dataclass(frozen=True, eq=False)
class TradeOff:
    """Stored charge against response time, for single widths in ascending order."""

    widths_nm: Real
    charges_c_m2: Real
    """|Q| per slit area."""
    times_s: Real
    """τ∞."""

    @property
    def front(self) -> Index:
        """The widths that no other beats in both charge and speed, fastest first."""
        order = np.lexsort((-self.charges_c_m2, self.times_s))
        charges = self.charges_c_m2[order]
        return order[charges > np.maximum.accumulate(np.append(-np.inf, charges[:-1]))]

    @property
    def in_conflict(self) -> bool:
        """Whether the width that stores most is nearer, in ln τ, to the slowest width than to the fastest."""
        return bool(self.times_s[self.front[-1]] ** 2 > self.times_s.min() * self.times_s.max())


def trade_off(scan: Scan, length_um: float = 100.0) -> TradeOff:
    """Of pores up to eight diameters wide. Wider ones store no more, and only take up room.

    Pores that are all but uncharged are left out, as their speed is of no use. That may be all of them.
    """
    slits = [slit for slit in scan.slits if slit.width_nm <= 8 * scan.liquid.diameters_nm.max()]
    widths_nm, charges, times_s = np.array(
        [(slit.width_nm, abs(slit.charge_c_m2), slit.response.time_constants_s[0]) for slit in slits]
    ).T
    charged = charges > max(0.01 * charges.max(), 1e-6)
    charged &= widths_nm > _SNUG * widths_nm[0]
    return TradeOff(
        widths_nm[charged], charges[charged], times_s[charged] * limits.LENGTH_UM.check(length_um) ** 2
    )

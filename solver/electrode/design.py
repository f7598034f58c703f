"""Which pore widths suit a liquid, a voltage and a working frequency."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..crowding import CROWDING
from ..support import limits
from ..support.arrays import Index, Real
from .scan import Scan, narrowest_nm
from .sizes import M2_PER_CM3_NM, MEDIAN_NM, WIDTH_SPREAD, Peak, PoreSizes, slices

WALL_NM = limits.Range("Wall thickness", 0, 100, "nm")
_NARROWEST_USEFUL = 1.003
"""Times the smallest diameter. A narrower pore begins to empty, which is of no use in a design."""
_WIDEST_USEFUL = 8
"""Times the largest diameter. Empirical: no wider pore is tried."""
_LEAST_CHARGE_SHARE, _LEAST_CHARGE_C_M2 = 0.01, 1e-6
"""A pore with less than this share of the largest charge, or than this charge, counts as uncharged."""
_PEAK_REACH = 7
"""In standard deviations. A log-normal peak has about 10⁻¹² of its volume beyond this on each side."""
_WIDEST_GRID_STEP = 0.1
"""In ln(width), which resolves the oscillation of the capacitance as layers of ions enter."""
_REFINED_OPTIMA = 4
"""Several of the grid's local optima are refined, as it may rank close ones wrongly."""


@dataclass(frozen=True, eq=False)
class Design:
    r"""A comparison of pore widths by their real capacitance C′ at one frequency, per volume of electrode.

    Parameters
    ----------
    scan : Scan
        The solved pores, from `scan_widths` without `sizes`.
    frequency_hz : float
        The working frequency, from 10⁻⁶ to 10⁹ Hz.
    wall_nm : float, default 1
        The thickness t of a wall, from 0 to 100 nm.
    length_um : float, default 100
        The pores' median length by area, from 0.01 to 10,000 µm.
    length_spread : float, default 0
        The standard deviation of ln(length), from 0 to 3.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`.

    Raises
    ------
    InputError
        If a parameter is out of range. The frequency, the length and its spread are checked when a method
        first uses them.

    Notes
    -----
    A slit takes up its width w and one wall's thickness. With Z per area of slit, its capacitance per volume
    is

    .. math:: \frac{C'}{w + t}, \qquad C' = \operatorname{Re} \frac{1}{i \omega Z}.
    """

    scan: Scan
    frequency_hz: float
    wall_nm: float = 1.0
    length_um: float = 100.0
    length_spread: float = 0.0
    crowding: float = 0.0

    def __post_init__(self) -> None:
        vars(self).update(wall_nm=WALL_NM.check(self.wall_nm), crowding=CROWDING.check(self.crowding))

    @cached_property
    def _capacitances_f_m2(self) -> Real:
        return self.scan.capacitances_f_m2(
            self.frequency_hz, self.length_um, self.length_spread, crowding=self.crowding
        ).real

    @cached_property
    def _edges_nm(self) -> Real:
        edges_nm = self.scan.edges_nm
        return np.union1d(np.geomspace(1e-3, edges_nm[0], 1000), edges_nm)  # empty pores have volume too

    @property
    def widths_nm(self) -> Real:
        """Enough widths to draw a curve, starting from pores just too narrow for any ion."""
        edges_nm = self.scan.edges_nm
        widths_nm = np.union1d(edges_nm[::16], self.scan.widths_nm)
        return np.append(
            edges_nm[0] * np.array([0.8, 1]), widths_nm[widths_nm > _NARROWEST_USEFUL * edges_nm[0]]
        )

    def by_width_f_cm3(self, widths_nm: ArrayLike) -> Real:
        """The capacitance C′ of electrodes that each have pores of a single width.

        Parameters
        ----------
        widths_nm : float or array_like
            Widths, in nm.

        Returns
        -------
        ndarray
            C′ at each width, in F/cm³ of pores and walls. It is 0 outside the scan.
        """
        widths = np.ravel(np.asarray(widths_nm, dtype=float))
        capacitances_f_m2 = self.scan.interpolate(self._capacitances_f_m2, widths)
        return np.asarray(M2_PER_CM3_NM * capacitances_f_m2 / (widths + self.wall_nm))

    def capacitance_f_cm3(self, sizes: PoreSizes) -> float:
        """The capacitance C′ of an electrode with a distribution of widths.

        Parameters
        ----------
        sizes : PoreTable or PorePeaks
            The distribution. Pores that no ion enters take up volume too.

        Returns
        -------
        float
            C′, in F/cm³ of pores and walls.
        """
        widths_nm, areas_m2_g = slices(sizes, self._edges_nm)
        return float(np.average(self.by_width_f_cm3(widths_nm), weights=self._volumes(widths_nm, areas_m2_g)))

    def _volumes(self, widths_nm: Real, areas_m2_g: Real) -> Real:
        """Of the pores with their walls, up to a constant factor."""
        return areas_m2_g * (widths_nm + self.wall_nm)

    def best_peak(self, narrowest_spread: float, volume_cm3_g: float = 1.0) -> Peak:
        """The log-normal distribution with the highest capacitance, among those with at least a given spread.

        A wider one is a mixture of narrower ones and cannot beat the best, so only the median varies.

        Parameters
        ----------
        narrowest_spread : float
            The least standard deviation of ln(width), from 0.01 to 2.
        volume_cm3_g : float, default 1
            The pore volume to give the peak, from 10⁻⁶ to 100 cm³/g. It does not affect the median.

        Returns
        -------
        Peak
            The best peak, which has the narrowest spread allowed.

        Raises
        ------
        InputError
            If a parameter is out of range.
        """
        spread = WIDTH_SPREAD.check(narrowest_spread)
        edges_nm = self._edges_nm
        widths_nm = np.sqrt(edges_nm[:-1] * edges_nm[1:])
        values, log_widths = self.by_width_f_cm3(widths_nm), np.log(widths_nm)
        volumes = self._volumes(widths_nm, np.diff(np.log(edges_nm)) / widths_nm)

        def loss(log_median: float) -> float:
            reach = _PEAK_REACH * spread
            near = slice(*np.searchsorted(log_widths, [log_median - reach, log_median + reach]))
            weights = volumes[near] * np.exp(-(((log_widths[near] - log_median) / spread) ** 2) / 2)
            return float(-(values[near] @ weights) / weights.sum())

        low, high = math.log(MEDIAN_NM.low), math.log(MEDIAN_NM.high)
        log_median = _global_minimum(loss, low, high, step=min(spread / 2, _WIDEST_GRID_STEP))
        return Peak(math.exp(log_median), spread, volume_cm3_g)


def _global_minimum(loss: Callable[[float], float], low: float, high: float, step: float) -> float:
    """A grid search, then Brent's method around the grid's lowest local minima."""
    grid = np.linspace(low, high, math.ceil((high - low) / step))
    losses = np.array([np.inf, *map(loss, grid), np.inf])
    minima = np.flatnonzero((losses[1:-1] <= losses[:-2]) & (losses[1:-1] < losses[2:]))
    order = losses[minima + 1].argsort()
    lowest: list[int] = minima[order].tolist()[:_REFINED_OPTIMA]
    refined = [
        scipy.optimize.minimize_scalar(
            loss, bounds=(grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)])
        )
        for index in lowest
    ]
    return float(min(refined, key=lambda result: result.fun).x)


@dataclass(frozen=True, eq=False)
class TradeOff:
    """Stored charge against response time for pores of single widths, as `trade_off` gives it.

    Attributes
    ----------
    widths_nm : ndarray
        The widths, in nm, in ascending order.
    charges_c_m2 : ndarray
        The magnitude of the charge Q at each width, in C/m² of slit.
    times_s : ndarray
        The high-frequency time constant τ∞ at each width, in s.
    """

    widths_nm: Real
    charges_c_m2: Real
    times_s: Real

    @property
    def front(self) -> Index:
        """The indices of the Pareto front, the widths that none beats in charge and speed, fastest first."""
        order = np.lexsort((-self.charges_c_m2, self.times_s))
        charges = self.charges_c_m2[order]
        return order[charges > np.maximum.accumulate(np.append(-np.inf, charges[:-1]))]

    @property
    def in_conflict(self) -> bool:
        """Whether the width that stores most is nearer, in ln τ, to the slowest width than to the fastest."""
        if not len(self.times_s):
            return False
        return bool(self.times_s[self.front[-1]] ** 2 > self.times_s.min() * self.times_s.max())


def trade_off(scan: Scan, length_um: float = 100.0, crowding: float = 0.0) -> TradeOff:
    """The trade-off between stored charge and speed, over pores up to eight of the largest diameters wide.

    Wider ones store no more, and only take up room. Pores that are all but uncharged are left out, as their
    speed is of no use.

    Parameters
    ----------
    scan : Scan
        The solved pores, from `scan_widths`.
    length_um : float, default 100
        The pore's length H, from 0.01 to 10,000 µm.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`.

    Returns
    -------
    TradeOff
        The charge and τ∞ at each width. It is empty if no pore is charged.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """
    widest_nm = _WIDEST_USEFUL * scan.liquid.diameters_nm.max()
    slits = [slit for slit in scan.slits if slit.width_nm <= widest_nm]
    widths_nm = np.array([slit.width_nm for slit in slits])
    charges = np.array([abs(slit.charge_c_m2) for slit in slits])
    times_s = np.array([slit.response.time_constants_s[0] for slit in slits])
    times_s /= scan.diffusivity_factors(crowding)[: len(slits)]  # the scan's slits are in order of width
    charged = charges > max(_LEAST_CHARGE_SHARE * charges.max(initial=0), _LEAST_CHARGE_C_M2)
    charged &= widths_nm > _NARROWEST_USEFUL * narrowest_nm(scan.liquid)
    return TradeOff(
        widths_nm[charged], charges[charged], times_s[charged] * limits.LENGTH_UM.check(length_um) ** 2
    )

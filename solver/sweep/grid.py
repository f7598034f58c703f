"""Where a sweep starts. The grids do not depend on the range, so overlapping sweeps share their states."""

import numpy as np

from ..errors import InputError
from ..liquid import Liquid
from ..support import limits
from ..support.arrays import Real

# (from, to, step) in diameters of the largest species: layers come and go up to about four of them.
_STRETCHES = ((0.0, 2.4, 0.04), (2.4, 4.0, 0.1), (4.0, 6.0, 0.2), (6.0, 8.0, 0.4))
_GROWTH_BEYOND = 1.2
_JUST_FITTING_NM = (0.0, 0.002, 0.008)
_VOLTAGE_STEP_V = 0.05


def _within(grid: Real, low: float, high: float, allowed: limits.Range) -> Real:
    low, high = allowed.check(low), allowed.check(high)
    if low >= high:
        raise InputError(
            f"{allowed.field} range {low:g} to {high:g} {allowed.unit} is not allowed: "
            "the first value must be below the second."
        )
    grid = np.round(grid, 6) + 0.0
    return np.unique([low, *grid[(grid > low + 1e-6) & (grid < high - 1e-6)], high])


def default_widths_nm(liquid: Liquid, low_nm: float = 0.3, high_nm: float = 4.0) -> Real:
    """Widths from low to high: dense where layers form, with points at and just above each diameter."""
    diameters_nm = liquid.diameters_nm
    steps = [np.arange(start, stop - step / 2, step) for start, stop, step in _STRETCHES]
    regular_nm = np.round(
        diameters_nm.max() * np.concatenate([*steps, 8 * _GROWTH_BEYOND ** np.arange(24)]), 3
    )
    clear = np.abs(regular_nm[:, None] - diameters_nm - 0.004).min(axis=1) > 0.006
    edges_nm = np.add.outer(diameters_nm, _JUST_FITTING_NM).ravel()
    grid_nm = np.append(regular_nm[clear & (regular_nm > diameters_nm.min())], edges_nm)
    return _within(grid_nm, low_nm, high_nm, limits.WIDTH_NM)


def default_voltages_v(low_v: float = -1.0, high_v: float = 1.0) -> Real:
    """Voltages from low to high, 50 mV apart."""
    grid_v = np.arange(limits.VOLTAGE_V.low, limits.VOLTAGE_V.high, _VOLTAGE_STEP_V)
    return _within(grid_v, low_v, high_v, limits.VOLTAGE_V)

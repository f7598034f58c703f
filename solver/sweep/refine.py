"""Where a curve needs more points: wherever a straight line between two of them would mislead.

The choice looks at all quantities at once and does not depend on the pore's length or crowding, so one set of
states serves every plot.
"""

import numpy as np

from ..support.arrays import Real
from .curve import Curve

FINEST_STEP = 1e-4
"""In nm or V. This is how closely a jump is located."""

_POSITIVE = ("tau_high_s", "tau_low_s", "resistance_high_ohm_m2", "resistance_low_ohm_m2", "capacitance_f_m2")
_ZERO_CHARGE_SCALE_V = 0.05


def _features(curve: Curve) -> Real:
    """Columns scaled so that one tolerance applies to each. NaN is ignored."""
    positive = np.column_stack([curve.values(quantity) for quantity in _POSITIVE])
    logarithms = np.log(np.where((positive > 0) & ~curve.negligible[:, None], positive, np.nan))
    ions_nm2 = curve.values("ions_nm2")
    ions = ions_nm2 / np.nanmax(ions_nm2, initial=1e-300)
    charge = curve.values("charge_c_m2")
    charge = charge / np.nanmax(np.abs(charge), initial=0.01)
    return np.column_stack(
        [logarithms, ions, charge, curve.values("zero_charge_voltage_v") / _ZERO_CHARGE_SCALE_V]
    )


def midpoints(curve: Curve, tolerance: float) -> Real:
    """The middle of each interval that is too coarse, the worst first."""
    steps = np.diff(curve.x)
    if len(steps) < 2:
        return np.zeros(0)
    slopes = np.diff(_features(curve), axis=0) / steps[:, None]
    slopes[[cut.after for cut in curve.breaks if cut.kind == "fit"]] = np.nan
    curvatures = 2 * np.abs(np.diff(slopes, axis=0)) / (steps[1:] + steps[:-1])[:, None]
    curvatures = np.pad(np.nan_to_num(curvatures).max(axis=1), 1)
    errors = np.maximum(curvatures[:-1], curvatures[1:]) * steps**2 / 8  # of linear interpolation
    # Beside a failed state or a diameter there is nothing to interpolate.
    errors[np.isnan(slopes).all(axis=1) | (steps < 2 * FINEST_STEP)] = 0
    worst = np.argsort(-errors)[: np.count_nonzero(errors > tolerance)]
    return np.asarray(np.round(curve.x[worst] + steps[worst] / 2, 6) + 0.0)

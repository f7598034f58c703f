"""What differs between two calibrated cells."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from .result import CalibratedValue


class Change(NamedTuple):
    """A parameter that was fitted in two calibrations.

    Attributes
    ----------
    before : CalibratedValue
        Its value and its interval in the first.
    after : CalibratedValue
        The same in the second.
    is_significant : bool
        Whether the difference exceeds the two 95% intervals, added in quadrature.
    """

    before: CalibratedValue
    after: CalibratedValue
    is_significant: bool


def changes(before: Mapping[str, CalibratedValue], after: Mapping[str, CalibratedValue]) -> dict[str, Change]:
    r"""What differs between two calibrated cells.

    Parameters
    ----------
    before, after : mapping of str to CalibratedValue
        The `parameters` of each `Calibration`.

    Returns
    -------
    dict of str to Change
        By name, for each parameter of the contacts, the film, the pores, the area or the leak that both
        fitted. Leaks are compared only at the same voltage.

    Notes
    -----
    With :math:`a` the smaller value and :math:`b` the larger, a change is significant if

    .. math:: b - a > \sqrt{(a_\mathrm{high} - a)^2 + (b - b_\mathrm{low})^2}.
    """
    shared = [name for name in before if name in after and before[name].part]
    shared = [name for name in shared if before[name].label == after[name].label]  # a leak at one voltage
    return {
        name: Change(before[name], after[name], _differ(before[name], after[name]))
        for name in shared
        if before[name].status == after[name].status == "fitted"
    }


def _differ(first: CalibratedValue, second: CalibratedValue) -> bool:
    smaller, larger = sorted((first, second), key=lambda each: each.value)
    assert smaller.high is not None and larger.low is not None
    return larger.value - smaller.value > math.hypot(smaller.high - smaller.value, larger.value - larger.low)

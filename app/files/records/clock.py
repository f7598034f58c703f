"""Times written as hours, minutes and seconds, as cyclers do."""

import math
import re
from collections.abc import Sequence

import numpy as np

from slitpore.support.arrays import Real

_CLOCK = re.compile(r"(|.*[ T])(\d{1,6}):(\d\d):(\d\d(?:[.,]\d+)?)(?: ?([AP])M|Z|[+-]\d\d:\d\d)?")
_DAY_S = 86400


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def seconds(cells: Sequence[str]) -> Real:
    """The times in seconds, or NaN where a cell holds none.

    Each new date counts as the next day, so the order of day and month need not be known.
    """
    times_s = np.full(len(cells), math.nan)
    days: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if parts := _CLOCK.fullmatch(cell):
            date, hours, minutes, second, am_or_pm = parts.groups()
            hour = int(hours) % 12 + 12 * (am_or_pm == "P") if am_or_pm else int(hours)
            day = days.setdefault(date, len(days))
            times_s[row] = day * _DAY_S + hour * 3600 + int(minutes) * 60 + float(second.replace(",", "."))
    return times_s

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
    """NaN where a cell is no time.

    A date only tells when a day ends, so day and month need not be told apart.
    """
    times_s = np.full(len(cells), math.nan)
    days: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if parts := _CLOCK.fullmatch(cell):
            date, hours, minutes, rest, half = parts.groups()
            hour = int(hours) % 12 + 12 * (half == "P") if half else int(hours)
            day = days.setdefault(date, len(days))
            times_s[row] = day * _DAY_S + hour * 3600 + int(minutes) * 60 + float(rest.replace(",", "."))
    return times_s

"""Times written as hours, minutes and seconds, as cyclers do."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np

from slitpore.support.arrays import Real

_CLOCK = re.compile(r"(|.*[ T])(\d{1,6}):(\d\d):(\d\d(?:[.,]\d+)?)(?: ?([AP])M|Z|[+-]\d\d:\d\d)?")
_DAY_S = 86400
_DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%b %d %Y"),
    *("%y %m %d", "%d %m %y", "%m %d %y", "%d %b %y"),
)


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def _day_numbers(dates: Sequence[str]) -> Real:
    """Of the ways to read the dates, the one with the shortest span.

    If there is none, each is the next day.
    """
    readings = []
    for form in _DATE_FORMS:
        with suppress(ValueError):
            days = [datetime.strptime(re.sub(r"\W+", " ", date.rstrip("T")).strip(), form) for date in dates]
            readings.append([(day - days[0]).days for day in days])
    return np.array(min(readings, key=np.ptp) if readings else range(len(dates)), dtype=float)


def seconds(cells: Sequence[str]) -> Real:
    """The times in seconds since the first date began, or NaN where a cell holds none."""
    times_s = np.full(len(cells), math.nan)
    date_of_row = np.zeros(len(cells), dtype=int)
    dates: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if parts := _CLOCK.fullmatch(cell):
            date, hours, minutes, second, am_or_pm = parts.groups()
            hour = int(hours) % 12 + 12 * (am_or_pm == "P") if am_or_pm else int(hours)
            date_of_row[row] = dates.setdefault(date, len(dates))
            times_s[row] = hour * 3600 + int(minutes) * 60 + float(second.replace(",", "."))
    return times_s + _DAY_S * _day_numbers(list(dates))[date_of_row] if dates else times_s

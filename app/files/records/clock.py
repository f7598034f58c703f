"""Times written as days or dates, hours, minutes and seconds, as cyclers do."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

import numpy as np

from slitpore.support.arrays import Real

DAY_S = 86400
_CLOCK = re.compile(
    r"(?:(\d{1,5})(?:[-.:]| ?(?:d|days?,?) ?| ))??(|\S.{4,}[ T])(\d{1,6}):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?"
    r"(?: ?([AP])M|Z|[+-]\d\d:\d\d)?",
    re.IGNORECASE,
)
_DAYS = re.compile(r"(\d{1,5}) ?(?:d|days?,?) ?")
_DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%b %d %Y"),
    *("%y %m %d", "%d %m %y", "%m %d %y", "%d %b %y"),
)
_EPOCH = datetime(1970, 1, 1)


def _day_numbers(dates: Sequence[str]) -> Real:
    """Of the ways to read the dates, that with the shortest span. Failing any, each is the next day."""
    readings = []
    for form in _DATE_FORMS:
        with suppress(ValueError):
            days = [datetime.strptime(re.sub(r"\W+", " ", date.rstrip("T")).strip(), form) for date in dates]
            readings.append([(day - _EPOCH).days for day in days])
    return np.array(min(readings, key=np.ptp) if readings else range(len(dates)), dtype=float)


def seconds(cells: Sequence[str]) -> Real:
    """The times in seconds, since 1970 if they have dates. NaN where a cell holds none.

    Without a date, `1:30` may be hours or minutes, and is not read.
    """
    times_s = np.full(len(cells), math.nan)
    date_of_row = np.zeros(len(cells), dtype=int)
    dates: dict[str, int] = {}
    for row, cell in enumerate(cells):
        if (parts := _CLOCK.fullmatch(cell)) and (parts[2] or parts[5]):
            days, date, hours, minutes, second, half = parts.groups("0")
            if date and (elapsed := _DAYS.fullmatch(date)):
                days, date = elapsed[1], ""
            hour = int(hours) % 12 + (12 if half in "Pp" else 0) if parts[6] else int(hours)
            date_of_row[row] = dates.setdefault(date, len(dates))
            times_s[row] = (
                int(days) * DAY_S + hour * 3600 + int(minutes) * 60 + float(second.replace(",", "."))
            )
    return times_s + DAY_S * _day_numbers(list(dates))[date_of_row] if dates else times_s

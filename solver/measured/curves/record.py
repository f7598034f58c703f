"""A measurement in time: a voltammogram, or charges and discharges at constant current."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...support.arrays import Real

MIN_ROWS = 3
MAX_ROWS = 2_000_000
_LARGEST = 1e15
"""Beyond any time, voltage or current, and small enough that their products do not overflow."""


def _column(name: str, values: ArrayLike) -> Real:
    try:
        column = np.asarray(values, dtype=float)
    except TypeError, ValueError, OverflowError:
        raise InputError(f"The {name}s are not numbers: give one number a row.") from None
    if column.ndim != 1:
        raise InputError(f"The {name}s are not a flat list: give one number a row.")
    if not MIN_ROWS <= len(column) <= MAX_ROWS:
        raise InputError(f"A curve of {len(column):,} rows is not allowed: give {MIN_ROWS} to {MAX_ROWS:,}.")
    for row in np.flatnonzero(~(np.abs(column) <= _LARGEST))[:1]:
        raise InputError(f"The {name} in row {row + 1:,} is {column[row]:g}: give a measured, finite number.")
    return column


@dataclass(frozen=True, eq=False)
class Record:
    """A curve in time, as 3 to 2,000,000 rows in the order they were measured.

    It may lack the times or the currents, but not both. Its `len` is the number of rows.

    Parameters
    ----------
    times_s : array_like or None
        The time since the start of the measurement, in s.
    voltage_v : array_like
        The voltage, in V.
    current_a : array_like or None
        The current, in A. `analyse` finds which sign charges.
    per : {"cm²", "g"}, optional
        Set if the current is per area or per mass. Capacitances and energies then are too.

    Raises
    ------
    InputError
        If there are only voltages, the columns are not flat lists of finite numbers of one allowed length, or
        the time falls or never advances.
    """

    times_s: Real | None
    voltage_v: Real
    current_a: Real | None
    per: str | None = None

    def __post_init__(self) -> None:
        if self.times_s is None and self.current_a is None:
            raise InputError("Voltages alone cannot be analysed: give the times or the currents too.")
        object.__setattr__(self, "voltage_v", _column("voltage", self.voltage_v))
        for field, name in (("times_s", "time"), ("current_a", "current")):
            if (values := getattr(self, field)) is not None:
                object.__setattr__(self, field, column := _column(name, values))
                if len(column) != len(self):
                    raise InputError(
                        f"There are {len(self):,} voltages and {len(column):,} {name}s: give as many of each."
                    )
        if self.times_s is not None:
            _check_order(self.times_s)

    def __len__(self) -> int:
        return len(self.voltage_v)

    @property
    def missing(self) -> Literal["current", "time"] | None:
        """The column that `analyse` must make from a current or a scan rate, "current", "time" or None."""
        if self.current_a is None:
            return "current"
        return "time" if self.times_s is None else None


def _check_order(times_s: Real) -> None:
    for row in np.flatnonzero(np.diff(times_s) < 0)[:1]:
        raise InputError(
            f"The time falls from {times_s[row]:.10g} to {times_s[row + 1]:.10g} s in row {row + 2:,}: give "
            f"the time since the start of the measurement, not of each step."
        )
    if times_s[-1] == times_s[0]:
        raise InputError("Every row has the same time: give the time since the start of the measurement.")

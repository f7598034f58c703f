"""Checks the units of a scan against what else its file holds.

A contradiction is mended where the file shows which column is wrong, and otherwise put to the user.
"""

import math
from itertools import pairwise

import numpy as np

from slitpore.support.arrays import Index, Real

from ..columns import Column, ColumnsError
from ..columns.meanings import GUESSED
from ..columns.quantities import QUANTITIES
from . import clock
from .scans import CurveColumns, is_clock

_UNIT_NAMES = {"time": "seconds", "voltage": "volts", "current": "amperes"}
_HIGHEST_V, _HIGHEST_WITHOUT_UNIT_V = 500, 50
"""Empirical: above any module's voltage, and above any cell's."""
_UNIT_TOLERANCE = 1.2
"""A ratio within this factor of that of two units is taken to be that ratio."""
_CONTRADICTION = 10
"""A ratio beyond this is no matter of calibration or of rounding."""
_FEWEST_TICKS, _MOST_INTERVALS = 5, 8
_FEWEST_ROWS = 10
_SERIAL_DATES = (2e4, 8e4)
"""A spreadsheet's count of days, from 1954 to 2119."""
_LONGEST_STEP_D = 0.005
"""Seven minutes. A count of seconds that happens to lie in that range takes longer steps."""
_LATEST_EPOCH_S = 1e10


def checked(scan: CurveColumns, notes: list[str]) -> CurveColumns:
    """The scan with any unit that the file shows to be wrong put right, or a ColumnsError."""
    _check_voltage(scan)
    time_is_certain = "time" not in scan.roles or is_clock(scan.roles["time"])
    if not time_is_certain:
        _check_numeric_dates(scan)
        ratio = _ratio_to_wall_clock(scan)
        time_is_certain = ratio is not None
        if ratio and not _is_near(ratio, 1):
            scan = _mended(scan, "time", ratio, "The wall clock", notes) or _noted(
                scan, f"The wall clock runs {ratio:.3g} times as fast as the time: check its unit.", notes
            )
    for witness, ratio_of, roles in (
        ("The column of charge", _ratio_to_charge, ("time", "current")),
        ("The stated scan rate", _ratio_to_rate, ("time",)),
    ):
        suspects = [role for role in roles if role != "time" or not time_is_certain]
        scan = _reconciled(scan, ratio_of(scan), witness, suspects, notes)
    notes += _assumptions(scan)
    return scan


def _is_near(ratio: float, expected: float) -> bool:
    return expected / _UNIT_TOLERANCE < ratio < expected * _UNIT_TOLERANCE


def _noted(scan: CurveColumns, note: str, notes: list[str]) -> CurveColumns:
    notes.append(note)
    return scan


def _mended(
    scan: CurveColumns, role: str, ratio: float, witness: str, notes: list[str]
) -> CurveColumns | None:
    """The scan with the usual unit that makes a column `ratio` times as large, if there is one."""
    column = scan.roles[role]
    for unit, scale in QUANTITIES[role].usual_scales.items():
        fits = scale.per == column.scale.per and _is_near(ratio, scale.factor / abs(column.scale.factor))
        if fits and not column.meaning.is_given:
            notes.append(f"{witness} shows that column {column.name} is in {unit}, and it was read so.")
            return scan.with_column(
                role, column.in_unit(unit, math.copysign(scale.factor, column.scale.factor))
            )
    return None


def _reconciled(
    scan: CurveColumns, ratio: float | None, witness: str, suspects: list[str], notes: list[str]
) -> CurveColumns:
    """`ratio` is how many times larger the witness would have the product of the suspected columns."""
    if ratio is None or 1 / _CONTRADICTION < ratio < _CONTRADICTION:
        return scan
    unstated = [role for role in suspects if not scan.roles[role].meaning.unit]
    mendable = [role for role in unstated if _mended(scan, role, ratio, witness, [])]
    if len(mendable) == 1 and (mended := _mended(scan, mendable[0], ratio, witness, notes)):
        return mended
    names = " and ".join(column.name for column in scan.roles.values())
    finding = f"{witness} differs by a factor of {max(ratio, 1 / ratio):.3g} from what {names} give"
    if any(column.meaning.is_given for column in scan.roles.values()):
        return _noted(scan, f"{finding}.", notes)
    raise ColumnsError(f"{finding}, so a unit is wrong.")


def _check_voltage(scan: CurveColumns) -> None:
    column, volts = scan.roles["voltage"], np.abs(scan.values["voltage"])
    known_v = volts[np.isfinite(volts)]
    high_v = float(np.quantile(known_v, 0.9, method="lower")) if len(known_v) else 0.0
    is_confirmed = column.meaning.is_given and column.meaning.unit
    if high_v > (_HIGHEST_V if column.meaning.unit else _HIGHEST_WITHOUT_UNIT_V) and not is_confirmed:
        raise ColumnsError(f"Column {column.name} would reach {high_v:,.0f} V. Is it in millivolts?")


def _has_serial_dates(column: Column) -> bool:
    first = column.table.values[0, column.index]
    return column.meaning.quantity == "clock" and bool(_SERIAL_DATES[0] < first < _SERIAL_DATES[1])


def _has_fine_dates(column: Column) -> bool:
    """Whether serial dates change from most rows to the next. Rounded ones would give a false pace."""
    if column.meaning.unit or not _has_serial_dates(column):
        return False
    steps_d = np.diff(column.values())
    return bool(((steps_d > 0) & (steps_d < _LONGEST_STEP_D)).sum() > len(steps_d) / 2)


def _wall_times_s(column: Column, rows: Index) -> Real:
    if not is_clock(column):
        return np.asarray(np.round(column.values()[rows] * clock.DAY_S))
    return clock.seconds(column.table.cells(column.index, rows))


def _check_numeric_dates(scan: CurveColumns) -> None:
    column = scan.roles["time"]
    if not column.meaning.unit and (_has_serial_dates(column) or scan.values["time"][0] > _LATEST_EPOCH_S):
        raise ColumnsError(f"Column {column.name} holds dates as numbers, and does not give their unit.")


def _ratio_to_wall_clock(scan: CurveColumns) -> float | None:
    """The wall clock's seconds for each of the time's, over the longest stretch in which the time rises."""
    clocks = (each for each in reversed(scan.table.best("clock")) if each.index != scan.roles["time"].index)
    column = next((each for each in clocks if is_clock(each) or _has_fine_dates(each)), None)
    times_s = scan.values["time"]
    if not column or scan.own_roles:
        return None
    breaks = [0, *(np.flatnonzero(~(np.diff(times_s) >= 0)) + 1).tolist(), len(times_s)]
    start, stop = max(pairwise(breaks), key=lambda span: span[1] - span[0])
    for intervals in (_MOST_INTERVALS, 1):  # the median of several ignores a pause, but needs more ticks
        rows = np.unique(np.linspace(start, stop - 1, intervals + 1).astype(int))
        wall_s = _wall_times_s(column, rows)
        tick_s = 1 if (wall_s % 60 > 0).any() else 60
        usable = (np.diff(wall_s) >= _FEWEST_TICKS * tick_s) & (np.diff(times_s[rows]) > 0)
        if usable.sum() > intervals / 2:
            return float(np.median(np.diff(wall_s)[usable] / np.diff(times_s[rows])[usable]))
    return None


def _ratio_to_charge(scan: CurveColumns) -> float | None:
    """A column of charge over ∫ I dt.

    Such a column may be reset, count one direction only, or be coarsely rounded. So the ratio of the sums
    is a lower bound, and the median of the rows' ratios an upper one.
    """
    charges = [column for column in scan.table.best("charge") if _is_numeric(column)]
    if not charges or scan.own_roles or not {"time", "current"} <= set(scan.roles):
        return None
    flows_c = np.abs(scan.values["current"][1:]) * np.diff(scan.values["time"])
    gains_c = np.max([np.diff(np.abs(column.values())) for column in charges], axis=0)
    counted = (gains_c > 0) & (flows_c > 0)
    if counted.sum() < _FEWEST_ROWS or scan.roles["current"].scale.per:
        return None
    ratios = gains_c[counted] / flows_c[counted]
    upper = float(np.median(ratios))
    lower = float(gains_c[counted].sum() / flows_c[flows_c > 0].sum())
    return upper if upper < 1 or lower > _CONTRADICTION else None


def _is_numeric(column: Column) -> bool:
    return bool(np.isfinite(column.table.values[:, column.index]).any())


def measured_rate_v_s(times_s: Real, voltage_v: Real) -> float | None:
    """The usual |dU/dt|, over spans of rows that are long enough to hide noise."""
    stride = max(min(len(times_s) // 200, 10), 1)
    steps_s, steps_v = np.diff(times_s[::stride]), np.abs(np.diff(voltage_v[::stride]))
    moving = (steps_s > 0) & (steps_v > 0)
    return float(np.median(steps_v[moving] / steps_s[moving])) if moving.sum() >= _FEWEST_ROWS else None


def _ratio_to_rate(scan: CurveColumns) -> float | None:
    stated = scan.stated("rate") if "time" in scan.roles else None
    measured_v_s = stated and measured_rate_v_s(scan.values["time"], scan.values["voltage"])
    return measured_v_s / stated.value if stated and measured_v_s else None


def _assumptions(scan: CurveColumns) -> list[str]:
    notes = []
    for role, column in scan.roles.items():
        if column.meaning.rank >= GUESSED:
            notes.append(f"Column {column.name} was taken as the {role}.")
        if not column.meaning.unit and not (role == "time" and is_clock(column)):
            notes.append(f"Column {column.name} has no unit, and was taken to be in {_UNIT_NAMES[role]}.")
    return notes

"""Which columns of a table belong together. Several scans may stand side by side, and may share columns."""

from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from slitpore.support.arrays import Real

from ..columns import Column, TableColumns
from ..columns.stated import Stated, stated_in
from ..columns.table_columns import partner
from . import clock

_CLOCK_SAMPLE = 50
_MOST_ORIGINALS = 10
"""A scan is compared with this many others, so that the time does not grow as the square of the scans."""
_SAME_TOLERANCE = 1e-5
"""Of a column's largest value: what writing it with six digits leaves."""
_CONVERTED_TOLERANCE = 0.01
"""Empirical: what rounding leaves of a column that is given again in another unit."""

_Candidates = dict[str, list[Column]]
"""The columns for each role."""


@dataclass(frozen=True, eq=False)
class CurveColumns:
    """The columns of one curve. `roles` has its voltage, and its time, current or dq where there is one."""

    table: TableColumns
    roles: dict[str, Column]
    own_roles: tuple[str, ...] = ()
    """Those that it does not share with the scans beside it. Empty if it stands alone."""
    discharge_current: Column | None = None
    """Where each direction has its own column. The current of `roles` is then that of charging."""

    @cached_property
    def values(self) -> dict[str, Real]:
        values = {role: values_of(column) for role, column in self.roles.items()}
        if self.discharge_current:
            # A unit that the checks have mended holds for both columns.
            raw = self.discharge_current.table.column(self.discharge_current.index)
            discharge_a = np.abs(np.nan_to_num(raw) * self.roles["current"].scale.factor)
            values["current"] = np.abs(np.nan_to_num(values["current"])) - discharge_a
        return values

    @cached_property
    def caption(self) -> str:
        columns = [self.roles[role] for role in self.own_roles] or list(self.roles.values())
        return " ".join(dict.fromkeys(column.caption for column in columns)).strip()

    def stated(self, quantity: str) -> Stated | None:
        """The scan rate or the current in its captions, its sheet's name, or the lines above it."""
        table = self.table.table
        titles = "" if self.own_roles else "\n".join(table.above)
        return stated_in([self.caption, table.sheet, titles], quantity)

    def with_column(self, role: str, column: Column) -> CurveColumns:
        return replace(self, roles=self.roles | {role: column})


def is_clock(column: Column) -> bool:
    """Whether a column is text that gives times of day or hours, minutes and seconds."""
    table, index = column.table, column.index
    if table.unnamed or np.isnan(table.values[:, index]).mean() <= 0.5:
        return False
    return bool(np.isfinite(clock.seconds(table.cells(index, slice(0, _CLOCK_SAMPLE)))).any())


def values_of(column: Column) -> Real:
    is_time = column.meaning.quantity in ("time", "clock")
    return (
        clock.seconds(column.table.labels(column.index)) if is_time and is_clock(column) else column.values()
    )


def scans_of(table: TableColumns, notes: list[str]) -> list[CurveColumns]:
    candidates = _candidates(table, notes)
    if _has_a_current_for_each_direction(candidates):
        notes.append("The currents of charge and discharge were read as one current.")
        discharge = max(candidates["current"], key=lambda column: column.meaning.label == "discharge")
        candidates["current"].remove(discharge)
        return [CurveColumns(table, {role: each[0] for role, each in candidates.items()}, (), discharge)]
    kinds = _by_technique(candidates)
    scans = []
    for found in kinds:
        leading = max(found.values(), key=len)
        own_roles = tuple(role for role, columns in found.items() if len(columns) > 1 or len(kinds) > 1)
        for number in range(len(leading)):
            roles = {role: partner(columns, leading, number) for role, columns in found.items()}
            scans.append(CurveColumns(table, roles, own_roles))
    scans = _without_empty(scans, notes)
    notes += table.passed_over_notes("voltage") + table.passed_over_notes("current")
    distinct = _without_repeats(scans) if len(scans) > 1 else scans
    if len(distinct) < len(scans):
        notes.append("Columns that repeat others were read once.")
    return distinct if len(distinct) > 1 else [replace(distinct[0], own_roles=())]


def _candidates(table: TableColumns, notes: list[str]) -> _Candidates:
    found = {"voltage": table.best("voltage", "working")}
    for role, fallback in (("time", "clock"), ("current", "dq")):
        columns = table.best(role)
        if columns and all(column.is_empty for column in columns) and (role == "time" or "time" in found):
            notes.append(f"Column {columns[0].name} is empty.")
            columns = []
        if columns:
            found[role] = columns
        elif fallback == "clock" and (clocks := table.best("clock")):
            found["time"] = clocks[-1:]  # a column of dates comes before that of the time of day
        elif fallback == "dq" and "time" in found and (steps := table.best("dq")):
            found["dq"] = steps
    if len(found["voltage"]) == 1 and len(found.get("time", [])) > 1:
        found["time"] = _distinct_times([column for column in found["time"] if not column.is_empty])
    return found


def _has_a_current_for_each_direction(found: _Candidates) -> bool:
    currents = found.get("current", [])
    return (
        sorted(column.meaning.label for column in currents) == ["charge", "discharge"]
        and currents[0].scale.has_size_of(currents[1].scale)
        and len(found["voltage"]) == len(found.get("time", [])) == 1
        and not any(column.is_empty for column in currents)
        and not np.all([np.abs(column.values()) > 0 for column in currents], axis=0).any()
    )


def _distinct_times(columns: list[Column]) -> list[Column]:
    """Only the best, if all keep the same pace, as a test's time, a step's and the time of day do."""
    steps_s = np.diff([values_of(column) for column in columns])
    spans_s = steps_s[:, (steps_s >= 0).all(axis=0)].sum(axis=1)
    if np.ptp(spans_s) > _CONVERTED_TOLERANCE * spans_s.max():
        return columns
    advances = (steps_s > 0).sum(axis=1)
    # The best advances in most rows. Among equals, the first in the finest unit is the least rounded.
    best = min(range(len(columns)), key=lambda n: (-advances[n], is_clock(columns[n]), columns[n].scale))
    return [columns[best]]


def _by_technique(found: _Candidates) -> list[_Candidates]:
    """A voltammogram beside a discharge shares no column with it. Captions or lengths tell them apart."""
    if 0 < len(found.get("current", [])) < len(found["voltage"]):
        for feature in map(attrgetter, ("caption", "length")):
            groups: dict[str | int, _Candidates] = {}
            for role, columns in found.items():
                for column in columns:
                    groups.setdefault(feature(column), {}).setdefault(role, []).append(column)
            if len(groups) > 1 and all("voltage" in group and len(group) > 1 for group in groups.values()):
                return list(groups.values())
    return [found]


def _without_empty(scans: list[CurveColumns], notes: list[str]) -> list[CurveColumns]:
    """A scan with an empty column must not borrow its neighbour's."""
    empty = {scan: [each for each in scan.roles.values() if each.is_empty] for scan in scans}
    if all(empty.values()):
        return scans
    notes += [f"Column {each[0].index + 1}, {each[0].name}, is empty." for each in empty.values() if each]
    return [scan for scan in scans if not empty[scan]]


def _without_repeats(scans: list[CurveColumns]) -> list[CurveColumns]:
    """A program may write its own columns beside the instrument's. Those with plain units are kept."""

    def derived_columns(scan: CurveColumns) -> int:
        return sum(bool(column.scale.per or not column.meaning.unit) for column in scan.roles.values())

    kept: dict[tuple[str, ...], list[CurveColumns]] = {}
    for scan in sorted(scans, key=derived_columns):
        alike = kept.setdefault((scan.caption, *scan.roles), [])
        originals = alike[:_MOST_ORIGINALS]
        if not any(all(_repeats(scan, other, role) for role in scan.own_roles) for other in originals):
            alike.append(scan)
    return [scan for scan in scans if scan in kept[scan.caption, *scan.roles]]


def _repeats(scan: CurveColumns, other: CurveColumns, role: str) -> bool:
    """Whether a column is the other's, perhaps in another unit, per mass, or against another reference."""
    column, original = scan.roles[role], other.roles[role]
    own, others = np.nan_to_num(scan.values[role]), np.nan_to_num(other.values[role])
    lacks_unit = original.meaning.unit and not column.meaning.unit
    if (lacks_unit or column.scale.per != original.scale.per) and own.any():
        own = own * (np.abs(others).max() / np.abs(own).max())
    if is_shifted := column.meaning.reference != original.meaning.reference:
        own = own + others[0] - own[0]
    is_converted = is_shifted or column.scale != original.scale
    tolerance = _CONVERTED_TOLERANCE if is_converted else _SAME_TOLERANCE
    return bool(np.abs(own - others).max() <= tolerance * np.abs(others).max())

"""Which columns of a table belong together. Several scans may stand side by side, and may share columns."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slitpore.support.arrays import Real

from ..columns import Column, TableColumns
from ..columns.stated import Stated, stated_in, without_reference
from ..columns.table_columns import partner
from . import clock

_CLOCK_SAMPLE = 50
_SAME_TOLERANCE = 1e-5
"""Of a column's largest value: what writing it with six digits leaves."""


@dataclass(frozen=True, eq=False)
class Scan:
    """The columns of one curve. `roles` has its voltage, and its time, current or dq where there is one."""

    table: TableColumns
    roles: dict[str, Column]
    own_roles: tuple[str, ...] = ()
    """Those that it does not share with the scans beside it. Empty if it stands alone."""

    @cached_property
    def values(self) -> dict[str, Real]:
        return {role: values_of(column) for role, column in self.roles.items()}

    @cached_property
    def caption(self) -> str:
        columns = [self.roles[role] for role in self.own_roles] or list(self.roles.values())
        return " ".join(dict.fromkeys(column.caption for column in columns)).strip()

    @property
    def reference(self) -> str:
        titles = (line for line in self.table.table.above if " vs" in line.lower())
        return self.roles["voltage"].reference or next((without_reference(line)[1] for line in titles), "")

    def stated(self, quantity: str) -> Stated | None:
        """The scan rate or the current in its captions, its sheet's name, or the lines above it."""
        table = self.table.table
        texts = [self.caption] if self.own_roles else [self.caption, table.sheet, "\n".join(table.above)]
        return stated_in([*texts, table.sheet], quantity)

    def with_column(self, role: str, column: Column) -> "Scan":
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


def scans_of(table: TableColumns, notes: list[str]) -> list[Scan]:
    found = _candidates(table, notes)
    leading = max(found.values(), key=len)
    own_roles = tuple(role for role, columns in found.items() if len(columns) > 1)
    scans = [
        Scan(table, {role: partner(columns, leading, number) for role, columns in found.items()}, own_roles)
        for number in range(len(leading))
    ]
    distinct = _without_repeats(scans) if len(scans) > 1 else scans
    if len(distinct) < len(scans):
        notes.append("Columns that repeat others were read once.")
    return distinct if len(distinct) > 1 else [replace(distinct[0], own_roles=())]


def _candidates(table: TableColumns, notes: list[str]) -> dict[str, list[Column]]:
    found = {"voltage": table.best("voltage", "working")}
    for role, fallback in (("time", "clock"), ("current", "dq")):
        columns = table.best(role)
        filled = [column for column in columns if not column.is_empty]
        if columns and not filled and (role == "time" or "time" in found):
            notes.append(f"Column {columns[0].name} is empty.")
            columns = []
        if columns := filled or columns:
            found[role] = columns
        elif fallback == "clock" and (clocks := table.best("clock")):
            found["time"] = clocks[-1:]  # a column of dates comes before that of the time of day
        elif fallback == "dq" and "time" in found and (steps := table.best("dq")):
            found["dq"] = steps
    found["voltage"] = [column for column in found["voltage"] if not column.is_empty] or found["voltage"]
    return found


def _without_repeats(scans: list[Scan]) -> list[Scan]:
    """A program may write its own columns beside the instrument's. Those with units are kept."""
    kept: dict[str, list[Scan]] = {}
    for scan in sorted(scans, key=lambda scan: sum(not each.meaning.unit for each in scan.roles.values())):
        alike = kept.setdefault(scan.caption, [])
        if not any(all(_repeats(scan, other, role) for role in scan.own_roles) for other in alike):
            alike.append(scan)
    return [scan for scan in scans if scan in kept[scan.caption]]


def _repeats(scan: Scan, other: Scan, role: str) -> bool:
    own, others = np.nan_to_num(scan.values[role]), np.nan_to_num(other.values[role])
    if other.roles[role].meaning.unit and not scan.roles[role].meaning.unit and own.any():
        own = own * (np.abs(others).max() / np.abs(own).max())
    return bool(np.abs(own - others).max() <= _SAME_TOLERANCE * np.abs(others).max())

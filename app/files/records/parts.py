"""From scans to runs: a scan is cut where its channel or rate changes, and joined to what continues it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from slitpore.measured.curves.runs import ELECTRODES
from slitpore.support.arrays import Index, Real

from ..columns.quantities import LESSER, MOVING_ELECTRODE_SHARE
from ..columns.stated import Stated, stated_in
from ..spectra.columns import impedance_rows
from .scans import CurveColumns

_FEWEST_ROWS_OF_A_RUN = 10
"""A column with more labels than leave this many rows to each only numbers the rows."""
_GAP_STEPS = 10
"""Empirical: a part that starts within this many of the longest steps continues the one before it."""
_NEAR_SHARE = 0.25
"""Of the range of voltage: what an IR drop may put between two steps."""


@dataclass(frozen=True, eq=False)
class Part:
    """Rows as they stand in a file, in SI units. They may hold gaps, and their time may start again."""

    scan: CurveColumns
    columns: dict[str, Real]
    """The scan's roles, `spectrum` for the points of one, and any potentials: `working` and `counter`."""
    name: str
    rate: Stated | None
    current: Stated | None

    def rows(self, rows: Index | slice) -> Part:
        return replace(self, columns={role: values[rows] for role, values in self.columns.items()})

    def known(self, role: str) -> Real:
        return self.columns[role][np.isfinite(self.columns[role])]


def parts_of(scan: CurveColumns) -> Iterator[Part]:
    columns = scan.values | {"spectrum": impedance_rows(scan.table).astype(float)}
    name = " ".join(dict.fromkeys([scan.table.table.sheet, scan.caption])).strip()
    part = Part(scan, columns | _electrodes(scan), name, scan.stated("rate"), scan.stated("current"))
    if scan.own_roles:  # a shorter scan leaves empty cells below it
        filled = np.isfinite(np.array([scan.values[role] for role in scan.own_roles])).any(axis=0)
        yield part.rows(slice(np.flatnonzero(filled).max(initial=0) + 1))
    else:
        yield from _by_label(part)


def _electrodes(scan: CurveColumns) -> dict[str, Real]:
    """The cell's voltage and each electrode's potential, if any two of the three are there."""
    voltage, volts = scan.roles["voltage"], scan.values["voltage"]
    found = {
        name: columns[0].values()
        for name in ELECTRODES
        if len(columns := [column for column in scan.table.best(name) if not column.is_empty]) == 1
    }
    is_cell = voltage.meaning.quantity == "voltage"
    if scan.own_roles or len(found) < (1 if is_cell else 2):
        return {}
    working_v = found["working"] if "working" in found else volts + found["counter"]
    counter_v = found.get("counter", working_v - volts)
    known = np.isfinite(working_v + counter_v)
    if not known.any() or counter_v[known].std() <= MOVING_ELECTRODE_SHARE * working_v[known].std():
        return {}
    return {
        "voltage": volts if is_cell else working_v - counter_v,
        "working": working_v,
        "counter": counter_v,
    }


def _by_label(part: Part) -> Iterator[Part]:
    """The part, or its rows for each value in a column of channels, samples or scan rates."""
    table = part.scan.table
    columns = {column.index: column.meaning.unit for column in table.best("run")[:2] + table.best("rate")[:1]}
    columns |= dict.fromkeys(_columns_of_conditions(part.scan)[:1], "")
    groups: dict[tuple[str, ...], list[int]] = {}
    label = ("",) * len(columns)
    for row, cells in enumerate(zip(*map(table.table.labels, columns), strict=True)):
        label = cells if any(cells) else label  # a name may stand on a first row only
        groups.setdefault(label, []).append(row)
    if not 0 < len(groups) <= len(table.table.values) / _FEWEST_ROWS_OF_A_RUN:
        yield part
        return
    for label, rows in groups.items():
        words = [f"{cell} {unit}".strip() for cell, unit in zip(label, columns.values(), strict=True)]
        rate, current = (stated_in(words, quantity) for quantity in ("rate", "current"))
        name = " ".join([part.name, *words]).strip() if len(groups) > 1 else part.name
        yield replace(
            part.rows(np.array(rows)), name=name, rate=rate or part.rate, current=current or part.current
        )


def _columns_of_conditions(scan: CurveColumns) -> list[int]:
    """The indices of columns with cells such as `20 mV/s`, if the scan needs such a value."""
    table = scan.table.table
    if {"time", "current"} <= set(scan.roles):
        return []
    quantity = "current" if "time" in scan.roles else "rate"
    with_text = np.flatnonzero(np.isnan(table.values[0])).tolist()
    return [index for index in with_text if stated_in(table.cells(index, slice(1)), quantity)]


def joined(parts: Iterable[Part]) -> list[Part]:
    """The parts, of which each that continues the one before it is joined to that."""
    runs: list[list[Part]] = []
    for part in parts:
        if runs and _continues(runs[-1][0], runs[-1][-1], part):
            runs[-1].append(part)
        else:
            runs.append([part])
    return [
        replace(
            run[0],
            columns={role: np.concatenate([each.columns[role] for each in run]) for role in run[0].columns},
        )
        if len(run) > 1
        else run[0]
        for run in runs
    ]


def _continues(first: Part, before: Part, part: Part) -> bool:
    if set(part.columns) != set(before.columns) or _per(part) != _per(before):
        return False
    table, table_before = part.scan.table.table, before.scan.table.table
    has_new_name = part.name not in (before.name, table.sheet)
    is_stacked = table is not table_before and table.sheet == table_before.sheet and not has_new_name
    may_change_current = is_stacked and "current" in part.columns  # from one step to the next
    if _differ(part.rate, first.rate) or (_differ(part.current, first.current) and not may_change_current):
        return False
    if (
        "time" in part.columns
        and len(times_s := part.known("time"))
        and len(earlier_s := before.known("time"))
    ):
        gap_s = times_s[0] - earlier_s[-1]
        longest_s = max(np.diff(times_s).max(initial=0), np.diff(earlier_s).max(initial=0))
        if gap_s >= 0 and (is_stacked or (np.ptp(earlier_s) and gap_s <= _GAP_STEPS * longest_s)):
            return True
        if is_stacked and part.scan.roles["time"].meaning.rank == LESSER:  # a clock for each step
            return True
    return is_stacked and _is_next_step(before.known("voltage"), part.known("voltage"))


def _differ(one: Stated | None, other: Stated | None) -> bool:
    return bool(one and other and (one.value, one.per) != (other.value, other.per))


def _per(part: Part) -> str:
    return part.scan.roles["current"].scale.per if "current" in part.scan.roles else ""


def _is_next_step(earlier_v: Real, volts: Real) -> bool:
    """Whether a part starts where the one before it ended, and that was no whole cycle."""
    if not len(earlier_v) or not len(volts):
        return True
    near_v = _NEAR_SHARE * np.ptp(np.append(earlier_v, volts))
    is_one_way = abs(earlier_v[-1] - earlier_v[0]) >= np.ptp(earlier_v) - near_v
    return bool(is_one_way and abs(volts[0] - earlier_v[-1]) <= near_v)

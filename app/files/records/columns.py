"""Records in tables whose columns are named. Most instruments' text exports are such tables."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from slitpore.errors import InputError
from slitpore.support.arrays import Real
from slitpore.support.limits import quoted

from ..counts import left_out_notes
from ..source import AbsentError
from ..spectra.columns import impedance_rows
from ..table import Table
from . import clock
from .names import GUESSED, Meaning, meaning_of
from .rows import Rows

_MAX_COLUMNS = 1000
_UNITS = {"time": "s, ms, min or h", "voltage": "V or mV", "current": "A, mA, µA or nA"}
_SI_UNITS = {"time": "seconds", "voltage": "volts", "current": "amperes"}

_Columns = dict[int, Meaning]
"""By their place in the table."""


def in_tables(tables: Sequence[Table]) -> Rows:
    """The longest record. Tables with the same header are its parts, in order."""
    by_header: dict[tuple[str, ...], list[Table]] = {}
    for table in tables:
        by_header.setdefault(table.headers, []).append(table)
    groups = sorted(by_header.values(), key=lambda group: -sum(len(table.values) for table in group))
    group = next((group for group in groups if _is_record(group[0])), None)
    if not group:
        raise _refusal(groups[0][0])
    notes: list[str] = []
    scans = _scans(group[0], notes)
    parts = [_part(table, scan, len(scans) > 1, notes) for table in group for scan in scans]
    if len(scans) > 1 or len({table.sheet for table in group}) > 1:
        where = "scans side by side" if len(scans) > 1 else "tables on several sheets"
        notes.append(f"The file has {len(parts):,} {where}. They were joined in order, as one run.")
    notes += left_out_notes(tables, group, "with other headers")
    joined = {quantity: np.concatenate([part[quantity] for part in parts]) for quantity in parts[0]}
    return Rows(
        joined.get("time"),
        joined["voltage"],
        joined.get("current"),
        tuple(notes),
        joined["spectrum"] > 0,
        joined.get("charge step"),
    )


def _named(table: Table, quantity: str) -> _Columns:
    meanings = enumerate(map(meaning_of, table.headers[:_MAX_COLUMNS]))
    return {index: meaning for index, meaning in meanings if meaning and meaning.quantity == quantity}


def _best(table: Table, quantity: str) -> _Columns:
    """The columns that best name a quantity, among those whose unit suits it."""
    usable = {index: meaning for index, meaning in _named(table, quantity).items() if meaning.factor}
    best = min((meaning.rank for meaning in usable.values()), default=0)
    return {index: meaning for index, meaning in usable.items() if meaning.rank == best}


def _is_record(table: Table) -> bool:
    named = _best(table, "voltage") and (_best(table, "time") or _best(table, "current"))
    return bool(named) and not impedance_rows(table).all()


def _refusal(table: Table) -> InputError:
    if impedance_rows(table).any():
        return AbsentError("The file holds a spectrum, and no voltammogram or discharge.")
    names = [header for header in table.headers if header]
    listed = f"Its columns are {', '.join(map(quoted, names[:6]))}{' and more' * (len(names) > 6)}."
    advice = "Name them as in time/s, voltage/V, current/mA."
    if not _named(table, "voltage"):
        reason = f"no column of voltage. {listed}" if names else "no header above its columns."
        return AbsentError(f"The file has {reason} {advice}")
    for quantity in _UNITS:
        if fault := _unit_fault(table, quantity):
            return InputError(f"{fault}.")
    return InputError(f"The file has a voltage, but neither a time nor a current. {listed} {advice}")


def _unit_fault(table: Table, quantity: str) -> str:
    """Why no column of a quantity can be used, if there is one."""
    named = _named(table, quantity)
    if not named or _best(table, quantity):
        return ""
    return f"Column {quoted(table.headers[min(named)])} is not a {quantity} in {_UNITS[quantity]}"


def _is_empty(table: Table, index: int) -> bool:
    return bool(np.isnan(table.values[:, index]).all()) and not any(table.labels(index))


def _scans(table: Table, notes: list[str]) -> list[_Columns]:
    """One column of each quantity, or several such sets if they stand side by side."""
    found = {quantity: best for quantity in _UNITS if (best := _best(table, quantity))}
    for quantity in ("time", "current"):  # either may be missing, but not both
        if len(found) == len(_UNITS) and all(_is_empty(table, index) for index in found[quantity]):
            notes.append(f"Column {quoted(table.headers[min(found.pop(quantity))])} is empty.")
    if "current" not in found and (steps := _best(table, "charge step")):
        found["charge step"] = steps
    notes += [f"{fault}, and was left out." for quantity in _UNITS if (fault := _unit_fault(table, quantity))]
    scans = [dict(scan) for scan in zip(*(best.items() for best in found.values()), strict=False)]
    same_counts = len({len(best) for best in found.values()}) == 1
    if not same_counts or any(max(left) > min(right) for left, right in pairwise(scans)):
        scans = scans[:1]
    for quantity, best in found.items():
        name = quoted(table.headers[min(best)])
        if len(best) > len(scans):
            notes.append(f"{len(best)} columns could be the {quantity}. The first, {name}, was read.")
        elif best[min(best)].rank == GUESSED:
            notes.append(f"Column {name} was taken as the {quantity}.")
    return scans


def _part(table: Table, scan: _Columns, side_by_side: bool, notes: list[str]) -> dict[str, Real]:
    part = {meaning.quantity: _values(table, index, meaning, notes) for index, meaning in scan.items()}
    rows = len(table.values)
    if side_by_side:  # a shorter scan leaves empty cells below it
        rows = int(np.flatnonzero(~np.isnan(list(part.values())).all(axis=0))[-1]) + 1
    part["spectrum"] = impedance_rows(table).astype(float)
    return {quantity: values[:rows] for quantity, values in part.items()}


def _values(table: Table, index: int, meaning: Meaning, notes: list[str]) -> Real:
    if meaning.quantity == "time" and not table.unnamed and np.isnan(table.values[:, index]).mean() > 0.5:
        cells = table.labels(index)
        if any(map(clock.is_clock, cells)):
            return clock.seconds(cells)
    if not meaning.unit:
        name = quoted(table.headers[index])
        notes.append(f"Column {name} has no unit, and was taken to be in {_SI_UNITS[meaning.quantity]}.")
    with np.errstate(over="ignore"):
        return table.column(index) * (meaning.factor or 1)

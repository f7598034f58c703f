"""Finds the runs in a file's tables."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slitpore.errors import InputError
from slitpore.measured import MeasuredRun, Record
from slitpore.measured.curves.runs import ELECTRODES
from slitpore.support.limits import MAX_NAME_LENGTH, quoted

from ..columns import Column, ColumnsError, TableColumns
from ..counts import left_out_notes
from ..instruments import Contents
from ..opened import OpenedTables
from ..source import AbsentError
from ..spectra.columns import impedance_rows
from .checks import checked, measured_rate_v_s
from .parts import Part, joined, parts_of
from .rows import clean_record
from .scans import CurveColumns, scans_of

MAX_RUNS = 500
_FEWEST_ROWS_BESIDE = 10
_SUMMARY = re.compile(r"(?i)statist|summary|^(?:cycles?|steps?|log|info)$")
_RATE_TOLERANCE = 0.2
_PER_NOTES = {
    "cm²": "The current is per area, so capacitance, resistance and energy are for 1 cm².",
    "g": "The current is per gram, so the figures are per gram of the mass that the file means.",
}


@dataclass(frozen=True, eq=False)
class Curves:
    runs: tuple[MeasuredRun, ...]
    notes: tuple[str, ...]
    used: tuple[Column, ...]


def _is_record(table: TableColumns) -> bool:
    """Whether a table names a voltage, and a time or a current, in units that may yet be unknown."""
    named = table.named("voltage", "working") and table.named("time", "clock", "current")
    return bool(named) and not impedance_rows(table).all()


def curves_in(opened: OpenedTables) -> Curves:
    """A table or a run that cannot be read gets a note, unless none can."""
    contents, tables, main = opened.contents, opened.tables, opened.main
    records = [table for table in tables if _is_record(table) and not _is_summary(table, main)]
    if not records:
        raise _refusal(main)
    notes: list[str] = []
    failures: list[tuple[str, InputError]] = []
    scans = list(_scans(records, notes, failures))
    parts = joined(part for scan in scans for part in parts_of(scan))
    if len(parts) > MAX_RUNS:
        raise InputError(f"The file has more than the limit of {MAX_RUNS} runs.")
    runs = []
    for number, part in enumerate(parts, 1):
        own: list[str] = []
        try:
            run = _run(part, contents, own)
        except InputError as error:
            failures.append((part.name, error))
        else:
            runs.append(run if len(parts) > 1 else replace(run, name=""))
            notes += [f"{run.name or f'Run {number}'}: {note}" if len(parts) > 1 else note for note in own]
    if not runs:
        raise failures[0][1]
    notes += [f"{quoted(name) if name else 'A table'} was not read. {error}" for name, error in failures]
    notes += left_out_notes(
        [each.table for each in tables], [each.table for each in records], "with other headers"
    )
    notes += [_PER_NOTES[per] for run in runs if (per := run.record.per or run.current_per)]
    used = [column for scan in scans for column in scan.roles.values()]
    used += [scan.discharge_current for scan in scans if scan.discharge_current]
    if any(run.potentials_v for run in runs):
        used += main.best("working") + main.best("counter")
    return Curves(tuple(runs), tuple(dict.fromkeys(notes)), (*main.best("run"), *main.best("rate"), *used))


def _is_summary(table: TableColumns, main: TableColumns) -> bool:
    """Whether a table beside the main one has a row for each cycle or step, or is only metadata."""
    if table.table.headers == main.table.headers:
        return False
    values = table.table.values
    counts = (np.diff(values[:, column.index]) == 1 for column in table.named("sweep"))
    return (
        len(values) < _FEWEST_ROWS_BESIDE
        or bool(_SUMMARY.search(table.table.sheet))
        or any(map(np.all, counts))
    )


def _scans(
    tables: Sequence[TableColumns], notes: list[str], failures: list[tuple[str, InputError]]
) -> Iterator[CurveColumns]:
    """The longest table of each header is checked first, as a step of a few rows cannot show its units."""
    found: dict[TableColumns, list[CurveColumns]] = {}
    mended: dict[tuple[tuple[str, ...], int], Column] = {}
    for table in sorted(tables, key=lambda table: -len(table.table.values)):
        headers = table.table.headers
        columns = (
            replace(mended.get((headers, each.index), each), table=table.table) for each in table.columns
        )
        try:
            table.check_units("time", "current")
            if not table.best("voltage", "working"):
                table.check_units("voltage", "working")
            scans = scans_of(replace(table, columns=tuple(columns)), notes)
            found[table] = [checked(scan, notes) for scan in scans]
        except InputError as error:
            if isinstance(error, ColumnsError) and not found:
                raise
            failures.append((table.table.sheet, error))
        else:
            mended |= {(headers, each.index): each for scan in found[table] for each in scan.roles.values()}
    return (scan for table in tables for scan in found.get(table, []))


def _run(part: Part, contents: Contents, notes: list[str]) -> MeasuredRun:
    current = part.scan.roles.get("current")
    record, kept = clean_record(part.columns, (current and current.scale.per) or None, notes)
    potentials_v = {name: part.columns[name][kept] for name in ELECTRODES if name in part.columns}
    stated = part.rate or part.current
    run = MeasuredRun(
        record,
        " ".join((part.name or (stated.text if stated else "")).split())[:MAX_NAME_LENGTH],
        reference="" if potentials_v else part.scan.roles["voltage"].reference,
        at_rest=contents.at_rest and record.current_a is None,
        potentials_v=potentials_v,
    )
    rate_v_s = contents.rate_v_s or (part.rate and part.rate.value)
    if record.missing == "time" and rate_v_s:
        notes.append(f"The times follow from the file's scan rate of {1e3 * rate_v_s:g} mV/s.")
        return replace(run, rate_v_s=rate_v_s)
    if record.missing == "current" and contents.current_a:
        charge_a = contents.charge_current_a or contents.current_a
        notes.append(f"The header's currents were used: {charge_a:g} A in, and {contents.current_a:g} A out.")
        return replace(run, current_a=contents.current_a, charge_current_a=charge_a)
    if record.missing == "current" and part.current:
        notes.append(f"The current is the {part.current.text} that the file names.")
        return replace(run, current_a=part.current.value, current_per=part.current.per or None)
    notes += _contradictions(record, part, rate_v_s)
    return run


def _contradictions(record: Record, part: Part, rate_v_s: float | None) -> Iterator[str]:
    if rate_v_s and record.times_s is not None:
        measured_v_s = measured_rate_v_s(record.times_s, record.voltage_v)
        if measured_v_s and abs(measured_v_s / rate_v_s - 1) > _RATE_TOLERANCE:
            yield f"The file names {1e3 * rate_v_s:g} mV/s, but its rows give {1e3 * measured_v_s:.3g}."
    if part.current and record.current_a is not None and part.current.per == (record.per or ""):
        ratios = np.abs(record.current_a) / part.current.value
        if not (np.abs(ratios - 1) < _RATE_TOLERANCE).any():
            yield f"The file names {part.current.text}, but no row has that current. Check its unit."


def _refusal(table: TableColumns) -> InputError:
    if impedance_rows(table).any():
        return AbsentError("The file holds a spectrum, and no voltammogram or discharge.")
    if not table.named("voltage", "working"):
        return AbsentError(f"The file has no column of voltage. {table.listed}")
    return ColumnsError(f"The file has a voltage, but neither a time nor a current. {table.listed}")

"""Chooses the reader of records for a file's format."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from slitpore.support.limits import MAX_RECORD_BYTES

from ..source import AbsentError, Source, open_source
from . import chinstruments, columns, gamry, palmsens
from .rows import RecordFile, Rows, gather


def _table(source: Source) -> Rows:
    return columns.in_tables(source.tables)


_READERS: dict[str, Callable[[Source], Rows]] = {
    "BioLogic": _table,
    "CH Instruments": chinstruments.read,
    "Excel": _table,
    "Gamry": gamry.read,
    "PalmSens": palmsens.read,
    "Table": _table,
}


def read_record(source: str | Path | bytes) -> RecordFile:
    """The times, voltages and currents in a file, given by path or by content."""
    return record_in(open_source(source, MAX_RECORD_BYTES))


def record_in(source: Source) -> RecordFile:
    if source.format not in _READERS:
        raise AbsentError(
            f"Only spectra are read from {source.format} files. Export a table of time, voltage and current."
        )
    file = gather(source.format, _READERS[source.format](source))
    return replace(file, notes=source.notes + file.notes)

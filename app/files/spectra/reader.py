"""Finds the spectra in a file's tables."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from slitpore.errors import InputError
from slitpore.support.limits import MAX_FILE_BYTES, quoted

from ..columns import TableColumns
from ..counts import left_out_notes
from ..opened import OpenedTables, open_tables
from ..source import AbsentError
from . import columns, unnamed
from .sweeps import Points, SpectrumFile, gather, with_notes


def read_spectra(source: str | Path | bytes, *, flip_sign: bool = False, columns: str = "") -> SpectrumFile:
    """The impedance spectra in a potentiostat's file or a table. The content tells the format.

    Parameters
    ----------
    source : str, Path or bytes
        The file's path, or its content, of up to 20 MB and 5,000 sweeps.
    flip_sign : bool, default False
        Whether to reverse Z″ after reading.
    columns : str, optional
        Says which column is what, as for `read_measurement`, such as
        ``"frequency=1:kHz,real=2:mOhm,-imaginary=3:mOhm"``.

    Returns
    -------
    SpectrumFile
        The spectra as `sweeps`, with the `format` and `notes` on how they were read.

    Raises
    ------
    InputError
        If the file is past a limit, or holds no spectrum that can be read. It is a `ColumnsError` where
        `columns` may help.
    OSError
        If the file cannot be opened.
    """
    opened = open_tables(source, MAX_FILE_BYTES, columns)
    try:
        file = spectra_in(opened, flip_sign)
    except InputError as error:
        if isinstance(error, AbsentError) and opened.main.named("voltage", "working"):
            raise
        raise opened.main.question(str(error)) from None
    return replace(file, notes=opened.contents.notes + file.notes)


def spectra_in(opened: OpenedTables, flip_sign: bool) -> SpectrumFile:
    """The spectra in a file that is already open. It is for internal use: call `read_spectra`.

    Parameters
    ----------
    opened : OpenedTables
        The file's tables. Those with fitting names are read, or else those with none.
    flip_sign : bool
        Whether to reverse Z″ after reading.

    Returns
    -------
    SpectrumFile
        The spectra, with notes on the tables and rows that were left out.

    Raises
    ------
    InputError
        If the tables hold no spectrum that can be read.
    """
    tables = [each.table for each in opened.tables]
    if named := [table for table in opened.tables if columns.is_spectrum(table)]:
        notes = left_out_notes(tables, [each.table for each in named], "whose headers name no spectrum")
        found = with_notes(_in_named(named), notes)
    elif opened.main.has_no_header:
        found = unnamed.read(tables, opened.main.table)
    else:
        raise columns.refusal(opened.main)
    return gather(opened.format, found, flip_sign)


def _in_named(tables: Sequence[TableColumns]) -> list[Points]:
    """A table that cannot be read gets a note, unless none can."""
    found: list[Points] = []
    failures: list[tuple[str, InputError]] = []
    for table in tables:
        try:
            found += list(columns.points_in(table))
        except InputError as error:
            failures.append((table.table.sheet, error))
    if not found:
        raise failures[0][1] if failures else AbsentError("The file holds no spectrum.")
    notes = (f"{quoted(name) if name else 'A table'} was not read. {error}" for name, error in failures)
    return with_notes(found, tuple(notes))

"""A measurement file as tables whose columns have meanings: what spectra and curves are both read from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .columns import ColumnsError, TableColumns
from .columns.corrections import corrected, parse_corrections
from .instruments import Contents, contents_of
from .source import open_source

_MEASURED = ({"voltage", "working", "frequency"}, {"time", "clock", "current", "real", "modulus"})
"""A table of measurements names a quantity of each set."""


@dataclass(frozen=True, eq=False)
class OpenedTables:
    format: str
    size_bytes: int
    contents: Contents
    tables: Sequence[TableColumns]
    main: TableColumns
    """The one that the user is shown, and whose columns the user's numbers count."""


def open_tables(source: str | Path | bytes, limit_bytes: int, columns: str) -> OpenedTables:
    corrections = parse_corrections(columns)
    opened = open_source(source, limit_bytes)
    contents = contents_of(opened)
    tables = [TableColumns.of(table) for table in contents.tables]
    main = max(tables, key=_claim_to_be_main)
    try:
        given = corrected(tables, main, corrections)
    except ColumnsError as error:
        raise main.question(str(error)) from None
    return OpenedTables(opened.format, opened.size_bytes, contents, given, given[tables.index(main)])


def _claim_to_be_main(table: TableColumns) -> tuple[bool, int]:
    rows = len(table.table.values)
    return rows > 2 and all(table.named(*quantities) for quantities in _MEASURED), rows

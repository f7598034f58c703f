"""Reads every table in a file, and counts the rows of those that a caller did not use."""

from collections.abc import Collection, Sequence

from ..text import check_size, decode
from .blocks import Table, tables_in_text
from .workbook import is_workbook, sheets_as_text

_MOST_ROWS_OF_METADATA = 2


def rows_left_out(tables: Sequence[Table], read: Collection[Table]) -> int:
    """How many rows are in the tables that were not read.

    A very short table is taken for metadata, unless it follows a table of the same width that was read.
    """
    rows = 0
    widths = set()
    read = set(read)
    for table in tables:
        if table in read:
            widths.add(len(table.headers))
        elif len(table.values) > _MOST_ROWS_OF_METADATA or len(table.headers) in widths:
            rows += len(table.values)
    return rows


def read_tables(data: bytes) -> list[Table]:
    """Every table in a file, in order: at least one, or an InputError.

    Two numbers on a line of metadata make a small table too, so choose among them by header or by size.
    """
    check_size(len(data))
    return tables_in_text(sheets_as_text(data) if is_workbook(data) else decode(data))

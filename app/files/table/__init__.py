"""Tables of numbers in CSV, TSV, text or workbooks, as people and instruments save them."""

from ..text import check_size, decode
from .blocks import Table, tables_in_text
from .workbook import is_workbook, sheets_as_text

__all__ = ["Table", "read_tables", "tables_in_text"]


def read_tables(data: bytes) -> list[Table]:
    """Every table in a file, in order: at least one, or an InputError.

    Two numbers on a line of metadata make a small table too, so choose among them by header or by size.
    """
    check_size(len(data))
    return tables_in_text(sheets_as_text(data) if is_workbook(data) else decode(data))

"""Tables of numbers in CSV, TSV, text or workbooks, as people and instruments save them."""

from .blocks import Table, tables_in_text
from .reader import read_tables, rows_left_out

__all__ = ["Table", "read_tables", "rows_left_out", "tables_in_text"]

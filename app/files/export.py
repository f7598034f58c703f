"""Files to download: cells that pandas and Excel both read as meant, and safe names."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from importlib.metadata import version

lazy import openpyxl  # takes longer to import than most commands take to run
lazy from openpyxl.cell.cell import Cell, WriteOnlyCell

VERSION = version("slitpore")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BEFORE_FORMULA = re.compile(r'(?<![^;\t\r\n])(?=(?:[^\S\t\r\n]|")*[=+\-@])')
"""A spreadsheet that splits at semicolons or tabs ignores our quotes, so a cell may begin after either."""


def as_cell(value: object) -> str:
    """A number with ten digits, a gap as an empty cell, and text that no spreadsheet runs as a formula."""
    if isinstance(value, float):
        return f"{value + 0.0:.10g}" if math.isfinite(value) else ""
    if isinstance(value, str):
        return _BEFORE_FORMULA.sub("'", value)
    return "" if value is None else str(value)


def table_as_csv(columns: Mapping[str, Iterable[object]]) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(map(as_cell, columns))
    writer.writerows(map(as_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def table_as_xlsx(columns: Mapping[str, Iterable[object]]) -> bytes:
    return tables_as_xlsx({"slitpore": columns})


def tables_as_xlsx(tables: Mapping[str, Mapping[str, Iterable[object]]]) -> bytes:
    """A sheet for each table. Numbers are numbers, and text is text even if it looks like a formula."""

    def stored(value: object) -> object:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        cell: Cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
        cell.data_type, cell.quotePrefix = "s", True  # the prefix keeps it text when it is edited
        return cell

    workbook = openpyxl.Workbook(write_only=True)
    for name, columns in tables.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row in (columns, *zip(*columns.values(), strict=True)):
            sheet.append([stored(value) for value in row])
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def file_name(kind: str, inputs: Iterable[str], extension: str) -> str:
    """A name that tells the version and the inputs, and is safe on any system."""
    parts = (unicodedata.normalize("NFKC", part).replace(" ", "").replace("μ", "u") for part in inputs)
    stem = "_".join(re.sub(r"[^\w.+-]+", "", part) for part in (f"slitpore-{VERSION}", kind, *parts))
    return f"{stem[:150]}.{extension}"

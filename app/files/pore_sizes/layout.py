"""Splits a sheet into the tables that stand side by side in it. Their headers may be in different rows."""

import csv
import re
from collections.abc import Iterator
from itertools import groupby, islice

_RULE = re.compile(r'([\t,;])"?\|"?\1')
_MOST_CELLS = 1_000_000


def is_ruled(text: str) -> bool:
    """Whether columns of | divide the sheet, as in Micromeritics' spreadsheets."""
    return "|" in text and bool(_RULE.search(text))


def side_by_side(text: str) -> list[str]:
    """The parts of a sheet between columns of |, or else between empty columns."""
    rule = _RULE.search(text)
    separator = rule[1] if rule else max("\t;,", key=text.count)
    lines = text.split("\n")
    width = max(line.count(separator) for line in lines) + 1
    if width * len(lines) > _MOST_CELLS:
        return [text]
    rows = [cells(line, separator) for line in lines]
    rows = [row + [""] * (width - len(row)) for row in rows]
    gaps = ["|" in column if rule else not any(column) for column in zip(*rows, strict=False)]
    spans = [list(span) for gap, span in groupby(range(len(gaps)), gaps.__getitem__) if not gap]
    return ["\n".join(_trimmed([row[span[0] : span[-1] + 1] for row in rows])) for span in spans]


def cells(line: str, separator: str) -> list[str]:
    quoted = '"' in line and len(line) < csv.field_size_limit()
    return [
        cell.strip()
        for cell in (next(csv.reader([line], delimiter=separator)) if quoted else line.split(separator))
    ]


def _trimmed(rows: list[list[str]]) -> Iterator[str]:
    width = max((index + 1 for row in rows for index, cell in enumerate(row) if cell), default=0)
    return ("\t".join(islice(row, width)) for row in rows)

"""ZPlot and ZView .z, and the Z60W layout that other makers' software exports for ZView."""

import re

from ..counts import count_notes, left_out_notes, stated_count
from ..table import tables_in_text
from . import columns
from .sweeps import Points, complex_of, with_notes

_FREQUENCY, _REAL, _IMAGINARY = 0, 4, 5
# Z60W gives the count alone, on the line above the names.
_STATED = r"^(?: *Data Points:[ \t]*|(?=\d+ *\n\W*Freq))(\d{1,9})\b"


def read(text: str) -> list[Points]:
    found = _points(text)
    rows = sum(len(points.frequency_hz) for points in found)
    return with_notes(found, count_notes(stated_count(_STATED, text), rows))


def _points(text: str) -> list[Points]:
    if re.search(r"(?i)freq.{0,200}z''", text):
        return columns.read(text)
    # Older versions name no columns, but their order is fixed.
    rows = re.split(r"(?im)^End Comments", text)[-1]
    table = max(tables := tables_in_text(rows), key=lambda table: table.values.size)
    if table.values.shape[1] <= _IMAGINARY + 1:
        return columns.read(rows)
    values = table.values.T
    notes = left_out_notes(tables, [table], "below a line of text")
    return [Points(values[_FREQUENCY], complex_of(values[_REAL], values[_IMAGINARY]), notes=notes)]

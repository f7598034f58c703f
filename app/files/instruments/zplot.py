"""ZPlot and ZView .z, and the Z60W layout that other makers' software exports for ZView."""

import re
from dataclasses import replace

from ..counts import count_notes, stated_count
from ..source import InstrumentFile
from ..table import tables_in_text
from .contents import Contents

_OLD_HEADERS = ("f/Hz", "", "", "", "Z'/Ω", "Z''/Ω")
"""Older versions name no columns, but their order is fixed."""
# Z60W gives the count alone, on the line above the names.
_STATED = r"^(?: *Data Points:[ \t]*|(?=\d+ *\n\W*Freq))(\d{1,9})\b"


def read(source: InstrumentFile) -> Contents:
    is_named = re.search(r"(?i)freq.{0,200}z''", source.text)
    tables = source.tables if is_named else tables_in_text(re.split(r"(?im)^End Comments", source.text)[-1])
    largest = max(tables, key=lambda table: table.values.size)
    if not is_named and (more := len(largest.headers) - len(_OLD_HEADERS)) > 0:
        named = replace(largest, headers=_OLD_HEADERS + ("",) * more, unnamed=0)
        tables, largest = [named if table is largest else table for table in tables], named
    rows = sum(len(table.values) for table in tables if table.headers == largest.headers)
    return Contents(tables, count_notes(stated_count(_STATED, source.text), rows))

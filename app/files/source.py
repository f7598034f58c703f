"""A potentiostat's file, opened once for the readers of spectra and records. The content tells the format."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from slitpore.errors import InputError

from .binary import mpr, neware
from .counts import count_notes, stated_count
from .table import Table, tables_in_text
from .table.workbook import is_workbook, sheets_as_text
from .text import check_size, decode, read_bytes

_HEAD = 500_000
_ROW = re.compile(r"\n *[-+]?\d.*(?=\n)")
_MARKS = {
    "PalmSens": r'\A\s*\{(?s:.*?)"(?:PalmSens\.|measurements")',
    "BioLogic": r"^(?:EC|BT)-Lab ASCII FILE",
    "Gamry": r"^EXPLAIN\b|^Z?CURVE\d*\tTABLE",
    "ZPlot": r"^\W?(?:ZPLOT2 ASCII|Z(?:PlotW?|View|60W?) Data File)",
    "Autolab FRA": r"\A\s*VERSION ?\d+[.,]\d+ *\n\s*\d+ *\n *\d+ *\n",
    "CH Instruments": r"^\W?Instrument Model:\W+CHI",
    "VersaStudio": r"^<Segment\d+>",
    "Ivium": r"^\W{0,9}primary_data\b",
    "CorrWare": r"\A\W{0,9}CORRW ASCII",
    "CorrTest": r"\A\W{0,9}CSStudioFile",
    "Maccor": r"^\W?Rec#?\W.{0,80}Test ?(?:Time|\((?:Min|Sec)\)).{0,200}\W(?:State|Md|ES)\b",
    "Landt": r"^(?:Index|Record)\b.{0,80}TestTime.{0,200}Voltage/m?V",
    "Neware": r"^\W{0,30}(?:DataPoint|Record ID|记录序号|数据序号)\W",
}
"""Each text format's name, and the pattern that marks it. Anything else is a table."""


class AbsentError(InputError):
    """The file may be valid, but does not hold what was looked for."""


@dataclass(eq=False)
class InstrumentFile:
    """An opened file: its format, and its text or its tables."""

    format: str
    size_bytes: int
    text: str = ""
    notes: tuple[str, ...] = ()
    _tables: list[Table] = field(default_factory=list)

    @property
    def tables(self) -> list[Table]:
        self._tables = self._tables or tables_in_text(self.text)
        return self._tables


def open_source(source: str | Path | bytes, limit_bytes: int) -> InstrumentFile:
    """A file given by path or by content."""
    data = source if isinstance(source, bytes) else read_bytes(source, limit_bytes)
    check_size(len(data), limit_bytes)
    if data.startswith(mpr.SIGNATURE):
        table, notes = mpr.read(data)
        return InstrumentFile("BioLogic", len(data), notes=notes, _tables=[table])
    if neware.is_neware(data):
        return InstrumentFile("Neware", len(data), _tables=[neware.read(data)])
    if is_workbook(data):
        return InstrumentFile("Excel", len(data), _tables=tables_in_text(sheets_as_text(data)))
    text = decode(data, limit_bytes)
    head = text[:_HEAD]
    without_rows = _ROW.sub("", head)  # searching the rows for every mark takes as long as reading them
    for name, mark in _MARKS.items():
        if re.search(mark, head if mark.startswith(r"\A") else without_rows, re.IGNORECASE | re.MULTILINE):
            return _biologic(text, len(data)) if name == "BioLogic" else InstrumentFile(name, len(data), text)
    if _is_binary(text):
        raise InputError("The file is binary. Export it as text from the instrument's software.")
    return InstrumentFile("Table", len(data), text)


def _is_binary(text: str) -> bool:
    """Whether over 1% of the first 2,000 characters are control codes. Random bytes have about 8%."""
    return len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 20


def _biologic(text: str, size_bytes: int) -> InstrumentFile:
    """An export, whose list of loops tells how many rows its spectra and its record have together."""
    source = InstrumentFile("BioLogic", size_bytes, text)
    if last := stated_count(r"^Loop \d+ from point number \d+ to (\d{1,9})\b", text):
        rows = max(len(table.values) for table in source.tables)
        source.notes = count_notes(last + 1, rows) if rows <= last else ()  # an unfinished loop is not listed
    return source

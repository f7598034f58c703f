"""Gamry .DTA: tagged settings and named tables.

ZCURVE holds a spectrum, and CURVE a curve or one of its cycles. OCVCURVE is the rest before the run.
"""

import re

from ..counts import count_notes
from ..source import InstrumentFile
from ..table import tables_in_text
from .contents import Contents

_NOTES = {
    r"^EXPERIMENTABORTED\s+TOGGLE\s+T": "The run was aborted. The points measured until then were read.",
    r"\tZrealDrCor\t": "The file also has drift-corrected columns. The uncorrected ones were read.",
}
_TABLE = re.compile(r"^Z?CURVE\d*(?:\tTABLE\t?(\d{0,9}))?.*\n((?:(?![A-Z]{3}).*\n?)*+)", re.MULTILINE)
"""It may state its length, and ends at the next tag, which is in capitals."""


def read(source: InstrumentFile) -> Contents:
    found = _TABLE.findall(source.text)
    # A line between the tables keeps each header out of the run of rows before it, which is quicker.
    tables = tables_in_text("\nCURVE\n".join(rows for _, rows in found) or source.text)
    notes = tuple(note for mark, note in _NOTES.items() if re.search(mark, source.text, re.MULTILINE))
    if found and all(count for count, _ in found):
        stated = sum(int(count) for count, _ in found)
        notes += count_notes(stated, sum(len(table.values) for table in tables))
    return Contents(tables, notes)

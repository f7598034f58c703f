"""Gamry .DTA: tagged settings and named tables, of which ZCURVE holds the spectrum."""

import re

from ..counts import count_notes
from ..source import AbsentError
from . import columns
from .sweeps import Points, with_notes

_NOTES = {
    r"^EXPERIMENTABORTED\s+TOGGLE\s+T": "The run was aborted. The points measured until then were read.",
    r"\tZrealDrCor\t": "The file also has drift-corrected columns. The uncorrected ones were read.",
}


def tables_named(tag: str, text: str) -> list[str]:
    """The text of each table with this tag. It ends at the next tag, which is in capitals."""
    return re.findall(rf"^{tag}.*\n((?:(?![A-Z]{{3}}).*\n?)*+)", text, re.MULTILINE)


def stated_notes(tag: str, text: str, found: int) -> tuple[str, ...]:
    """A note if the tables with this tag all state their length, and hold another number of rows."""
    counts = re.findall(rf"^{tag}\d*\tTABLE\t?(\d{{0,9}})", text, re.MULTILINE)
    return count_notes(sum(map(int, counts)), found) if all(counts) else ()


def read(text: str) -> list[Points]:
    curves = tables_named("ZCURVE", text)
    if not curves and "\nCURVE" in text:
        raise AbsentError(
            "The file holds no spectrum: it is a voltammogram or another direct-current record."
        )
    notes = tuple(note for mark, note in _NOTES.items() if re.search(mark, text, re.MULTILINE))
    found = columns.read("\n".join(curves) or text)
    rows = sum(len(points.frequency_hz) for points in found)
    return with_notes(found, notes + stated_notes("ZCURVE", text, rows))

"""Gamry .DTA: tagged settings and named tables, of which ZCURVE holds the spectrum."""

import re
from dataclasses import replace

from ..source import AbsentError
from . import columns
from .sweeps import Points

_NOTES = {
    r"^EXPERIMENTABORTED\s+TOGGLE\s+T": "The run was aborted. The points measured until then were read.",
    r"\tZrealDrCor\t": "The file also has drift-corrected columns. The uncorrected ones were read.",
}


def tables_named(tag: str, text: str) -> list[str]:
    """The text of each table with this tag. It ends at the next tag, which is in capitals."""
    return re.findall(rf"^{tag}.*\n((?:(?![A-Z]{{3}}).*\n?)*+)", text, re.MULTILINE)


def read(text: str) -> list[Points]:
    curves = tables_named("ZCURVE", text)
    if not curves and "\nCURVE" in text:
        raise AbsentError(
            "The file holds no spectrum: it is a voltammogram or another direct-current record."
        )
    notes = tuple(note for mark, note in _NOTES.items() if re.search(mark, text, re.MULTILINE))
    return [replace(points, notes=points.notes + notes) for points in columns.read("\n".join(curves) or text)]

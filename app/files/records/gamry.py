"""Gamry .DTA: a table named CURVE, or one for each cycle. OCVCURVE is the rest before the run."""

from dataclasses import replace

from ..source import AbsentError, Source
from ..spectra.gamry import stated_notes, tables_named
from ..table import tables_in_text
from . import columns
from .rows import Rows


def read(source: Source) -> Rows:
    # A line between the tables keeps each header out of the run of rows before it, which is quicker.
    curves = "\nCURVE\n".join(tables_named("CURVE", source.text))
    if not curves:
        raise AbsentError("The file has no CURVE table, in which Gamry keeps voltammograms and discharges.")
    rows = columns.in_tables(tables_in_text(curves))
    rows = replace(rows, notes=rows.notes + stated_notes("CURVE", source.text, len(rows.voltage_v)))
    if "\nEXPERIMENTABORTED\tTOGGLE\tT" in source.text:
        note = "The run was aborted. The rows measured until then were read."
        return replace(rows, notes=(*rows.notes, note))
    return rows

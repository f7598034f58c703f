"""Ivium .idf and .ids: for each scan its settings, then `primary_data`, two counts and rows of Z′, Z″, f."""

import re
from collections.abc import Iterator

from slitpore.support.limits import quoted

from ..counts import count_notes, left_out_notes
from ..source import AbsentError
from ..table import tables_in_text
from .sweeps import Points, complex_of

_PART = re.compile(
    r"^(Method|Title)=(.*)|primary_data\s+\d+\s+(\d{1,9}) *\n((?:[ \t]*(?:\S+[ \t]+\S.*)?\n)*+)", re.MULTILINE
)


def read(text: str) -> Iterator[Points]:
    settings = {"Method": "Impedance", "Title": ""}
    found = False
    for part in _PART.finditer(text + "\n"):
        if part[1]:
            settings[part[1]] = part[2].strip()
        elif "impedance" in settings["Method"].lower() and part[4].strip():
            tables = tables_in_text(part[4].replace("\t", " "))
            values = tables[0].values.T
            if len(values) >= 3:
                found = True
                notes = count_notes(int(part[3]), sum(len(table.values) for table in tables))
                notes += left_out_notes(tables, tables[:1], "below a line of text")
                yield Points(values[2], complex_of(values[0], values[1]), name=settings["Title"], notes=notes)
    if not found and "impedance" not in settings["Method"].lower():
        raise AbsentError(f"The file holds no spectrum: its method is {quoted(settings['Method'])}.")

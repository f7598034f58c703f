"""Ivium .idf and .ids: for each scan its settings, then `primary_data`, two counts, and unnamed columns."""

import re
from dataclasses import replace

from slitpore.errors import InputError

from ..counts import count_notes
from ..source import InstrumentFile
from ..table import Table, tables_in_text
from ..table.blocks import MAX_TABLES
from .contents import Contents

_PART = re.compile(
    r"^(Method|Technique|Title|Scanrate)=(.*)"
    r"|primary_data\s+\d+\s+(\d{1,9}) *\n((?:[ \t]*(?:[-+.\d]\S*[ \t]+\S.*)?\n)*+)",
    re.MULTILINE,
)
_HEADERS = {
    "impedance": ("Z'/Ohm", "Z''/Ohm", "freq/Hz"),
    "chronopotentiometry": ("time/s", "E/V", "I/A"),
    "chronoamperometry|mixed ?mode": ("time/s", "I/A", "E/V"),
    "^(?!.*galvano).*(?:cyclic ?voltammetry|linear ?sweep)": ("E/V", "I/A"),
}
"""By a pattern for the method and the technique. Other columns get no name."""


def read(source: InstrumentFile) -> Contents:
    """Each scan is a table, with its title for `sheet`."""
    stated = 0
    settings: dict[str, str] = {}
    scans: list[dict[str, str]] = []
    rows: dict[str, str] = {}
    for part in _PART.finditer(source.text + "\n"):
        if part[1]:
            settings[part[1]] = part[2].strip()[:200]
        elif part[4].strip():
            rows[str(len(scans))] = part[4].replace("\t", " ")
            scans.append(settings.copy())
            stated += int(part[3])
        if len(scans) > MAX_TABLES:
            raise InputError(f"The Ivium file is past the limit of {MAX_TABLES:,} scans.")
    if not scans:
        raise InputError("The Ivium file has no rows of numbers below 'primary_data'.")
    tables = [_named(table, scans[int(table.sheet)]) for table in tables_in_text(rows)]
    return Contents(tables, count_notes(stated, sum(len(table.values) for table in tables)))


def _named(table: Table, settings: dict[str, str]) -> Table:
    method = f"{settings.get('Method')} {settings.get('Technique')}".lower()
    names = next((names for pattern, names in _HEADERS.items() if re.search(pattern, method)), ())
    width = len(table.headers)
    if not (abs(table.values[:, 2:3]) > 0).any():  # zeros stand for what was not recorded
        names = names[:2]
    above = (f"{settings['Scanrate']} V/s",) if "Scanrate" in settings and names[:1] == ("E/V",) else ()
    return replace(
        table, headers=(names + ("",) * width)[:width], above=above, sheet=settings.get("Title", "")
    )

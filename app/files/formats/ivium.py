"""Ivium .idf and .ids: for each scan its settings, then `primary_data`, two counts, and unnamed columns."""

import re
from dataclasses import replace

from slitpore.errors import InputError

from ..table import Table, tables_in_text
from ..table.blocks import MAX_TABLES

_PART = re.compile(
    r"^(Method|Technique|Title|Scanrate)=(.*)"
    r"|primary_data\s+\d+\s+\d+ *\n((?:[ \t]*(?:[-+.\d]\S*[ \t]+\S.*)?\n)*+)",
    re.MULTILINE,
)
_HEADERS = {
    "impedance": ("Z'/Ohm", "Z''/Ohm", "freq/Hz"),
    "chronopotentiometry": ("time/s", "E/V", "I/A"),
    "chronoamperometry|mixed ?mode": ("time/s", "I/A", "E/V"),
    "^(?!.*galvano).*(?:cyclic ?voltammetry|linear ?sweep)": ("E/V", "I/A"),
}
"""By a pattern for the method and the technique. Other columns get no name."""


def tables(text: str) -> list[Table]:
    """Each scan, with its title for `sheet` and its settings, such as `Scanrate=0.02`, for `above`."""
    settings: dict[str, str] = {}
    scans: list[dict[str, str]] = []
    rows: dict[str, str] = {}
    for part in _PART.finditer(text + "\n"):
        if part[1]:
            settings[part[1]] = part[2].strip()[:200]
        elif part[3].strip():
            rows[str(len(scans))] = part[3].replace("\t", " ")
            scans.append(settings.copy())
        if len(scans) > MAX_TABLES:
            raise InputError(f"The Ivium file is past the limit of {MAX_TABLES:,} scans.")
    if not scans:
        raise InputError("The Ivium file has no rows of numbers below 'primary_data'.")
    return [_named(table, scans[int(table.sheet)]) for table in tables_in_text(rows)]


def _named(table: Table, settings: dict[str, str]) -> Table:
    method = f"{settings.get('Method')} {settings.get('Technique')}".lower()
    names = next((names for pattern, names in _HEADERS.items() if re.search(pattern, method)), ())
    width = len(table.headers)
    if not (abs(table.values[:, 2:3]) > 0).any():  # zeros stand for what was not recorded
        names = names[:2]
    above = tuple(f"{key}={value}" for key, value in settings.items())
    return replace(
        table, headers=(names + ("",) * width)[:width], above=above, sheet=settings.get("Title", "")
    )

"""Why a file holds no distribution, where the cause is a common one."""

import re
from collections.abc import Sequence

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ..table import Table
from . import headers
from .layout import cells

_ISOTHERM_KEYS = re.compile(r'_(?:ad|de)sorp_(?:pressure|amount)|"isotherm_data"')
_ISOTHERM_HEADER = re.compile(r"(?i)(?<![a-z])p ?/ ?p|relative.pressure|adsorbed|uptake|loading|\bstp\b")
_SEARCHED_LINES = 200


def check_not_isotherm(text: str, tables: Sequence[Table]) -> None:
    names = [header for table in tables for header in table.headers[:100]]
    adsorbed = any(map(_ISOTHERM_HEADER.search, names))
    if _ISOTHERM_KEYS.search(text) or (adsorbed and not any(map(headers.is_width, names))):
        raise InputError(
            "The file is an adsorption isotherm, with no column of pore widths. Fit it with a DFT model for "
            "slit pores, in the instrument's software or in SAIEUS, and export the pore-size distribution: "
            "a width and a volume in each row."
        )


def check_no_empty_column(text: str) -> None:
    """Rows with one number make no table, so the header is looked for in the text."""
    lines = [line[:2000] for line in text.split("\n", _SEARCHED_LINES)[:_SEARCHED_LINES]]
    for start, line in enumerate(lines, 1):
        separator = max("\t;,", key=line.count)
        names = cells(line, separator)[:20]
        kinds = [
            [index for index, name in enumerate(names) if test(name)]
            for test in (headers.is_width, headers.is_volume)
        ]
        if not all(kinds):
            continue
        rows = [cells(row, separator) for row in lines[start:]]
        filled = {index for row in rows for index, cell in enumerate(row) if re.search(r"\d", cell)}
        empty = [kind[0] for kind in kinds if filled.isdisjoint(kind)]
        if len(empty) == 1:
            index = empty[0]
            word = next((row[index] for row in rows if len(row) > index and row[index]), "")
            found = f"holds text such as {quoted(word)}, not numbers" if word else "is empty"
            raise InputError(f"Column {quoted(names[index])} {found}. Export the distribution again.")
        return

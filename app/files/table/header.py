"""The names of the columns, from the lines above a table."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from ..text import plain
from ..units import parse_unit
from .dialect import LIKE_A_NUMBER, NO_VALUE, SPACES, Dialect, has_suffix

_OTHER_UNIT = re.compile(
    r"[(\[].*[)\]]|[kmμunp]?(?:wh?|f|farads?|watts?)(?:[ /].*)?|°c|%|#+|bits|\?", re.IGNORECASE
)
"""What else a row of units may hold, above columns that are not read."""
_NO_UNIT = re.compile(r"[(\[]?(?:[-–—−]+|/|n/a|none)[)\]]?", re.IGNORECASE)
_WORD_WITH_UNIT = re.compile(
    r"(?:-?(?:Re|Im) (?=Z\b))?\S+"
    r"(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]|(?:/\s*|in\s+)\S+|(?:k?Hz|k?[Oo]hms?|nm)(?!\S)))*"
)
_COMMENT = re.compile(r"\s*(?:[#%!]|//)")
# A potential "vs" a reference electrode is a name. Any other "y vs x" is a title, in the opposite order.
_PROSE = re.compile(
    r"\s(?:(?:vs\.?|versus|against)\s(?!\W*(?:Ag|Hg|Li|Na|K|Zn|Fc|Pt|[SRN][CH]E|OC[PV]?|Eoc|ref\w*)\b)"
    r"|(?:function of|of the)\s)",
    re.IGNORECASE,
)


class Header(NamedTuple):
    start: int
    end: int
    """The lines of the names and their units, as a slice."""
    names: list[str]
    """Each with its unit. Empty if there is no header."""


def find_header(lines: Sequence[str], dialect: Dialect, width: int) -> Header:
    rows = [(index, names) for index, line in enumerate(lines) if (names := _names(line, dialect, width))]
    rows = rows[-4:]
    for (start, names), (last, units) in pairwise(rows):
        if _are_units(units, names):
            pairs = zip_longest(names, units, fillvalue="")
            return Header(start, last + 1, [_with_unit(name, unit) for name, unit in pairs])
    rows = [row for row in rows if len(set(row[1]) - {""}) >= 2]
    rows = [row for row in rows if len(row[1]) >= width] or rows  # a remark may stand below the header
    while len(rows) > 1 and _are_captions(rows[-1][1], rows[-2][1]):
        rows.pop()
    return Header(rows[-1][0], rows[-1][0] + 1, rows[-1][1]) if rows else Header(len(lines), len(lines), [])


def _is_unit(cell: str) -> bool:
    bare = re.sub(r"^/ ?|\s\(?vs\b.*", "", cell)
    return bool(_OTHER_UNIT.fullmatch(cell) or parse_unit(bare))


def _are_units(cells: list[str], names: list[str]) -> bool:
    pairs = [(plain(cell)[:40], name) for cell, name in zip_longest(cells, names, fillvalue="") if cell]
    if any(not name and re.fullmatch("volts?|amps?|seconds?", cell.lower()) for cell, name in pairs):
        return False  # these serve as names
    units = sum(_is_unit(cell) for cell, _ in pairs)
    return units > len(pairs) / 2 and len(names) >= len(cells) - 1


def _with_unit(name: str, unit: str) -> str:
    unit = re.sub(r"^[(\[](.*)[)\]]$", r"\1", unit).strip("/ ")
    is_named = re.search(rf"(?:[(\[/_]|\bin) ?{re.escape(plain(unit))}(?: ?[)\]]|$| vs)", plain(name))
    return name if is_named or not unit else f"{name} ({unit})"


def _are_captions(cells: list[str], names: list[str]) -> bool:
    """Whether a row only labels the names above it: by values, or by one label for neighbouring columns."""

    def is_grouped(row: list[str]) -> bool:
        neighbours = zip([None, *row], row, [*row[1:], None], strict=False)
        return all(not cell or {left, right} & {cell, ""} for left, cell, right in neighbours)

    has_names = all(name for cell, name in zip_longest(cells, names) if cell) and not is_grouped(names)
    return has_names and (is_grouped(cells) or all(map(LIKE_A_NUMBER.match, filter(None, cells))))


def _names(line: str, dialect: Dialect, width: int) -> list[str]:
    if _is_remark(line, dialect):
        return []
    splits = [[cell.strip().removeprefix("'") for cell in cells] for cells in _splits(line, dialect)]
    names = next((cells for cells in splits if len(cells) == width), splits[0])
    if len(names) < 2 and dialect.separator == SPACES:
        names = splits[-1]
    names = ["" if _NO_UNIT.fullmatch(name) else name for name in names]
    numbers = sum(not (math.isnan(dialect.number(name)) or has_suffix(name)) for name in names)
    words = sum(not NO_VALUE.fullmatch(name) for name in names) - numbers
    return names if len(names) >= 2 and words > numbers and (words >= 2 or "" in names) else []


def _is_remark(line: str, dialect: Dialect) -> bool:
    """Whether a line is a sentence, which may fall into as many pieces as there are columns by chance."""
    words = line.strip(" \t#%")
    in_columns = "\t" in words or "  " in words
    separated = dialect.separator != SPACES and dialect.separator in words and not _COMMENT.match(line)
    return not in_columns and not separated and bool(_PROSE.search(line))


def _splits(line: str, dialect: Dialect) -> Iterator[list[str]]:
    """Ways to cut a line into names, the likeliest first. A header need not share the rows' separator."""
    line = re.sub(r"^ *[#%]+ *(?=[^\s,;|#%])", "", line)
    if dialect.separator != SPACES:
        yield (cells := dialect.split(line))
        if len(cells) > 1:
            return
    elif '" ' in line and line.startswith('"'):
        yield dialect.split(line)
    line = line.strip()
    line = line[1:-1].strip() if line.startswith('"') and line.endswith('"') else line
    yield re.split(r"\s{2,}|\t", line)
    for separator in "\t;,":
        yield line.split(separator)
    if dialect.separator == SPACES or re.search(r"['/)\]].*['/)\]]", line):  # units, so not a title
        yield re.split(r"(?<=[)\]])\s+(?![(\[/])", line)
        yield _WORD_WITH_UNIT.findall(line)

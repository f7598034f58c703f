"""The names of the columns, from the lines above a table."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest

from ..text import plain
from .dialect import NO_VALUE, SPACES, Dialect, has_suffix

_UNIT = (
    r"(?:[kmμ]?(?:hz|ohms?|ω|[vasfg])|[unp]a|[cnμ]?m\^?[23]?|cc|ml|å|angstroms?"
    r"|deg(?:rees?)?|rad|sec|min|h|°|%|#+|bits|\?)"
)
_UNIT_CELL = re.compile(rf"[(\[].*[)\]]|/?\s?{_UNIT}(?:[\s/*·.]+(?:{_UNIT}|1)(?:\^?-1)?)*", re.IGNORECASE)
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


def find_header(lines: Sequence[str], dialect: Dialect, width: int) -> tuple[int, list[str]]:
    """Where among the lines the header starts, and each column's name with its unit. No names if none."""
    rows = [(index, names) for index, line in enumerate(lines) if (names := _names(line, dialect, width))]
    rows = rows[-3:]
    for (index, names), (_, units) in pairwise(rows):
        if _are_units(units) and len(names) >= len(units) - 1:
            pairs = zip_longest(names, units, fillvalue="")
            return index, [f"{name} ({unit.strip('()[]/ ')})" if unit else name for name, unit in pairs]
    rows = [row for row in rows if len(set(row[1]) - {""}) >= 2]
    fitting = [row for row in rows if len(row[1]) >= width]  # a remark may stand below the header
    return (fitting or rows or [(len(lines), [])])[-1]


def _are_units(cells: list[str]) -> bool:
    filled = [plain(cell) for cell in cells if cell]
    return sum(bool(_UNIT_CELL.fullmatch(cell[:40])) for cell in filled) > len(filled) / 2


def _names(line: str, dialect: Dialect, width: int) -> list[str]:
    if _is_remark(line, dialect):
        return []
    splits = [[cell.strip().removeprefix("'") for cell in cells] for cells in _splits(line, dialect)]
    names = next((cells for cells in splits if len(cells) == width), splits[0])
    if len(names) < 2 and dialect.separator == SPACES:
        names = splits[-1]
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

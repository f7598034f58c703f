"""The labels in further rows of a header, such as a scan's rate above or below the names of its columns."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

from .dialect import LIKE_A_NUMBER, NO_VALUE, SPACES, Dialect, has_suffix, is_unreadable_row
from .header import Header

_LONGEST_TITLE = 200
_CONDITION = re.compile(r"\d[ _]?[mμµun]?(?:V|A)|(?i:rate|current)\b.*\d")


def titles_in(lines: Iterable[str], dialect: Dialect) -> list[str]:
    """The lines that give the rate or the current of the rows below them, such as `50 mV/s`."""
    titles = []
    for line in lines:
        first, *others = dialect.split(line)
        is_a_row = dialect.separator != SPACES and LIKE_A_NUMBER.match(first) and any(map(str.strip, others))
        if not is_a_row and _CONDITION.search(line[:_LONGEST_TITLE]):
            titles.append(line)
    return titles


def find_captions(lines: Sequence[str], header: Header, dialect: Dialect) -> tuple[list[str], int]:
    """One caption for each name, and how many lines below the names and units hold captions."""
    names = header.names
    if not names or dialect.separator == SPACES:  # spaces do not show which column a label belongs to
        return [], 0

    def in_line(lines: Iterable[str]) -> Iterable[list[str]]:
        return takewhile(any, (_labels(line, dialect, len(names)) for line in lines))

    above = list(takewhile(_is_not_a_setting, in_line(reversed(lines[: header.start]))))
    below = list(takewhile(_is_not_data, in_line(lines[header.end :])))
    rows = [_carried(row, names) for row in (*reversed(above), *below)]
    return [" ".join(filter(None, column)) for column in zip(*rows, strict=True)], len(below)


def _labels(line: str, dialect: Dialect, width: int) -> list[str]:
    """A line's cells, one for each column. Empty if it has numbers, or is not in line with the columns."""
    cells = [cell.strip() for cell in dialect.split(line)]
    cells = ["" if cell == "|" or NO_VALUE.fullmatch(cell) else cell for cell in cells]
    has_numbers = any(not (math.isnan(dialect.number(cell)) or has_suffix(cell)) for cell in cells)
    return [] if has_numbers or len(cells) < 2 or any(cells[width:]) else (cells + [""] * width)[:width]


def _is_not_a_setting(cells: list[str]) -> bool:
    """Whether a row is more than a title, or a key and its value."""
    is_pair = not any(cells[2:]) and cells[0] != cells[1]
    return sum(map(bool, cells)) >= 2 and not is_pair and not any(cell.endswith(":") for cell in cells)


def _is_not_data(cells: list[str]) -> bool:
    """Values of one kind, as in `10 mV/s,0.1 V/s`, are captions. `1 Hz,2 Ω` is an unreadable row."""
    values = [re.match(r"\d.*([^\W\d])", cell) for cell in cells if LIKE_A_NUMBER.match(cell)]
    last_letters = {value[1] if value else None for value in values}
    return (len(last_letters) == 1 and None not in last_letters) or not is_unreadable_row(cells, len(cells))


def _carried(cells: list[str], names: list[str]) -> list[str]:
    """Each of several captions also over the empty cells to its right, as if they were merged.

    Captions that leave out the first column, as Origin's do, end where that column's name comes again.
    """
    if sum(map(bool, cells)) < 2:
        return cells
    stems = [re.sub(r"[\d\s]", "", name) for name in names]
    first = next(index for index, name in enumerate(names) if name)
    stops = {""} if any(cells[: first + 1]) else {"", stems[first]}
    carried = cells[:1]
    for cell, stem in zip(cells[1:], stems[1:], strict=True):
        carried.append(cell or ("" if stem in stops else carried[-1]))
    return carried

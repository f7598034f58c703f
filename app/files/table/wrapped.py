"""Headers of printed reports, whose names run over several lines above columns aligned with spaces."""

import re
from collections.abc import Sequence

import numpy as np

from .header import Header

_PHRASE = re.compile(r"\S+(?: \S+)*")
_MOST_LINES = 4


def find_wrapped_header(lines: Sequence[str], first_row: str) -> Header | None:
    """None unless the header has a line with gaps."""
    middles = np.array([sum(cell.span()) / 2 for cell in re.finditer(r"\S+", first_row[:5000])])
    found = None
    stacked: list[dict[int, str]] = []
    for index in reversed(range(len(lines))):
        if not lines[index].strip(" -=_"):
            continue
        phrases = list(_PHRASE.finditer(lines[index]))
        row = {int(np.abs(middles - sum(phrase.span()) / 2).argmin()): phrase[0] for phrase in phrases}
        if len(row) < len(phrases) or len(stacked) == _MOST_LINES or ":" in lines[index]:
            break
        stacked.insert(0, row)
        if len(row) == len(middles) and any(1 < len(below) < len(middles) for below in stacked):
            names = [" ".join(part[column] for part in stacked if column in part) for column in sorted(row)]
            found = Header(index, index + 1, names)
    return found

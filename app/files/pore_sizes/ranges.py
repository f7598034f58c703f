"""Tables whose rows start with a range of sizes, such as `20.0 - 10.0`, rewritten as tables of numbers."""

import math
import re
from itertools import groupby

_WITH_DECIMAL_POINT = r"\d{1,9}(?:\.\d{1,9})?"
_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_RANGE = re.compile(
    rf' *"?({_NUMBER})(?:[-–]| +(?:[-–]|to) +)({_NUMBER})"?(?=[ \t;])'
    rf'| *"?({_WITH_DECIMAL_POINT}) *[-–] *({_WITH_DECIMAL_POINT})"?(?=,)'
)
_RANGE_HEADER = re.compile(r"(?i)[^:]{0,80}range(?!\s*:)")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_HEADER_LINES = 5
_LONGEST_PRINTED_LINE = 300


def without_ranges(text: str) -> str:
    """Puts the geometric middle in place of each range below a header that says "range"."""
    if "range" not in text.lower():
        return text
    lines: list[str] = []
    below_header = False
    for has_range, group in groupby(text.split("\n"), lambda line: bool(_RANGE.match(line))):
        run = list(group)
        if has_range and below_header:
            run = _rewritten(lines, run)
        elif not has_range:  # a few unreadable rows do not end the table
            named = any(map(_RANGE_HEADER.match, run[-2 * _HEADER_LINES :]))
            below_header = named or (below_header and len(run) < _HEADER_LINES)
        lines += run
    return "\n".join(lines)


def _rewritten(above: list[str], rows: list[str]) -> list[str]:
    """The rows with each range replaced by its geometric mean.

    Columns aligned with spaces become tab-separated, like the plot data in the same report. Their header is
    rewritten to match, in place in `above`.
    """
    found = [match for row in rows if (match := _RANGE.match(row))]
    middles = [
        math.sqrt(math.prod(float(end.replace(",", ".")) for end in match.groups() if end)) for match in found
    ]
    rests = [match.string[match.end() :] for match in found]
    if re.match(r" *[\t;,]", rests[0]):
        return [f"{middle:.5e}{rest}" for middle, rest in zip(middles, rests, strict=True)]
    first = rows[0][:_LONGEST_PRINTED_LINE]
    spans = [(len(first) - len(first.lstrip()), found[0].end())]
    spans += [cell.span() for cell in re.compile(r"\S+").finditer(first, found[0].end())]
    _join_header(above, [sum(span) / 2 for span in spans])
    return ["\t".join([f"{middle:.5e}", *rest.split()]) for middle, rest in zip(middles, rests, strict=True)]


def _join_header(above: list[str], centres: list[float]) -> None:
    """Replaces a header of several lines, at the end of `above`, by one tab-separated line.

    Each phrase joins the nearest column.
    """
    end = len(above)
    while end and not above[end - 1].strip(" -=_"):
        end -= 1
    names: list[list[str]] = [[] for _ in centres]
    start = end
    while start > max(end - _HEADER_LINES, 0) and not re.search(r":|\t|\d\.\d", above[start - 1]):
        phrases = list(_PHRASE.finditer(above[start - 1][:_LONGEST_PRINTED_LINE]))
        if len(phrases) < 2:
            break
        for phrase in reversed(phrases):
            distances = [abs(centre - sum(phrase.span()) / 2) for centre in centres]
            names[distances.index(min(distances))].insert(0, phrase[0])
        start -= 1
    if start < end:
        above[start:] = ["\t".join(map(" ".join, names))]

"""The grammar of a column's header: a name, a unit and a label, in any order.

A unit stands in brackets, after a slash, a comma or "in", or as a word of its own.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..text import plain
from ..units import Unit, parse_unit, unit_at

_LONGEST_HEADER = 200
_WORD_START = re.compile(r"(?<![^\W_])(?<!['|^])(?:°|[^\W\d_])")
_OPENS = re.compile(r"(?:[(\[{/,]|\bin )[ _]*$")
_CLOSES = re.compile(r"[ _]*(?:$|[)\]},;:>(\[])|[ _]+(?![/*^])|\.\d+$|-(?!\d)")
_BRACKET_ENDS = re.compile(r"[ _]*[)\]},;]")
_INSIDE = re.compile(r"[(\[][^)\]]*$|\w[.·*-]$")
_LOST_OHM = re.compile(r"(?<=[(\[/])( ?[kmM]?)[OW?\ufffd](?![^\W_])")
"""A code page without Ω leaves one of these in its place."""
_DOTS_FOR_BRACKETS = re.compile(r"^([^\W_][\w.]*?)\.+([^\W\d_]+)\.$")
"""R's read.csv turns `Time (min)` into `Time..min.`."""
_JOINED_UNIT = re.compile(
    r"^((?i:time)(?=Sec|Min|Ms)|(?i:voltage|potential|current)(?!Min))([A-Z][a-z]*|[mμun][AV])$"
)
"""As in `timeMin` and `CurrentmA`. `VoltageMin` is a minimum."""
_MICRO = re.compile(r"Âμ|\$?\\mu\$? ?|\\g\(m\)")
"""UTF-8 read as Windows-1252, LaTeX, and Origin."""
_NOT_UNITS = re.compile(r"(?<=')\s?\([ab]\)|\(h+:m[^()]*\)|\((?:DC|-|\?|)\)|\[-?\]", re.IGNORECASE)


class Heading(NamedTuple):
    """One way to read a header."""

    rest: str
    """The name and the label."""
    unit: Unit | None
    unit_text: str
    is_marked: bool = False
    """Whether brackets or a slash set the unit off."""


def tidy(header: str) -> str:
    """A header in one spelling, without quotes and without the remarks that look like units."""
    text = plain(re.sub(r'^"(.*)"$', r"\1", header[:_LONGEST_HEADER].strip())).removeprefix("'")
    text = _MICRO.sub("μ", text)
    if (joined := _DOTS_FOR_BRACKETS.match(text) or _JOINED_UNIT.match(text)) and parse_unit(joined[2]):
        text = f"{joined[1]} ({joined[2]})"
    if re.search(r"(?i)z|^-?(?:re|im)", text):
        text = _LOST_OHM.sub(r"\1Ω", text)
    return _NOT_UNITS.sub(" ", re.sub(r"(?i)(?<=phase)(.{0,4}[(\[/] ?)[?\ufffd]", r"\1°", text)).strip()


def headings(text: str) -> Iterator[Heading]:
    """Each way to take a unit out of a tidy header, the likeliest first, and at last the header as it is."""
    marked: list[Heading] = []
    bare: list[Heading] = []
    covered = 0
    for word in _WORD_START.finditer(text):
        start, opening = word.start(), _OPENS.search(text[: word.start()])
        if not (found := unit_at(text, start)) or not _CLOSES.match(text, found[1]):
            continue
        unit, end = found
        in_brackets = bool(opening and opening[0][0] in "([{")
        is_part = start < covered or (not in_brackets and _is_inside(text[:start], opening))
        if is_part or (in_brackets and not _BRACKET_ENDS.match(text, end)):
            continue
        covered = end if start else 0  # the first word may be a name that looks like a unit, as in V/mV
        rest = f"{text[: opening.start() if opening else start]} {text[end:]}"
        (marked if opening else bare).append(Heading(rest, unit, text[start:end], bool(opening)))
    yield from (*marked, *bare, Heading(text, None, ""))


def _is_inside(before: str, opening: re.Match[str] | None) -> bool:
    """Whether what follows is only the end of some other unit, as in W.h or (4V/A), and not in log(f/Hz)."""
    is_set_off = bool(opening) and ("log" in before.lower() or not before.rstrip().endswith("/"))
    return bool(_INSIDE.search(before)) and not is_set_off

"""What the text around a column states: a scan rate, a current, or a reference electrode."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..text import plain
from ..units import unit_at
from .quantities import QUANTITIES

_LONGEST_TEXT = 300
_NUMBER = r"\d{1,7}(?:[.,p]\d{1,9})?(?:[eE][-+]?\d{1,3})?"
_VALUE = re.compile(rf"(?<![\d.])(?<!\d,)(?<!\d[eE][-+])({_NUMBER})[ _]?(?=[^\W\d_])")
_SETTING = re.compile(
    rf"(?i)\b(?:(?:scan|sweep)[ _]?rate|current(?: density)?)\s*(?:[(\[]([^()\[\]]+)[)\]])?"
    rf"[\s:=,;]+-?({_NUMBER})[\s,;]*(.*)"
)
_JOINED_UNITS = re.compile(r"(?<=[\d _])(mV|m?A)p?(s|g)(?![a-z])", re.IGNORECASE)
"""Sheets' names may hold no slash, which leaves `10mVs`, `10mVps` and `1Ag`."""
_NUMBERED = re.compile(r"(?i)(?:sample|cell|run|channel|ch|no|#|range|limit|max\w*|min\w*)\W*$")
_PANEL = re.compile(r"(?i:fig(?:ure)?|table)[\W_]*S?\d+[aA]|(?<=[^\W\d_])\d+A|\d+a")
"""In `Fig. 2A`, `S2A` and `2a`, the letter is no ampere."""
_ELECTRODES = (
    r"Ag ?[/|_-]? ?Ag(?:Cl|NO3|\+)?|Hg ?[/|_-]? ?Hg(?:O|2SO4|2Cl2)"
    r"|(?:Li|Na|K|Zn|Fc)\d?\+?[/|](?:Li|Na|K|Zn|Fc)\d?\+?"
    r"|S?SCE|[SNR]HE|MMO|MSE|QRE|calomel"
)
_VERSUS = r"(?<![^\W_])(?:vs\.?|versus)[ _]?"
_FILLING = r"(?: ?\((?:sat|\d)[^()]*\))?"
_REFERENCE = re.compile(
    rf"(?:{_VERSUS}|/|(?<![^\W_]))(?P<named>{_ELECTRODES})(?![^\W_]){_FILLING}"
    rf"|{_VERSUS}(?:(?P<metal>Ag|Pt|Li|Na|K|Zn|Fc|AC)\b\+?|[^\W_]+\.?)",
    re.IGNORECASE,
)
_MENTIONS_REFERENCE = re.compile(rf"{_VERSUS}|\bref(?:erence|\.)?(?: electrode)?[:=,;\t]", re.IGNORECASE)
"""Not EC-Lab's `Reference electrode : SCE`, a setting that cells of two electrodes have too."""
_SMALLEST, _LARGEST = 1e-12, 1e6


class Stated(NamedTuple):
    """A scan rate in V/s, or a current in A, which may be `per` cm² or g."""

    quantity: str
    value: float
    per: str
    text: str
    """As it was written."""


def values_in(text: str) -> Iterator[Stated]:
    """The scan rates and currents in a text such as `CV at 10 mV s-1`."""
    for number in _VALUE.finditer(text):
        rest = _JOINED_UNITS.sub(r"\1 \2", text[number.end() - 1 :], count=1)[1:]
        if _NUMBERED.search(text[: number.start()]) or not (found := unit_at(rest)):
            continue
        end = len(text) - len(rest[found[1] :])
        if any(panel.end() == end for panel in _PANEL.finditer(text)):
            continue
        for quantity in ("rate", "current"):
            if scale := QUANTITIES[quantity].scale(found[0]):
                value = float(re.sub("[,p]", ".", number[1])) * scale.factor
                if _SMALLEST <= value <= _LARGEST:
                    yield Stated(quantity, value, scale.per, text[number.start() : end])


def stated_in(texts: Iterable[str], quantity: str) -> Stated | None:
    """The value in the first of the texts that has any, unless that text has several."""
    for text in texts:
        lines = (_as_value(plain(line[:_LONGEST_TEXT])) for line in text.split("\n"))
        found = {each[1:3]: each for line in lines for each in values_in(line) if each.quantity == quantity}
        if found:
            return found.popitem()[1] if len(found) == 1 else None
    return None


def _as_value(line: str) -> str:
    """A setting such as `Scan rate (mV/s): 10` as `10 mV/s`. Other lines stay as they are."""
    setting = _SETTING.search(line)
    return f"{setting[2]} {setting[1] or setting[3]}" if setting else line


def reference_in(lines: Iterable[str]) -> str:
    """The reference electrode in titles or captions. On its own, a name such as MMO may be a sample's."""
    mentions = (line[:_LONGEST_TEXT] for line in lines if _MENTIONS_REFERENCE.search(line))
    return next(filter(None, (without_reference(line)[1] for line in mentions)), "")


def without_reference(text: str) -> tuple[str, str]:
    """A header without its `vs. Ag/AgCl`, and that electrode. `vs. Ref.` and `vs. OCP` name none."""
    found = _REFERENCE.search(text)
    if not found:
        return text, ""
    return f"{text[: found.start()]} {text[found.end() :]}", found["named"] or found["metal"] or ""

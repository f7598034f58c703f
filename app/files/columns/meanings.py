"""What a column's header says: its quantity, its sign, its unit and its label."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from .heading import Heading, headings, tidy
from .quantities import QUANTITIES, USUAL, WORST, Scale
from .stated import values_in, without_reference

LABELLED = WORST + 1
"""Added to the rank of a name that has other words beside it."""
GUESSED = 2 * LABELLED
"""The rank of a column that is known only by its unit, or by a vague name such as `value`."""
_KNOWN_BY_UNIT = ("time", "voltage", "current", "frequency")
_NEED_A_UNIT = ("charge", "dq", "rate")
_VAGUE = {"value": "voltage", "signal": "voltage"}
_LONE_UNITS = re.compile(
    r"m?s|min|m?V|[mμun]?A|[km]?Hz|(?i:(?:m|milli|micro)?(?:amps|amperes|volts|seconds)|minutes|hours|m?amp-hr)"
)
"""These may be a column's whole name. Others are more likely to be names, as EC-Lab's Ns is."""
_MOST_WORDS = 8
_WORD = re.compile(r"^\W?-|(?<=[ :(])-(?=[^\W\d])|(?<=^[euv])[+-](?!\w)|[^\W_]+'*|[|'#]")
_NEGATIVE = re.compile(r"^(?:-|minus|neg(?:ative)?)|neg$")
_NOT_DATA = re.compile(
    r"err|std|sigma|resid|^dev|admit|capac|perm|conduc|range|limit|aux|analog|ampl|control|one?set"
    r"|density|specific"
    r"|^(?:m(?:ax|in)(?:imum)?|set|start|end|mid|avg|peak|amp|watt|d[vqiet]?|[yceimv])$"
)
_ONLY_A_NUMBER = re.compile(r"(?:(?:run|cell|scan|cycle|sample|ch|channel) ?(?:[a-z]\b|\d+)|[\d ]*)")
_RESCALES = re.compile(
    r"[x×*/] ?10|10\^|\b1e[-+]?\d|\bper\b|norm|\b(?:mil+i|mi[ck]ro|kilo|mega|nano|thousand|cm-?2)"
)
"""Beside a unit, such text changes its size."""
_MAY_BE_A_UNIT = re.compile(r"oh[mn]|ω|h(?:ert)?z|deg|rad|%|\b(?:[kmuμ][a-z]{0,2}|cm\d?|db|a ?u)\b")
_ENCLOSED = re.compile(r"[(\[{/,]")


@dataclass(frozen=True)
class Meaning:
    quantity: str
    scale: Scale | None
    """With the sign that the name gives. None if the header has what may be a unit, but none that suits."""
    unit: str = ""
    """As written. Empty if there is none."""
    rank: float = USUAL
    label: str = ""
    """The rest of the header, such as the sample's name."""
    reference: str = ""
    """The reference electrode, if one is named."""
    is_logarithm: bool = False
    is_given: bool = False
    """Whether the user chose it."""


@lru_cache(maxsize=1024)  # a file may repeat its header for each of a thousand cycles
def meaning_of(header: str) -> Meaning | None:
    """None if the header names no quantity that is read."""
    text, reference = without_reference(tidy(header))
    stated = list(values_in(text))
    for value in stated:
        text = text.replace(value.text, " ")
    ways = list(headings(tidy(re.sub(r"\(\s*\)|\[\s*\]", " ", text))))
    by_way = [list(_by_name(heading)) for heading in ways]
    named = [meaning for meanings in by_way for meaning in meanings]
    found = _by_unit(ways[0]) if _has_no_name(ways[0]) else None
    found = found or next((meaning for meaning in named if meaning.scale), None)
    found = found or next(iter(named), None) or _by_unit(ways[0])
    if not found:
        return None
    marked = [
        meanings[0] for heading, meanings in zip(ways, by_way, strict=True) if heading.is_marked and meanings
    ]
    has_two_units = len({each.scale for each in marked if each.scale and each.quantity == found.quantity}) > 1
    # In "Current 1 mA", the unit may be the column's or that of a set current.
    if has_two_units or (not found.unit and any(value.quantity == found.quantity for value in stated)):
        found = replace(found, scale=None)
    is_averaged = header.lstrip().startswith("<")  # EC-Lab may write both I and <I>
    label = " ".join([found.label, *(value.text for value in stated)]).strip()
    rank = found.rank + 0.25 if is_averaged else found.rank
    return replace(found, rank=rank, label=label, reference=reference)


def _words(text: str) -> list[str]:
    return _WORD.findall(re.sub(r"(?<=[a-z]{3})(?=\d+\W*$)", " ", text.lower().strip(" <>")))


def _by_name(heading: Heading) -> Iterator[Meaning]:
    """The meanings of the whole name, and then of the name with a label cut from either end."""
    words = _words(heading.rest)
    cuts: list[tuple[list[str], list[str]]] = [(words, [])]
    for size in range(min(len(words), _MOST_WORDS) - 1, 0, -1):
        cuts += [(words[:size], words[size:]), (words[-size:], words[:-size])]
    for name, label in cuts:
        is_other = any(_NOT_DATA.search(word) or _NEGATIVE.search(word) for word in label)
        if not is_other or _ONLY_A_NUMBER.fullmatch(" ".join(label)):
            yield from _named("".join(name), " ".join(label), heading)


def _named(name: str, label: str, heading: Heading) -> Iterator[Meaning]:
    bare, logarithms = re.subn(r"^log(?:10)?", "", name)
    unsigned = _NEGATIVE.sub("", bare)
    is_labelled = not _ONLY_A_NUMBER.fullmatch(label)
    for quantity, known in reversed(QUANTITIES.items()):
        for rank, pattern in known.names.items():
            sign = 1 if re.fullmatch(pattern, bare) else -1 if re.fullmatch(pattern, unsigned) else 0
            is_too_short = bool(label) and (rank == WORST or (len(unsigned) == 1 and not heading.unit))
            if not sign or (is_too_short and quantity != "current") or (label and not known.scales):
                continue
            scale = _scale(quantity, rank, unsigned, label, heading)
            if scale or not (unsigned == "t" or quantity in _NEED_A_UNIT):  # T may be a temperature
                yield Meaning(
                    quantity,
                    scale and scale._replace(factor=sign * scale.factor),
                    heading.unit_text,
                    rank + (LABELLED if is_labelled else 0) + logarithms / 2,
                    label,
                    is_logarithm=bool(logarithms),
                )


def _scale(quantity: str, rank: int, name: str, label: str, heading: Heading) -> Scale | None:
    """What the unit makes of a column. Without one it is the base unit, if nothing else may be a unit."""
    if _RESCALES.search(heading.rest.lower()):
        return None
    is_density = quantity == "current" and rank == WORST
    if heading.unit:
        scale = None if heading.unit.is_ambiguous else QUANTITIES[quantity].scale(heading.unit)
        return None if is_density and scale and not scale.per else scale
    if is_density or quantity in _NEED_A_UNIT or _may_hold_unit(quantity, label, heading.rest):
        return None
    is_angular = quantity == "frequency" and re.match("[ωw]|omega|angular", name)
    return Scale(1 / (2 * math.pi) if is_angular else 1.0)


def _may_hold_unit(quantity: str, label: str, text: str) -> bool:
    if "%" in text or "?" in text or "\ufffd" in text:
        return True
    if _ONLY_A_NUMBER.fullmatch(label):
        return False
    is_of_spectrum = quantity in ("frequency", "real", "imaginary", "modulus", "phase")
    return not is_of_spectrum or bool(_ENCLOSED.search(text) or _MAY_BE_A_UNIT.search(label))


def _has_no_name(heading: Heading) -> bool:
    """PSTrace heads a column with its unit alone, which puts the date above it in place of a name."""
    return bool(re.match(r"$|\d{6}|dateandtime", "".join(_words(heading.rest))))


def _by_unit(heading: Heading) -> Meaning | None:
    """The meaning of a header whose name tells nothing."""
    words = _words(heading.rest)
    if not heading.unit:
        vague = _VAGUE.get("".join(words))
        return Meaning(vague, Scale(1.0), rank=GUESSED) if vague else None
    is_alone = _has_no_name(heading)
    is_whole_header = not heading.rest.strip() and not heading.is_marked
    if is_whole_header and len(heading.unit.factors) == 1 and not _LONE_UNITS.fullmatch(heading.unit_text):
        return None
    if not is_alone and ("|" in words or any(map(_NOT_DATA.search, words))):
        return None
    for quantity in (*_KNOWN_BY_UNIT, "charge") if is_alone else _KNOWN_BY_UNIT:
        if (scale := QUANTITIES[quantity].scale(heading.unit)) and not heading.unit.is_ambiguous:
            label = "" if is_alone else " ".join(words)
            return Meaning(quantity, scale, heading.unit_text, USUAL if is_alone else GUESSED, label)
    return None

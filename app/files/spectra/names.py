"""What a column's name says: its quantity, its sign and its unit."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ..text import plain

_Z = r"(?:z|impedance)"
_PART = r"(?:part|component)?(?:of)?"
_REAL = r"re(?:al)?"
_IMAGINARY = r"im(?:g|ag(?:inary)?)?"
_MODULUS = r"(?:mod(?:ulus)?|mag(?:nitude)?|abs)"
_PHASE = r"(?:phase(?:angle|shift)?|phz|phi|theta|[θφ]|angle|arg)"
_NAMES = {
    "frequency": r"f|(?:applied)?fr[eé]?q(?:uenc[ye]|uenz)?|frecuencia|частота|频率|周波数",
    "angular": r"ω|omega|angularfreq(?:uency)?",
    "real": rf"{_Z}(?:'a?|r|dash|prime|{_REAL}{_PART})|{_REAL}{_PART}{_Z}?'?",
    "imaginary": rf"{_Z}(?:''b?|i|dashdash|(?:double|prime)prime|{_IMAGINARY}{_PART})"
    rf"|{_IMAGINARY}{_PART}{_Z}?(?:'')?",
    "modulus": rf"\|{_Z}\||{_Z}{_MODULUS}?|{_MODULUS}(?:of)?\|?{_Z}?\|?",
    "phase": rf"{_Z}?{_PHASE}(?:of)?{_Z}?'?",
    "sweep": r"(?:series|sweep|z?cycle|loop|spectrum|dataset|sample)(?:number|no|name|id|#)?",
}
_LESSER_NAMES = {
    "angular": "w",
    "real": "z1|rs?|resistance",
    "imaginary": "z2|xs?|reactance",
}
_RANK_PLAIN, _RANK_LESSER, _RANK_LABELLED = 0, 2, 3
"""A logarithm adds 1, so log f ranks between a plain name and a lesser one."""
_NOT_DATA = re.compile(r"err|std|sigma|resid|dev|admit|capac|perm|conduc|^[yceimv]$")
_NEGATIVE = re.compile(r"^(?:-|minus|neg(?:ative)?)|neg$")
_PREFIXES = {"": 1.0, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_PREFIXES |= {"micro": 1e-6, "milli": 1e-3, "kilo": 1e3, "mega": 1e6, "к": 1e3, "м": 1e-3, "М": 1e6}
_UNIT = re.compile(
    rf"(?<![^\W_])(?P<prefix>{'|'.join(_PREFIXES)})(?:(?P<hertz>(?i:hz|hertz)|Гц)"
    r"|(?P<per_second>(?i:rad ?[/_ ] ?s(?:ec|\^?-1)?))"
    r"|(?P<radian>(?i:rad(?:ians?)?))|(?P<degree>(?i:deg(?:rees?)?)|°)"
    # A code page without Ω leaves one of these in its place.
    r"|(?P<ohm>(?i:ohms?)|Ω|Ом|(?<=.)ω|(?<=[(\[/kmM])[OW?\ufffd])"
    r"(?:[ *·⋅∙.×x_/-]*(?P<area>(?i:[cm]?m))\^?2)?)(?![^\W_])"
)


@dataclass(frozen=True)
class Meaning:
    quantity: str
    factor: float
    """Turns the column into Hz, Ω or radians, with the sign that its name gives."""
    unit: str
    """Empty if the name has none."""
    logarithmic: bool
    rank: int
    """0 for the best names. Among the columns of a quantity, the one of lowest rank is read."""
    label: str
    """The rest of the name, such as the sample's."""


@lru_cache(maxsize=256)  # a file may repeat its header a thousand times
def meaning_of(header: str) -> Meaning | None:
    text = plain(re.sub(r'^"(.*)"$', r"\1", header[:200]))
    unit = _UNIT.search(text)
    rest = f"{text[: unit.start()]} {text[unit.end() :]}" if unit else text
    rest = re.sub(r"\bin\W*$|\(\W\)$", "", rest.lower())
    words = re.findall(r"^\W?-|(?<=[ :(])-(?=\w)|[^\W_]+'*|[|'#]", rest)
    for rank, name, label in _readings(words, unknown_unit=not unit and bool(re.search(r"[(\[/]", rest))):
        name, logarithmic = re.subn(r"^log(?:10)?", "", name)
        name, negative = _NEGATIVE.subn("", name.lstrip("(["))
        name = name or ("f" if unit and unit["hertz"] else "")
        for quantity, pattern in (_LESSER_NAMES if rank == _RANK_LESSER else _NAMES).items():
            if re.fullmatch(pattern, name) and (scale := _scale(quantity, unit, header)):
                quantity = "frequency" if quantity == "angular" else quantity
                factor = -scale[0] if negative else scale[0]
                return Meaning(quantity, factor, scale[1], bool(logarithmic), rank + logarithmic, label)
    return None


def _readings(words: list[str], unknown_unit: bool) -> list[tuple[int, str, str]]:
    """Candidates as (rank, name, label): the whole header, then with a label cut from either end."""
    readings = [(_RANK_PLAIN, "".join(words), ""), (_RANK_LESSER, "".join(words), "")]
    if unknown_unit or len(words) > 8 or any(map(_NOT_DATA.search, words)):
        return readings
    for size in range(len(words) - 1, 0, -1):
        for name, label in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            if not any(_NEGATIVE.search(word) for word in label):
                readings.append((_RANK_LABELLED, "".join(name), " ".join(label)))
    return readings


def _scale(quantity: str, unit: re.Match[str] | None, header: str) -> tuple[float, str] | None:
    """The factor and the unit it leads to, or None if the unit does not suit the quantity."""
    if not unit:
        return (1 / (2 * math.pi) if quantity == "angular" else 1.0), ""
    if unit[0] in ("mhz", "MHZ") or unit[0].startswith("MOHM"):
        raise InputError(f"Column {quoted(header)} could be in milli or mega: write mHz, MHz, mOhm or MOhm.")
    factor = _PREFIXES[unit["prefix"]]
    if quantity in ("frequency", "angular") and (unit["hertz"] or unit["per_second"]):
        return (factor if unit["hertz"] else factor / (2 * math.pi)), "Hz"
    if quantity == "phase" and (unit["radian"] or unit["degree"]):
        return (factor if unit["radian"] else math.radians(factor)), "rad"
    if quantity == "phase" and unit[0] in ("?", "\ufffd"):
        return math.radians(1), "rad"
    if quantity in ("real", "imaginary", "modulus") and unit["ohm"]:
        area = (unit["area"] or "").lower()
        return factor * (0.01 if area == "mm" else 1), {"": "Ω", "m": "Ω m²"}.get(area, "Ω cm²")
    return None

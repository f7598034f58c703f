"""What the name of a record's column says: its quantity and its unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..text import plain

_PREFIXES = {"": 1.0, "m": 1e-3, "μ": 1e-6, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIXES |= {"milli": 1e-3, "micro": 1e-6, "nano": 1e-9}


def _prefixed(*names: str) -> dict[str, float]:
    return {prefix + name: factor for prefix, factor in _PREFIXES.items() for name in names}


# In lower case: no cell sees megavolts or megaamperes.
_UNITS = {
    "time": _prefixed("s", "sec", "secs", "second", "seconds")
    | dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0)
    | dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0)
    | dict.fromkeys(("d", "day", "days"), 86400.0),
    "voltage": _prefixed("v", "volt", "volts"),
    "current": _prefixed("a", "amp", "amps", "ampere", "amperes"),
    "charge step": {"ma.h": 3.6, "mah": 3.6, "a.h": 3600.0, "ah": 3600.0, "c": 1.0},
}
_TIME = "(?:time|zeit|temps|tiempo|tempo|время|时间|時間)"
_VOLTAGE = (
    "(?:voltage|volts?|potential|spannung|tension|potentiel|potencial|voltaje|напряжение|电压|电位|電圧|電位)"
)
_CURRENT = "(?:current|amps|strom|courant|corriente|corrente|ток|电流|電流)"
_NAMES = {
    "time": (
        rf"(?:test|total|elapsed|run|总|测试){_TIME}|timeelapsed",
        rf"{_TIME}|t",
        rf"(?:corrected|relative|rel|step|cycle|prog){_TIME}",
    ),
    "voltage": (
        rf"(?:we1?|cell|measured|terminal)?{_VOLTAGE}(?:measured)?|[euv](?:we|cell)?|vf",
        r"eweece",
        rf"{_VOLTAGE}applied|applied{_VOLTAGE}",
    ),
    "current": (
        rf"(?:we1?|cell|measured)?{_CURRENT}(?:measured)?|i(?:we|cell)?|im|cur",
        rf"{_CURRENT}applied|applied{_CURRENT}",
        rf"j|{_CURRENT}density|specific{_CURRENT}",
    ),
    "charge step": ("dq",),
}
"""For each quantity, its names from the best to the worst."""
GUESSED = 3
"""The rank of a column that is identified only by its unit, or by a vague name such as `value`."""
_VAGUE = {"value": "voltage", "signal": "voltage", "datetime": "time", "timestamp": "time"}
_NOT_DATA = re.compile(r"\||range|limit|aux|analog|err|std|ampl|m(?:ax|in)(?![a-z])|^d|ece|control")
_REFERENCE = re.compile(r"[ _]*\bvs\b\.?(?:[^()\[\]/]|/(?![ m]*V\b))*", re.IGNORECASE)
_WITH_UNIT = (
    re.compile(r"(.*?)\s*[(\[]([^()\[\]]*[^()\[\]\d][^()\[\]]*)[)\]]"),
    re.compile(r"(.*?)\s*(?:/|,| in )\s*(.+)"),
)
_LONE_UNITS = ("s", "ms", "min", "V", "mV", "A", "mA", "μA", "uA", "nA")
"""These may be a column's whole name. Others are more likely to be names, as EC-Lab's Ns is."""
_MEASURED = ("time", "voltage", "current")
_CLOCK_UNIT = re.compile(r"h+:m\w*:s.*")


@dataclass(frozen=True)
class Meaning:
    quantity: str
    factor: float | None
    """Turns the column into s, V, A or C. None if its unit is not one of the quantity's."""
    unit: str
    """As written. Empty if the name has none."""
    rank: int
    """0 for the best names. Among the columns of a quantity, the one of lowest rank is read."""


@lru_cache(maxsize=256)  # a file may repeat its header for each of a thousand cycles
def meaning_of(header: str) -> Meaning | None:
    text = _REFERENCE.sub("", plain(header[:200].strip('"'))).replace("()", "").strip()
    name, unit = _split(text)
    sign = -1 if name.startswith("-") else 1
    letters = re.sub(r"[^\w|]|_", "", name.lower())
    quantity, rank = _quantity(letters, unit.lower())
    if not quantity or (rank == GUESSED and letters not in _VAGUE and _NOT_DATA.search(name.lower())):
        return None
    if not unit or _CLOCK_UNIT.fullmatch(unit.lower()):
        is_density = quantity == "current" and rank == len(_NAMES[quantity]) - 1
        return Meaning(quantity, None if is_density or quantity == "charge step" else sign, "", rank)
    factor = _UNITS[quantity].get(unit.lower())
    return Meaning(quantity, factor and sign * factor, unit, rank)


def _split(text: str) -> tuple[str, str]:
    """The name and the unit."""
    for pattern in _WITH_UNIT:
        if parts := pattern.fullmatch(text):
            return parts[1], parts[2].replace(" ", "")
    name, _, word = text.replace("_", " ").rpartition(" ")
    if word in _LONE_UNITS or (name and any(word.lower() in _UNITS[quantity] for quantity in _MEASURED)):
        return name, word
    return text, ""


def _quantity(letters: str, unit: str) -> tuple[str, int]:
    """What the name stands for, or else the unit, and the rank of that."""
    for quantity, patterns in _NAMES.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, letters):
                return quantity, rank
    for quantity in _MEASURED:
        if unit in _UNITS[quantity]:
            # PSTrace heads a column with its unit alone, which puts the date above it in place of a name.
            return quantity, GUESSED if letters and not re.match(r"\d{6}|dateandtime", letters) else 1
    return "" if unit else _VAGUE.get(letters, ""), GUESSED

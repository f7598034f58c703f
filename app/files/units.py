"""Units as people write them: `mA/cm²`, `mV s-1`, `Milliohm`, `cc/nm/g`."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

Dimension = tuple[tuple[str, int], ...]
"""Base units with their exponents, in the order in which they are usually written."""

_SYMBOL_PREFIXES = {"p": 1e-12, "n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "K": 1e3}
_SYMBOL_PREFIXES |= {"M": 1e6, "G": 1e9, "мк": 1e-6, "м": 1e-3, "к": 1e3, "М": 1e6}
_WORD_PREFIXES = {"pico": 1e-12, "nano": 1e-9, "micro": 1e-6, "mikro": 1e-6, "milli": 1e-3, "centi": 1e-2}
_WORD_PREFIXES |= {"kilo": 1e3, "kil": 1e3, "mega": 1e6, "meg": 1e6, "giga": 1e9, "毫": 1e-3, "微": 1e-6}
_PREFIXED = {
    r"s|secs?|seconds?|sekunden?|с|秒": ("s", 1, 1.0),
    r"v|volts?|в|伏": ("V", 1, 1.0),
    r"a|amps?|amp[eè]res?|а|安": ("A", 1, 1.0),
    r"(?:a|amp)[ .·*-]?h(?:rs?)?": ("C", 1, 3600.0),
    r"(?-i:C)|coulombs?": ("C", 1, 1.0),
    r"ohms?|ω|ом": ("Ω", 1, 1.0),
    r"hz|hertz|гц": ("Hz", 1, 1.0),
    r"rad|radians?": ("rad", 1, 1.0),
    r"m|met(?:er|re)s?": ("m", 1, 1.0),
    r"l|lit(?:er|re)s?": ("m", 3, 0.1),
    r"g|gram(?:me)?s?": ("g", 1, 1.0),
}
_UNPREFIXED = {
    r"mins?|minute[ns]?|мин|分钟?": ("s", 1, 60.0),
    r"h|hrs?|hours?|stunden?|ч|小时": ("s", 1, 3600.0),
    r"days?|(?-i:d)": ("s", 1, 86400.0),
    r"°|deg|degrees?|grad": ("rad", 1, math.radians(1)),
    r"å|a°|ã|ang|[aå]ngstr[oöø]e?ms?": ("m", 1, 1e-10),
    r"microns?": ("m", 1, 1e-6),
    r"cc": ("m", 3, 1e-2),
}
"""Each spelling's base unit, the power of that, and the size of one such base unit in SI."""
_WITH_MEGA = ("Ω", "Hz")
"""Elsewhere a capital M is milli written in capitals: no cell sees megavolts or megaamperes."""
_MILLI_OR_MEGA = re.compile(r"mhz|MHZ|MOHMS?")
_ANGSTROM_M = 1e-10
_JOINED = {"gnm": "g nm", "nmg": "nm g", "gå": "g å", "åg": "å g"}
_BETWEEN_FACTORS = r"(?P<divide>\s*/\s*\(?|[ _]per[ _])?[ *·⋅∙•.×_-]*(?:x )?(?P<square>sq\.? ?)?"
_DETACHED_PREFIX = rf"(?:{'|'.join(_WORD_PREFIXES)})[ -]|k "
_AMPERE_HOURS = r"(?:\w?a|\w?amp)[ .·*-]hr?s?\b"
_BEFORE_NEXT_FACTOR = r"\w?(?:a|ω|ohms?)(?=cm\^?-?2)|m?a(?=g\^?-1)|m?v(?=s\^?-1)"
"""The first half of mAcm-2, Ωcm2, Ag-1 or mVs-1."""
_WORD = rf"(?i:(?:{_DETACHED_PREFIX})?(?:{_AMPERE_HOURS}|{_BEFORE_NEXT_FACTOR}|a°|°|[^\W\d_]+))"
_EXPONENT = r"\^?[({]?(?P<exponent>-?[123])(?!\d)(?:(?<=[({].)[)}]|(?<=[({]..)[)}])?"
"""A closing bracket belongs to it only after an opening one, as in cm^(-2)."""
_FACTOR = re.compile(rf"{_BETWEEN_FACTORS}(?P<word>{_WORD})(?:{_EXPONENT})?")


class Factor(NamedTuple):
    base: str
    exponent: int
    size: float
    """In SI, before the exponent."""


@dataclass(frozen=True)
class Unit:
    factors: tuple[Factor, ...]
    is_ambiguous: bool = False
    """Whether its letter case leaves open if it is milli or mega, as in MHZ."""

    def size(self, dimension: Dimension) -> float | None:
        """In SI, with grams for mass. None if the unit has another dimension.

        Only the first exponent's sign is compared, as `ohm/cm2` and `a_g` can mean only Ω cm² and A/g.
        """
        own = self.factors
        kinds = [(factor.base, abs(factor.exponent)) for factor in own]
        if kinds != [(base, abs(exponent)) for base, exponent in dimension] or own[0].exponent < 0:
            return None
        return math.prod(factor.size**exponent for factor, (_, exponent) in zip(own, dimension, strict=True))

    def with_angstroms(self) -> Unit:
        """For pore sizes, where A stands for Å."""
        angstroms = (
            Factor("m", factor.exponent, _ANGSTROM_M) if (factor.base, factor.size) == ("A", 1) else factor
            for factor in self.factors
        )
        return replace(self, factors=tuple(angstroms))


def unit_at(text: str, start: int = 0) -> tuple[Unit, int] | None:
    """The longest unit that begins at this place in a text, and where it ends."""
    factors: list[Factor] = []
    end, sign, is_ambiguous = start, 1, False
    while (found := _FACTOR.match(text, end)) and (factors or found.start("word") == start):
        words = _JOINED.get(found["word"].lower(), "").split() or [found["word"]]
        parts = [factor for word in words if (factor := _factor(word))]
        if not parts:
            break
        sign = -1 if found["divide"] else sign
        exponent = 2 if found["square"] else int(found["exponent"] or 1)
        power = exponent if exponent < 0 else sign * exponent
        factors += [part._replace(exponent=part.exponent * power) for part in parts]
        is_ambiguous |= bool(_MILLI_OR_MEGA.fullmatch(found["word"]))
        end = found.end()
    if text.count("(", start, end) > text.count(")", start, end) and text.startswith(")", end):
        end += 1
    return (Unit(tuple(factors), is_ambiguous), end) if factors else None


def parse_unit(text: str) -> Unit | None:
    """The unit that a whole text spells, or None."""
    found = unit_at(text := text.strip())
    return found[0] if found and found[1] == len(text) else None


def _factor(word: str) -> Factor | None:
    if factor := _spelled(word, _UNPREFIXED | _PREFIXED):
        return factor
    for prefix, size in _WORD_PREFIXES.items():
        if word.lower().startswith(prefix) and (factor := _spelled(word[len(prefix) :].lstrip(" -"))):
            return _scaled(factor, size)
    for length in (1, 2):
        prefix = word[:length]
        if factor := _spelled(word[length:].lstrip()):
            is_exact = factor.base in _WITH_MEGA and prefix in _SYMBOL_PREFIXES
            multiple = _SYMBOL_PREFIXES.get(prefix if is_exact else prefix.lower())
            if multiple and (prefix.lower() != "c" or factor.base == "m"):
                return _scaled(factor, multiple)
    return None


def _spelled(word: str, spellings: dict[str, tuple[str, int, float]] = _PREFIXED) -> Factor | None:
    found = (unit for pattern, unit in spellings.items() if re.fullmatch(pattern, word, re.IGNORECASE))
    return next((Factor(*unit) for unit in found), None)


def _scaled(factor: Factor, multiple: float) -> Factor:
    """A litre's prefix applies to the volume, and not to its side."""
    return factor._replace(size=factor.size * multiple ** (1 / factor.exponent))

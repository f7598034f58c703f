"""Units that a file gives outside its header: in a remark above the table, or in a column of units."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ..table import Table
from ..text import plain
from ..units import Unit, parse_unit
from .meanings import Meaning, meaning_of
from .quantities import QUANTITIES

_LONGEST_REMARK = 300
_MOST_UNIT_COLUMNS, _MOST_SPELLINGS = 10, 20
_UNIT_WORD = re.compile(r"(?i)(?<![^\W_])units?(?![^\W_])")
_LIST_OF_UNITS = re.compile(r"(?i)\W*units?\s*[:=,;](.*)")
_FILLERS = re.compile(r"(?i)\b(?:the|all|of|for|is|are|given|measured|values?)\b|[#:=,;]|\.$")
_VALUE = re.compile(r"(?<![\w^(-])\d")
"""A remark with a value, such as `Time (min): 5`, is a setting and describes no column."""

_SpelledUnit = tuple[str, Unit]


def with_units_from_elsewhere(table: Table, meanings: dict[int, Meaning]) -> dict[int, Meaning]:
    """The meanings by column. One without a unit gets the unit that suits it, or no scale if several do."""
    if all(meaning.unit or not QUANTITIES[meaning.quantity].scales for meaning in meanings.values()):
        return meanings
    in_remarks, in_columns = list(_in_remarks(table.above)), _in_columns(table)

    def units_for(index: int) -> Iterator[_SpelledUnit]:
        """A column of units describes the quantity that its header names, or else the column before it."""
        yield from in_remarks
        for place, units in in_columns.items():
            named = meanings.get(place)
            describes_it = named.quantity == meanings[index].quantity if named else place == index + 1
            if describes_it:
                yield from units

    return {index: _with_unit(meaning, units_for(index)) for index, meaning in meanings.items()}


def _with_unit(meaning: Meaning, units: Iterable[_SpelledUnit]) -> Meaning:
    if meaning.unit or not meaning.scale or meaning.quantity == "clock":
        return meaning
    quantity = QUANTITIES[meaning.quantity]
    suitable = {scale: (text, unit) for text, unit in units if (scale := quantity.scale(unit))}
    if not suitable:
        return meaning
    scale, (text, unit) = next(iter(suitable.items()))
    if len(suitable) > 1 or unit.is_ambiguous:
        return replace(meaning, scale=None, unit=" and ".join(text for text, _ in suitable.values()))
    factor = scale.factor if meaning.scale.factor > 0 else -scale.factor
    return replace(meaning, scale=scale._replace(factor=factor), unit=text)


def _in_remarks(lines: Sequence[str]) -> Iterator[_SpelledUnit]:
    """Such as `Units: min, V, mA`, `Current unit: mA` or `time in min, current in mA`."""
    for line in lines:
        text = plain(line[:_LONGEST_REMARK].replace("\t", ";").replace('"', ""))
        if listed := _LIST_OF_UNITS.fullmatch(text):
            text = listed[1]
            yield from _parsed(re.split("[,;]", text))
        if _VALUE.search(text):
            continue
        for phrase in (text, *re.split("[,;]| and ", text)):
            meaning = meaning_of(_FILLERS.sub(" ", _UNIT_WORD.sub(" ", phrase)).strip())
            if meaning and not meaning.label and not parse_unit(phrase):
                yield from _parsed([meaning.unit])


def _in_columns(table: Table) -> dict[int, list[_SpelledUnit]]:
    indices = [index for index, header in enumerate(table.headers) if _UNIT_WORD.search(header)]
    spellings = {index: list(dict.fromkeys(table.labels(index))) for index in indices[:_MOST_UNIT_COLUMNS]}
    return {index: list(_parsed(texts[:_MOST_SPELLINGS])) for index, texts in spellings.items()}


def _parsed(texts: Sequence[str]) -> Iterator[_SpelledUnit]:
    for text in texts:
        if unit := parse_unit(spelling := plain(text[:_LONGEST_REMARK])):
            yield spelling, unit

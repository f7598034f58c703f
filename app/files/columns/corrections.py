"""The user's word on which column is what: `time=NAME:UNIT,voltage=NAME:UNIT,…`."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slitpore.errors import InputError
from slitpore.support.limits import one_of, quoted

from ..text import plain
from ..units import parse_unit
from .heading import headings, tidy
from .meanings import Meaning, meaning_of
from .quantities import BEST, MOVING_ELECTRODE_SHARE, QUANTITIES, Scale
from .stated import values_in
from .table_columns import MAX_COLUMNS, Column, ColumnsError, TableColumns

IGNORE = "ignore"
_LABELS = {
    **{"time": "Time", "voltage": "Voltage", "current": "Current"},
    **{"working": "Working electrode", "counter": "Counter electrode", "dq": "Charge in the row"},
    **{"rate": "Scan rate", "run": "Name of the run", "frequency": "Frequency", "real": "Z′"},
    **{"imaginary": "Z″", "-imaginary": "−Z″", "modulus": "|Z|", "phase": "Phase", "-phase": "−Phase"},
    **{"sweep": "Sweep number"},
}
MENUS = {key: {"label": label, "units": QUANTITIES[key.lstrip("-")].units} for key, label in _LABELS.items()}
"""What the page offers for each column."""
_SYNONYMS = {"potential": "voltage", "z_real": "real", "z_imag": "imaginary", "imag": "imaginary"}
_ENTRY_START = re.compile(r"[,;](?=\s*-?\w+\s*=)")
_LONGEST_TEXT = 20_000


class Correction(NamedTuple):
    quantity: str
    sign: int
    column: str
    """A header or a number, perhaps with `:UNIT` after it."""


def parse_corrections(text: str) -> list[Correction]:
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"The list of columns is longer than the limit of {_LONGEST_TEXT:,} characters.")
    corrections = []
    for entry in filter(str.strip, _ENTRY_START.split(text.strip(" ,;"))):
        quantity, equals, column = (part.strip() for part in entry.partition("="))
        if not equals or not column:
            raise InputError(f"{quoted(entry)} names no column: write as in time=1:s,voltage=2:mV.")
        name = quantity.lower().removeprefix("-")
        name = one_of("Quantity", _SYNONYMS.get(name, name), [*QUANTITIES, IGNORE])
        corrections.append(Correction(name, -1 if quantity.startswith("-") else 1, column))
    return corrections


def corrected(
    tables: Sequence[TableColumns], main: TableColumns, corrections: Sequence[Correction]
) -> list[TableColumns]:
    """The tables with the user's meanings.

    A name holds in every table that has it, and a number in those with the header of `main`.
    """
    if not corrections:
        return list(tables)
    found = {
        headers: [_places(headers, each.column, headers == main.table.headers) for each in corrections]
        for headers in {table.table.headers for table in tables}
    }
    for number, correction in enumerate(corrections):
        if not any(places[number] for places in found.values()):
            raise ColumnsError(f"The file has no column {quoted(correction.column)}. {main.listed}")
    return [_with_meanings(table, corrections, found[table.table.headers]) for table in tables]


def _places(headers: tuple[str, ...], text: str, by_number: bool) -> list[tuple[int, str]]:
    """The index of each column that a text names, with the unit after its colon."""
    name, colon, unit = text.rpartition(":")
    for wanted, given in [(text, ""), (name.strip(), unit.strip())] if colon else [(text, "")]:
        for spelling in (plain, str.casefold, _without_unit):
            key = spelling(plain(wanted))
            places = [i for i, header in enumerate(headers[:MAX_COLUMNS]) if spelling(plain(header)) == key]
            if key and places:
                return [(index, given) for index in places]
        if by_number and re.fullmatch("[0-9]{1,4}", wanted) and 1 <= int(wanted) <= len(headers):
            return [(int(wanted) - 1, given)]
    return []


def _without_unit(header: str) -> str:
    heading = next(headings(tidy(header)))
    return (heading.rest if heading.is_marked else header).strip().casefold()


def _with_meanings(
    table: TableColumns, corrections: Sequence[Correction], places: Sequence[list[tuple[int, str]]]
) -> TableColumns:
    given: dict[int, Meaning | None] = {}
    guesses = {column.index: column.meaning for column in table.columns}
    for correction, own in zip(corrections, places, strict=True):
        for index, unit in own:
            if index in given:
                raise ColumnsError(f"Column {index + 1} is given two meanings: give it one.")
            is_ignored = correction.quantity == IGNORE
            header = table.table.headers[index]
            given[index] = None if is_ignored else _meaning(correction, header, guesses.get(index), unit)
    for index in _single_electrodes(table):
        if (meaning := given.get(index)) and meaning.quantity == "voltage":
            given[index] = replace(meaning, reference=meaning.reference or "the reference")
    quantities = {meaning.quantity for meaning in given.values() if meaning}
    columns = [Column(table.table, index, meaning) for index, meaning in given.items() if meaning]
    if "voltage" in quantities and "counter" not in quantities:  # it is the one to analyse, and no other
        quantities |= {"working", "counter"}
    columns += [
        column
        for column in table.columns
        if column.index not in given and column.meaning.quantity not in quantities
    ]
    return replace(table, columns=tuple(sorted(columns, key=lambda column: column.index)))


def _single_electrodes(table: TableColumns) -> list[int]:
    """The indices of both electrodes' potentials, if both move. Neither is then the cell's voltage."""
    pair = table.best("working")[:1] + table.best("counter")[:1]
    swings_v = [np.nanstd(column.values()) for column in pair if column.length]
    both_move = len(swings_v) == 2 and min(swings_v) > MOVING_ELECTRODE_SHARE * max(swings_v)
    return [column.index for column in pair] if both_move else []


def _meaning(correction: Correction, header: str, guess: Meaning | None, unit_text: str) -> Meaning:
    """What is not given comes from the file: its label, and its unit with its sign."""
    quantity = QUANTITIES[correction.quantity]
    own = guess if guess and guess.quantity == correction.quantity else None
    label = guess.label if guess else " ".join(value.text for value in values_in(tidy(header)))
    meaning = own or Meaning(correction.quantity, Scale(1.0), label=label)
    heading, has_given_unit = next(headings(tidy(header))), bool(unit_text)
    if not unit_text and not own and heading.is_marked:
        unit_text = heading.unit_text
    scale = meaning.scale
    if unit_text and quantity.scales:
        unit = parse_unit(plain(unit_text))
        if not unit or unit.is_ambiguous or not (scale := quantity.scale(unit)):
            raise ColumnsError(
                f"{quoted(unit_text)} is no unit of {correction.quantity}: give one such as "
                f"{', '.join(quantity.units)}."
            )
    if scale:
        # A sign in the header holds, unless the user gives the whole of it: quantity and unit.
        is_negative = correction.sign < 0 or (not has_given_unit and _is_negated(header))
        scale = scale._replace(factor=math.copysign(scale.factor, -1 if is_negative else 1))
    return replace(meaning, scale=scale, unit=unit_text or meaning.unit, rank=BEST, is_given=True)


def _is_negated(header: str) -> bool:
    guess = meaning_of(header)
    return guess.scale.factor < 0 if guess and guess.scale else tidy(header).startswith("-")

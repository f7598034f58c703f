"""A user's table of the samples' masses, areas, set-ups and colours, as text or as a workbook."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from slitpore.electrode.electrode import MASS_MG
from slitpore.electrode.film import AREA_CM2
from slitpore.errors import InputError
from slitpore.measured.electrode_setup import ASYMMETRIC, SETUPS, SYMMETRIC, THREE_ELECTRODE
from slitpore.support.limits import one_of, quoted

from ...files import typed
from ...files.table.workbook import is_workbook, sheets_as_text
from ...files.text import decode, plain
from .document import SampleEntry, StudyDocument
from .grouping import name_key

MAX_TABLE_BYTES = 1_000_000
_SEPARATORS = "\t;,| "
_LAST_HEADER_LINE = 30
_COLUMNS = {
    "sample": "sample",
    "samplename": "sample",
    "massmg": "mass_mg",
    "negativemassmg": "negative_mass_mg",
    "areacm2": "area_cm2",
    "setup": "setup",
    "colour": "colour",
    "color": "colour",
}
"""By a header's letters and digits alone."""
_NUMBERS = {"mass_mg": MASS_MG, "negative_mass_mg": MASS_MG, "area_cm2": AREA_CM2}
_SETUPS = {
    "symmetric": SYMMETRIC,
    "symmetrical": SYMMETRIC,
    "asymmetric": ASYMMETRIC,
    "asymmetrical": ASYMMETRIC,
    "threeelectrode": THREE_ELECTRODE,
    "3electrode": THREE_ELECTRODE,
}
_GAPS = ("", "-", "na", "n/a", "#n/a", "nan", "none", "null")


class NoHeaderError(InputError):
    """The file is no table of samples."""


class SampleRow(NamedTuple):
    line: int
    name: str
    values: dict[str, str]
    """By the fields of a SampleEntry. An empty cell has none."""


def read_sample_table(data: bytes) -> list[SampleRow]:
    """The rows under the first header that has `sample` and another known column."""
    for text in sheets_as_text(data).values() if is_workbook(data) else [decode(data)]:
        lines = text.split("\n")
        for number, line in enumerate(lines[:_LAST_HEADER_LINE], 1):
            for separator in _SEPARATORS:
                _, header = next(_cells(line[:2000], separator, number), (0, []))
                known = {_COLUMNS.get(_letters(cell)) for cell in header} - {None}
                if "sample" in known and len(known) > 1:
                    return list(_rows(header, _cells("\n".join(lines[number:]), separator, number)))
    raise NoHeaderError("It has no header such as sample,mass_mg,setup.")


def with_table(document: StudyDocument, rows: list[SampleRow]) -> tuple[StudyDocument, list[str]]:
    """The study with the table's values, and notes on the names that only one of the two has."""
    found: dict[str, SampleRow] = {}
    notes = []
    for row in rows:
        matches = _named(document, row.name)
        if not matches:
            notes.append(f"The table's {quoted(row.name)}, in line {row.line}, matches no sample.")
        elif len(matches) > 1:
            raise InputError(f"Line {row.line}: {quoted(row.name)} matches several samples. Rename them.")
        elif (first := found.setdefault(matches[0].id, row)).values != row.values:
            raise InputError(f"Lines {first.line} and {row.line} differ on {quoted(row.name)}: keep one.")
    notes += [
        f"The table has no row for {quoted(each.name)}." for each in document.samples if each.id not in found
    ]
    samples = tuple(
        each.model_copy(update=found[each.id].values) if each.id in found else each
        for each in document.samples
    )
    return document.model_copy(update={"samples": samples}), notes


def _named(document: StudyDocument, name: str) -> list[SampleEntry]:
    exact, key = [each for each in document.samples if each.name == name], name_key(name)
    return exact or [each for each in document.samples if name_key(each.name) == key]


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", plain(text).casefold())


def _cells(text: str, separator: str, lines_before: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield lines_before + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error:
        raise InputError(f"Line {lines_before + reader.line_num} has a cell that is far too long.") from None


def _fields(header: list[str]) -> list[str | None]:
    """What each column holds. A mass or an area in another unit is refused, and not passed over."""
    fields = [_COLUMNS.get(_letters(cell)) for cell in header]
    for cell, field in zip(header, fields, strict=True):
        if field and fields.count(field) > 1:
            raise InputError(f"It has two columns for {field}: keep one.")
        for needed in _NUMBERS:
            quantity = _letters(needed.rpartition("_")[0])
            if needed not in fields and re.fullmatch(rf"{quantity}([kμu]?g|m?m2)?", _letters(cell)):
                raise InputError(f"Its column {quoted(cell)} must be {needed}, with numbers in that unit.")
    return fields


def _rows(header: list[str], lines: Iterator[tuple[int, list[str]]]) -> Iterator[SampleRow]:
    fields = _fields(header)
    for line, cells in lines:
        given = {field: cell for field, cell in zip(fields, cells, strict=False) if field}
        if cells == header or not any(given.values()):
            continue
        if any(cells[len(header) :]):
            raise InputError(
                f"Line {line} has more cells than the header: put quotes around a name or a number that "
                "holds the separator."
            )
        name = given.pop("sample", "")
        try:
            values = {
                key: _value(key, cell) for key, cell in given.items() if plain(cell).lower() not in _GAPS
            }
        except InputError as error:
            raise InputError(f"Line {line}: {error}") from None
        yield SampleRow(line, name, values)


def _value(field: str, cell: str) -> str:
    if field in _NUMBERS:
        return f"{typed.number(cell, _NUMBERS[field]):.12g}"
    if field == "setup":
        return _SETUPS.get(_letters(cell).removesuffix("s")) or one_of("Set-up", cell, SETUPS)
    if not re.fullmatch("#?[0-9a-fA-F]{6}", cell):
        raise InputError(f"Colour {quoted(cell)} is not allowed: write it as #0b7285.")
    return f"#{cell.removeprefix('#').lower()}"

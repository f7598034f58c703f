"""How a file separates its cells and writes its numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from slitpore.errors import InputError
from slitpore.support.arrays import Real
from slitpore.support.limits import quoted

from ..text import plain

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", ", ", SPACES, ":")
_SAMPLE_RUNS, _RUN_LINES = 20, 8
"""The dialect is detected from this many runs of consecutive lines, spread over the file."""
_CLEAR_MAJORITY = 20
"""A decimal mark this many times as common as the other is the file's. Metadata may use the other."""
_LONGEST_NUMBER = 60
NO_VALUE = re.compile(
    r"|-+|=+|[+-]?(?:nan|inf(?:inity)?)|(?!(?-i:nA))#?n/?a|null|none|#\w+(?:/0)?[!?]", re.IGNORECASE
)
"""What is written in place of a number. nA is a unit."""
LIKE_A_NUMBER = re.compile(r"[\s<>~≈+−-]{0,4}[.,]?\d")
_LONGEST_UNIT = 4
"""In letters. A line that repeats a longer word, such as "overload", is not a row of units."""
_SPACED_CELL = re.compile(r'"[^"]*"|[^ \t]+')
_UNGROUPED = re.compile(r"[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
"""A number such as 1,234 or 1.100, whose mark could stand for decimals or for thousands."""
_MARK_NAMES = {",": "comma", ".": "point"}
_EXPONENTS = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
_SUFFIXED = re.compile(rf"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)) ?([{''.join(_EXPONENTS)}])")
_CLOCK = re.compile(r"\d+(?::[0-5]\d){1,2}(?:[.,]\d+)?")
_NEGATIVE = re.compile(r"\(([\d., ]+)\)|([\d., ]+)-")


@dataclass(frozen=True)
class Dialect:
    separator: str
    thousands: str = ""
    """The mark that is not a decimal mark in a number such as 1,234 or 1.234."""

    def split(self, line: str) -> list[str]:
        if self.separator == SPACES:
            return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
        if '"' not in line or self.separator == ", ":
            return line.split(self.separator)
        cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        # A spreadsheet that did not know the separator saves each line as one quoted cell.
        return cells[0].split(self.separator) if len(cells) == 1 else cells

    def leading_columns(self, lines: list[str], length: int) -> Sequence[Sequence[str]]:
        """The cells, by column, of the leading lines that have this many."""
        text = self.separator.join(lines)
        is_plain = self.separator != SPACES and '"' not in text
        if is_plain and {line.count(self.separator) for line in lines} == {length - 1}:
            cells = text.split(self.separator)  # the usual case needs no list for each line
            return [cells[index::length] for index in range(length)]
        return list(zip(*takewhile(lambda cells: len(cells) == length, map(self.split, lines)), strict=True))

    def number(self, cell: str) -> float:
        """The number in a cell, or NaN."""
        cell = cell.strip()
        if not 0 < len(cell) <= _LONGEST_NUMBER or ":" in cell:  # a column of clock times is common
            return math.nan
        if not cell.isascii():
            cell = plain(cell)
        if _UNGROUPED.fullmatch(cell):
            if self.thousands and self.thousands in cell and _AMBIGUOUS.fullmatch(cell):
                cell = cell.replace(self.thousands, "")
        elif grouped := _GROUPED.fullmatch(cell):
            if grouped[1] == " " and self.separator == "," and "." not in cell:
                return math.nan  # the middle of "1,5 200,5"
            cell = cell.replace(grouped[1], "")
        elif suffixed := _SUFFIXED.fullmatch(cell):  # the suffix stands in for any thousands mark
            cell = f"{suffixed[1]}e{_EXPONENTS[suffixed[2]]}"
        elif negative := _NEGATIVE.fullmatch(cell):
            return -self.number(negative[1] or negative[2])
        else:
            return math.nan
        return float(cell.replace(",", ".").lower().replace("d", "e"))

    def numbers(self, line: str, cells: list[str]) -> list[float]:
        if "_" not in line and (self.thousands != "." or "." not in line):
            try:  # most lines are plain numbers, which need none of the patterns
                if self.thousands == ".":
                    return [float(cell.replace(",", ".")) for cell in cells]
                return list(map(float, cells))
            except ValueError:
                pass
        numbers = list(map(self.number, cells))
        return [math.nan] * len(cells) if _names_samples(cells, numbers) else numbers

    def column(self, cells: Sequence[str]) -> Real:
        """The numbers in many cells at once."""
        text = "\n".join(cells)
        if "_" not in text and (self.thousands != "." or "." not in text):
            pointed = text.replace(",", ".").split("\n") if self.thousands == "." else cells
            with suppress(ValueError):
                return np.fromiter(map(float, pointed), float, len(cells))
        if all(":" in cell for cell in cells):
            return np.full(len(cells), math.nan)
        numbers = {cell: self.number(cell) for cell in set(cells)}
        return np.fromiter(map(numbers.__getitem__, cells), float, len(cells))


def has_suffix(cell: str) -> bool:
    """Whether a cell ends in a letter. If it parses as a number, as 1M does, it may still be a label."""
    return cell.rstrip()[-1:].isalpha()


def is_unreadable_row(cells: list[str], length: int) -> bool:
    """Whether a line is a data row whose numbers cannot be parsed, such as `>5,<3` or `overload,overload`."""
    if len(cells) != length:
        return False
    same_word = len(set(cells)) == 1 and cells[0].strip().isalpha() and len(cells[0]) > _LONGEST_UNIT
    return same_word or sum(bool(LIKE_A_NUMBER.match(cell)) for cell in cells) >= max(2, length / 2)


def _names_samples(cells: list[str], numbers: list[float]) -> bool:
    """Whether a line is a header such as `f,1M,2M` or `f,298K,323K`: molar and kelvin, not mega and kilo."""
    if not math.isnan(numbers[0]) or not cells[0].strip():
        return False
    ends = [cell.rstrip()[-1] for cell, number in zip(cells, numbers, strict=True) if not math.isnan(number)]
    return set(ends) in ({"M"}, {"K"})


def sniff(lines: Sequence[str]) -> Dialect:
    """The dialect under which most of the text is numbers."""
    # Runs of lines, because single ones at even steps could all be a repeated header.
    ends = range(len(lines), 0, -max(len(lines) // _SAMPLE_RUNS, _RUN_LINES))
    sample = [line[:1000] for end in ends for line in lines[max(end - _RUN_LINES, 0) : end]]
    found: dict[str, list[str]] = {separator: [] for separator in _SEPARATORS}
    rows: Counter[str] = Counter()
    for line in sample:
        readings = {separator: _numeric_cells(line, separator) for separator in _SEPARATORS}
        if readings["\t"] and len(readings[SPACES]) < len(line.split()):
            readings[SPACES] = []  # the 1 of "Sample 1" is not a cell
        best = max(readings, key=lambda separator: sum(map(len, readings[separator])))
        found[best] += readings[best]
        rows.update(separator for separator, cells in readings.items() if cells)
    separator = max(found, key=lambda separator: sum(map(len, found[separator])))
    return Dialect(separator, _thousands_mark(found[separator], separator, rows[separator]))


def _numeric_cells(line: str, separator: str) -> list[str]:
    if separator not in line:
        return []
    dialect = Dialect(separator)
    cells = [cell.strip() for cell in dialect.split(line) if not math.isnan(dialect.number(cell))]
    if separator == ":" and (len(cells) <= line.strip(": ").count(":") or _CLOCK.fullmatch(line.strip())):
        return []  # a colon among other text is that of a time or a setting
    return cells if len(cells) >= 2 else []


def _thousands_mark(cells: list[str], separator: str, rows: int) -> str:
    """The mark that groups thousands, judged from the numbers in which a mark can have only one role.

    Empty if both marks are to be read as decimal marks. An InputError if a number could be read either way.
    """
    decimals: dict[str, list[str]] = {",": [], ".": []}
    ambiguous: dict[str, str] = {}
    for cell in map(plain, cells):
        marks = re.findall("[.,]", cell)
        if len(marks) > 1:  # as in 1.234,5 or 1,234,567
            return str(marks[0])
        if _AMBIGUOUS.fullmatch(cell):
            ambiguous[marks[0]] = cell
        elif marks:
            decimals[marks[0]].append(cell)
    if not any(decimals.values()):
        return _mark_without_evidence(ambiguous, separator, sum("." in cell for cell in cells) < rows)
    rare, common = sorted(decimals, key=lambda mark: len(decimals[mark]))
    if len(decimals[common]) > _CLEAR_MAJORITY * len(decimals[rare]):
        return rare
    for mark, cell in ambiguous.items():
        # A number such as 0.100 shows that the file does write three decimals after this mark.
        has_three_decimals = any(re.search(r"[.,]\d{3}$", other) for other in decimals[mark])
        if len(decimals[mark]) == len(decimals[rare]) and not has_three_decimals:
            raise _ambiguity(mark, cell, "the file has both decimal commas and decimal points")
    return ""


def _mark_without_evidence(ambiguous: dict[str, str], separator: str, has_few_points: bool) -> str:
    """The thousands mark where every number with a mark is ambiguous. `ambiguous` has one for each mark."""
    # Among semicolons, 1.000 may be a thousand if other rows have only whole numbers.
    point_is_in_doubt = separator == ";" and "." in ambiguous and has_few_points
    if "," not in ambiguous and not point_is_in_doubt:
        return ""
    if separator == ";" and "." not in ambiguous:  # semicolons go with decimal commas
        return "."
    mark = "." if separator == ";" else ","
    raise _ambiguity(mark, ambiguous[mark], "no other number tells which")


def _ambiguity(mark: str, cell: str, reason: str) -> InputError:
    return InputError(
        f"The {_MARK_NAMES[mark]} in {quoted(cell)} could mark decimals or thousands, and {reason}. "
        "Write the numbers with a decimal point and no thousands marks."
    )

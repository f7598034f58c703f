"""How a file separates its cells and writes its numbers."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from slitpore.errors import InputError
from slitpore.support.arrays import Real
from slitpore.support.limits import quoted

from ..text import plain

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", ", ", SPACES, ":")
_SAMPLE_RUNS, _RUN_LINES = 20, 8
_LONGEST_NUMBER = 60
NO_VALUE = re.compile(r"|-+|=+|[+-]?(?:nan|inf(?:inity)?)|#?n/?a|null|none|#\w+(?:/0)?[!?]", re.IGNORECASE)
_SPACED_CELL = re.compile(r'"[^"]*"|[^ \t]+')
_SIMPLE = re.compile(r"[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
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

    def number(self, cell: str) -> float:
        """The number in a cell, or NaN."""
        cell = cell.strip()
        if not 0 < len(cell) <= _LONGEST_NUMBER or ":" in cell:  # a column of clock times is common
            return math.nan
        if not cell.isascii():
            cell = plain(cell)
        if _SIMPLE.fullmatch(cell):
            if self.thousands and self.thousands in cell and _EITHER.fullmatch(cell):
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
        numbers = {cell: self.number(cell) for cell in set(cells)}
        return np.fromiter(map(numbers.__getitem__, cells), float, len(cells))


def has_suffix(cell: str) -> bool:
    """Whether a cell that holds a number might be a name all the same, as 1M is."""
    return cell.rstrip()[-1:].isalpha()


def _names_samples(cells: list[str], numbers: list[float]) -> bool:
    """Whether a line is a header such as `f,1M,2M` or `f,298K,323K`: molar and kelvin, not mega and kilo."""
    if numbers[0] == numbers[0] or not cells[0].strip():
        return False
    ends = [cell.rstrip()[-1] for cell, number in zip(cells, numbers, strict=True) if number == number]
    return set(ends) in ({"M"}, {"K"})


def sniff(lines: Sequence[str]) -> Dialect:
    """The dialect under which most of the text is numbers."""
    # Runs of lines, because single ones at even steps could all be a repeated header.
    ends = range(len(lines), 0, -max(len(lines) // _SAMPLE_RUNS, _RUN_LINES))
    sample = [line[:1000] for end in ends for line in lines[max(end - _RUN_LINES, 0) : end]]
    found: dict[str, list[str]] = {separator: [] for separator in _SEPARATORS}
    for line in sample:
        readings = {separator: _numeric_cells(line, separator) for separator in _SEPARATORS}
        if readings["\t"] and len(readings[SPACES]) < len(line.split()):
            readings[SPACES] = []  # the 1 of "Sample 1" is not a cell
        best = max(readings, key=lambda separator: sum(map(len, readings[separator])))
        found[best] += readings[best]
    separator = max(found, key=lambda separator: sum(map(len, found[separator])))
    return Dialect(separator, _thousands_mark(found[separator], separator))


def _numeric_cells(line: str, separator: str) -> list[str]:
    if separator not in line:
        return []
    dialect = Dialect(separator)
    cells = [cell.strip() for cell in dialect.split(line) if not math.isnan(dialect.number(cell))]
    if separator == ":" and (len(cells) <= line.strip(": ").count(":") or _CLOCK.fullmatch(line.strip())):
        return []  # a colon among other text is that of a time or a setting
    return cells if len(cells) >= 2 else []


def _thousands_mark(cells: list[str], separator: str) -> str:
    """The mark that no cell shows to be a decimal mark."""
    decimal: Counter[str] = Counter()
    unclear = ""
    for cell in map(plain, cells):
        marks = re.findall("[.,]", cell)
        if _EITHER.fullmatch(cell):
            unclear = cell if "," in cell else unclear
        elif len(marks) > 1:
            return str(marks[0])
        elif marks:
            decimal[marks[0]] += 1
    if unclear and not decimal and separator != ";":
        raise InputError(
            f"The comma in {quoted(unclear)} could mark decimals or thousands, and no other number tells "
            "which. Write the numbers with a decimal point."
        )
    if decimal["."] > 20 * decimal[","]:
        return ","
    return "." if decimal[","] > 20 * decimal["."] else ""

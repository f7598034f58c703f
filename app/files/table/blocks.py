"""Finds the blocks of numbers in a text, each with the header above it."""

import math
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from slitpore.errors import InputError
from slitpore.support.arrays import Index, Real
from slitpore.support.limits import quoted

from .captions import find_captions, titles_in
from .dialect import LIKE_A_NUMBER, NO_VALUE, SPACES, Dialect, has_suffix, is_unreadable_row, sniff
from .header import find_header
from .layers import without_summaries
from .wrapped import find_wrapped_header

MAX_LINES = 2_100_000
"""The longest record, and room for the lines among its rows."""
MAX_CELLS = 20_000_000
MAX_TABLES = 5_000
_TOO_MANY = f"The file is past the limit of {MAX_TABLES:,} tables or {MAX_CELLS:,} cells."
_LONGEST_LINE = 100_000
_LONGEST_HEADER = 40_000
"""Room for a thousand names."""
_LINES_ABOVE = 8
"""How far above a table's first row its header is looked for."""
_SHORTEST_RUN, _LONGEST_RUN = 16, 1024
"""How many lines are parsed at once. Runs start short, since the lines past a table's end are wasted work."""
_WRAPPED_CELL = re.compile(r'"(?<![^,;\t\n]")[^"\n]{1,80}\n[^"]{1,80}"(?=[,;\t]|$)', re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Table:
    """A block of numbers from a file, with its headers."""

    headers: tuple[str, ...]
    """One per column, with the unit from a second header row in brackets. Empty where there is none."""
    captions: tuple[str, ...]
    """One per column, from further header rows, such as "10 mV/s". Empty where there is none."""
    values: Real
    """Shape (rows, columns). NaN where a cell holds no number, or a row is cut short or shifted."""
    above: tuple[str, ...]
    """The last few lines of text above the header, and any title between that and the rows."""
    sheet: str
    unnamed: int
    """How many more numbers the rows have than the header has names, if that leaves their order in doubt."""
    _words: list[str]
    """The texts of the cells that are not plain numbers. The first is empty."""
    _word_indices: NDArray[np.intc]
    """For each cell, the index of its text in `_words`."""

    @classmethod
    def of_columns(cls, columns: Mapping[str, Real]) -> Table:
        """A table of numbers that did not come as text."""
        values = np.column_stack(list(columns.values()))
        values[~np.isfinite(values)] = np.nan  # also a signalling NaN, which would warn later
        no_words = np.broadcast_to(np.intc(0), values.shape)
        return cls(tuple(columns), ("",) * len(columns), values, (), "", 0, [""], no_words)

    def column(self, index: int) -> Real:
        """The numbers in a column, or an InputError if it has none or the header cannot be trusted."""
        width = len(self.headers)
        if self.unnamed:
            raise InputError(
                f"The rows have {width} values but the header has {width - self.unnamed} names. Name every "
                "column, and separate them with semicolons or tabs if they hold commas or spaces."
            )
        if np.isnan(self.values[:, index]).all():
            word = next(filter(None, self.labels(index)), "")
            found = f"holds text such as {quoted(word)}, not plain numbers" if word else "is empty"
            raise InputError(f"Column {quoted(self.headers[index] or index + 1)} {found}.")
        return self.values[:, index]

    def labels(self, index: int) -> list[str]:
        """The cells of a column as text."""
        return self.cells(index, slice(None))

    def cells(self, index: int, rows: slice | Index) -> list[str]:
        """The cells of a column as text, in some rows only."""
        cells = zip(self.values[rows, index].tolist(), self._word_indices[rows, index].tolist(), strict=True)
        return [self._words[word] if word or math.isnan(value) else f"{value:.12g}" for value, word in cells]


def tables_in_text(text: str | Mapping[str, str]) -> list[Table]:
    """Every table in a decoded text, or in several by sheet name: at least one, or an InputError."""
    sheets = {"": text} if isinstance(text, str) else text
    tables: list[Table] = []
    cells = 0
    for sheet, content in sheets.items():
        for block in _blocks(content):
            cells += len(block.lengths) * block.width()
            if cells > MAX_CELLS or len(tables) == MAX_TABLES:
                raise InputError(_TOO_MANY)
            tables.append(block.table(sheet))
    if not tables:
        raise _refusal(max(sheets.values(), key=len, default=""))
    return tables


def _refusal(text: str) -> InputError:
    """Why a text has no table."""
    lines = _lines(text) or [""]
    if name := _empty_column(lines):
        return InputError(f"Column {quoted(name)} is empty, which leaves only one column of numbers.")
    last = text.rstrip().rpartition("\n")[2]
    return InputError(
        "The file has no rows of numbers"
        + (f": its last line is {quoted(last)}" if last.isprintable() or "\t" in last else "")
        + ". Give two or more columns of plain numbers, with the units in the header."
    )


def _empty_column(lines: list[str]) -> str:
    """The name of a column with nothing in it, if the last lines have one number each."""
    for separator in "\t;,":
        rows = map(Dialect(separator).split, reversed(lines[-_LONGEST_RUN:]))
        filled: set[int] = set()
        for cells in rows:
            if not any(map(LIKE_A_NUMBER.match, cells)):
                empty = [name for index, name in enumerate(cells) if name.strip() and index not in filled]
                if len(filled) == 1 and len(cells) > 1 and empty:
                    return empty[0].strip()
                break
            filled.update(index for index, cell in enumerate(cells) if cell.strip())
    return ""


@dataclass
class _GatheredRows:
    """Rows as they are gathered: in flat arrays, which take a tenth of the memory of lists."""

    dialect: Dialect
    names: list[str]
    captions: list[str]
    above: list[str]
    numbers: array[float] = field(default_factory=lambda: array("d"))
    lengths: array[int] = field(default_factory=lambda: array("i"))
    words: list[str] = field(default_factory=lambda: [""])
    word_indices: array[int] = field(default_factory=lambda: array("i"))

    def add(self, cells: list[str], numbers: list[float]) -> None:
        self.lengths.append(len(numbers))
        self.numbers.extend(numbers)
        for cell, number in zip(cells, numbers, strict=True):
            is_word = cell and (math.isnan(number) or has_suffix(cell))
            self.word_indices.append(len(self.words) if is_word else 0)
            if is_word:
                self.words.append(cell.strip())

    def add_run(self, lines: list[str]) -> int:
        """Adds the leading lines that have as many cells as the last row, and returns how many it added.

        Going by columns is several times faster than going by rows.
        """
        length = self.lengths[-1]
        columns = self.dialect.leading_columns(list(takewhile(lambda line: line[0] != "#", lines)), length)
        if not columns:
            return 0
        numbers = np.column_stack([self.dialect.column(cells) for cells in columns])
        is_row = np.isfinite(numbers).sum(axis=1) >= 2
        count = int(np.argmin(np.append(is_row, False)))  # up to the first line that is not
        numbers = numbers[:count]
        word_indices = np.zeros(numbers.shape, np.intc)
        for index, cells in enumerate(columns):
            is_text = np.isnan(numbers[:, index])
            if has_suffix(cells[0]) or has_suffix(cells[-1]):
                is_text |= np.fromiter(map(has_suffix, cells), bool, count)
            if is_text.any():
                word_indices[is_text, index] = self._listed(list(compress(cells, is_text.tolist())))
        self.lengths.extend([length] * count)
        self.numbers.frombytes(numbers.tobytes())
        self.word_indices.frombytes(word_indices.tobytes())
        return count

    def _listed(self, cells: list[str]) -> list[int]:
        """Lists each distinct word of a run once, and gives the index of each cell's."""
        indices = {cell: index for index, cell in enumerate(dict.fromkeys(cells), len(self.words))}
        self.words.extend(map(str.strip, indices))
        return list(map(indices.__getitem__, cells))

    def add_runs(self, lines: list[str], start: int) -> int:
        """Adds the rows from this line on, in ever longer runs, and gives the line at which they end."""
        size = _SHORTEST_RUN
        while (count := self.add_run(lines[start : start + size])) == size:
            if len(self.numbers) > MAX_CELLS:
                raise InputError(_TOO_MANY)
            start, size = start + size, min(2 * size, _LONGEST_RUN)
        return start + count

    def add_unreadable_rows(self, lines: Iterable[str], length: int, among_rows: bool = False) -> None:
        """Adds the lines that are data rows with unreadable numbers, so that a note can count them."""
        for line in lines:
            numbers = self.dialect.numbers(line, cells := self.dialect.split(line))
            if len(cells) != length or _is_comment(line, cells):
                continue
            has_one_number = sum(map(math.isfinite, numbers)) == 1
            is_filled = self.dialect.separator != SPACES and all(map(str.strip, cells[:2]))
            is_ruler = not any(map(str.isalnum, line))  # such as "---,---"
            if (
                has_one_number
                or (among_rows and is_filled and not is_ruler)
                or is_unreadable_row(cells, length)
            ):
                self.add(cells, numbers)

    def close(self, below: list[str]) -> _GatheredRows:
        """Ends the block, adding any unreadable rows that directly follow it."""
        length = self.lengths[-1]
        rows = takewhile(lambda line: is_unreadable_row(self.dialect.split(line), length), below)
        self.add_unreadable_rows(rows, length)
        return self

    def width(self) -> int:
        """Rows may stop short of the last names, whose columns are then empty."""
        named = max((index + 1 for index, name in enumerate(self.names) if name), default=0)
        return max(max(self.lengths), 0 if self.dialect.separator == SPACES else named)

    def table(self, sheet: str) -> Table:
        lengths: NDArray[np.intc] = np.asarray(self.lengths)
        width = self.width()
        values = _in_rows(np.asarray(self.numbers), lengths, width, np.nan)
        word_indices = _in_rows(np.asarray(self.word_indices), lengths, width, 0)
        values[np.isinf(values)] = np.nan
        self._blank_misaligned(values, lengths, may_be_truncated=not sheet)
        headers, unnamed = self._headers(values, in_workbook=bool(sheet))
        captions = tuple((self.captions + [""] * width)[:width])
        return Table(headers, captions, values, tuple(self.above), sheet, unnamed, self.words, word_indices)

    def _blank_misaligned(self, values: Real, lengths: NDArray[np.intc], may_be_truncated: bool) -> None:
        """Sets to NaN the numbers that may be in the wrong column, or cut short by the end of the file."""
        counts = np.bincount(lengths)
        usual_length = int(np.flatnonzero(counts == counts.max())[-1])
        if self.dialect.separator == SPACES:  # a missing cell shifts the rest
            values[lengths < usual_length] = np.nan
        elif self.dialect.separator == ",":  # so does a comma in a number
            values[np.isfinite(values[:, max(usual_length, len(self.names)) :]).any(axis=1)] = np.nan
        if may_be_truncated and lengths[-1] < min(usual_length, lengths[-2:][0]):
            values[-1, lengths[-1] - 1] = np.nan

    def _headers(self, values: Real, in_workbook: bool) -> tuple[tuple[str, ...], int]:
        """`Table.headers` and `Table.unnamed`. In a workbook, a name always stands above its own column."""
        names, width = self.names, values.shape[1]
        filled = np.flatnonzero(np.isfinite(values).sum(axis=0) > len(values) / 2)
        unnamed = max(int(filled.max(initial=0)) + 1 - len(names), 0) if names and not in_workbook else 0
        if self.dialect.separator == SPACES and len(names) > width:  # which words belong together is unclear
            unnamed = width - len(names)
        if unnamed == 1 and len(values) > 2 and (np.diff(values[:, 0]) == 1).all():
            names, unnamed = ["", *names], 0  # R writes a column of row numbers with no name
            self.captions.insert(0, "")
        return tuple((names + [""] * width)[:width]), unnamed


def _in_rows(cells: NDArray[Any], lengths: NDArray[np.intc], width: int, missing: float) -> NDArray[Any]:
    if lengths.min() == width:  # the usual case needs no copy
        return cells.reshape(-1, width)
    rows = np.full((len(lengths), width), missing, cells.dtype)
    rows[np.arange(width) < lengths[:, None]] = cells
    return rows


def _lines(text: str) -> list[str]:
    if text.count("\n") > MAX_LINES:
        raise InputError(f"The file has more than the limit of {MAX_LINES:,} lines.")
    text = without_summaries(text)
    if '"' in text:
        text = _WRAPPED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text)
    return [line for line in text.split("\n") if len(line) <= _LONGEST_LINE and line.strip(" \t,;")]


def _blocks(text: str) -> Iterator[_GatheredRows]:
    lines = _lines(text)
    dialect = sniff(lines)
    block = None
    between: list[str] = []
    position = 0
    while position < len(lines):
        line, position = lines[position], position + 1
        cells = dialect.split(line)
        numbers = dialect.numbers(line, cells)
        if sum(map(math.isfinite, numbers)) < 2 or _is_comment(line, cells):
            if block and not between and _has_gaps(cells, numbers):
                block.add(cells, numbers)  # the caller may want to count it
            else:
                between.append(line)
            continue
        if between or not block:
            following = _block_of(line, between, block, dialect)
            if block and following is not block:
                yield block
            block = following
            between.clear()
        block.add(cells, numbers)
        if len(block.lengths) % _SHORTEST_RUN == 0:  # now and then, so that ragged rows are not read twice
            position = block.add_runs(lines, position)
    if block:
        yield block.close(between)


def _block_of(row: str, between: list[str], last: _GatheredRows | None, dialect: Dialect) -> _GatheredRows:
    """The block of a row that follows other lines: the last one, or a new one under their header."""
    cells = dialect.split(row)
    width = max(index for index, cell in enumerate(cells) if cell.strip()) + 1
    first, searched = _lines_to_search(between, len(cells), dialect)
    header = find_header(searched, dialect, width)
    if dialect.separator == SPACES:
        header = find_wrapped_header(searched, row) or header
    is_data = (is_unreadable_row(dialect.split(line), len(cells)) for line in searched[header.start :])
    if header.names and all(map(LIKE_A_NUMBER.match, header.names)) and all(is_data):
        header = find_header(searched[: header.start], dialect, width)  # "1 Hz,2 Ω" is no header
    if last and len(cells) == last.lengths[0] and len(header.names) < width:
        if titles := titles_in(searched, dialect):  # another run under the same header
            return _GatheredRows(dialect, last.close(between).names, [], titles)
        last.add_unreadable_rows(between, len(cells), among_rows=True)
        return last
    if last:
        last.close(between[: first + header.start])
    captions, lines_below = find_captions(searched, header, dialect)
    titles = searched[: header.start] + titles_in(searched[header.end + lines_below :], dialect)
    block = _GatheredRows(dialect, header.names, captions, titles)
    if header.names:
        block.add_unreadable_rows(between[first + header.end + lines_below :], len(cells))
    return block


def _lines_to_search(lines: list[str], length: int, dialect: Dialect) -> tuple[int, list[str]]:
    """Of the lines before a table's first row, those that may hold its header, and the index of the first."""
    rows = takewhile(lambda line: is_unreadable_row(dialect.split(line), length), reversed(lines))
    # Many unreadable rows would push the header out of the lines that are searched, so skip them.
    end = len(lines) - (count if (count := len(list(rows))) > _LINES_ABOVE // 2 else 0)
    first = max(end - _LINES_ABOVE, 0)
    return first, [line[:_LONGEST_HEADER] for line in lines[first:end]]


def _is_comment(line: str, cells: list[str]) -> bool:
    """Whether a line starts with # and not with a spreadsheet's error, such as #DIV/0!."""
    return line[0] == "#" and not NO_VALUE.fullmatch(cells[0])


def _has_gaps(cells: list[str], numbers: list[float]) -> bool:
    """Whether a line with fewer than two numbers is still a data row, with missing values."""
    if len(cells) < 2:
        return math.isfinite(numbers[0])
    empty = [bool(NO_VALUE.fullmatch(cell.strip())) for cell in cells[:2]]
    return math.isfinite(numbers[0]) or (empty[0] and (empty[1] or math.isfinite(numbers[1])))

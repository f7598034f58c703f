"""Finds the distributions in a file, and the one to start with."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, permutations
from typing import NamedTuple

import numpy as np

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ..table import Table, tables_in_text
from ..table.workbook import is_workbook, sheets_as_text
from ..text import check_size, decode
from . import causes, headers, inference, layout, report
from .columns import Columns
from .headers import Reading
from .ranges import without_ranges
from .simulated import simulated_columns

_MOST_COLUMNS = 60
_MOST_PARTS = 200
_FOOTER_LINES = 30


@dataclass(frozen=True, eq=False)
class SizeFile:
    """The distributions that a file may hold, before one is chosen and read.

    Attributes
    ----------
    columns : list of Columns
        Each column of volumes with its column of widths, as they stand in the file.
    obvious : int or None
        The index of the columns to read. None if the user must choose among several distributions.
    """

    columns: list[Columns]
    obvious: int | None

    @property
    def labels(self) -> list[str]:
        """A label for each distribution, numbered from 1, as two columns may have one name."""
        apart = len({columns.title for columns in self.columns}) > 1
        return [
            f"{number}: {columns.label}"
            + (f" under {quoted(columns.title)}" if apart and columns.title else "")
            for number, columns in enumerate(self.columns, 1)
        ]


class _SheetPart(NamedTuple):
    """A sheet, or one of the parts that stand side by side in it."""

    sheet: str
    text: str


def read_size_file(data: bytes) -> SizeFile:
    """The distributions that a file may hold. To read one of them, call `read_pore_sizes`.

    Parameters
    ----------
    data : bytes
        The content of a text file or a workbook, of up to 20 MB.

    Returns
    -------
    SizeFile
        The columns, and which to start with.

    Raises
    ------
    InputError
        If the file is past a limit, is an isotherm, or has no columns of widths and volumes.
    """
    check_size(len(data))
    sheets = sheets_as_text(data) if is_workbook(data) else {"": decode(data)}
    plain = {sheet: without_ranges(text) for sheet, text in sheets.items()}
    if any(map(layout.is_ruled, sheets.values())) and (found := _side_by_side(sheets)):
        return _size_file(_without_repeats(found))
    text = "\n".join(plain.values())
    try:
        tables = tables_in_text(plain)
    except InputError:
        causes.check_not_isotherm(text, [])
        causes.check_no_empty_column(text)
        raise
    if found := simulated_columns(text, tables):
        return SizeFile(found, 0)
    parts = [
        (_SheetPart(*item), [table for table in tables if table.sheet == item[0]]) for item in plain.items()
    ]
    if found := _distributions(parts) or _side_by_side(sheets):
        return _size_file(found if plain == sheets else _without_repeats(found))
    causes.check_not_isotherm(text, tables)
    causes.check_no_empty_column(text)
    return _unnamed_columns(max(tables, key=lambda table: np.isfinite(table.values).sum()))


def _side_by_side(sheets: dict[str, str]) -> list[Columns]:
    texts = ((sheet, text) for sheet, whole in sheets.items() for text in layout.side_by_side(whole))
    parts = []
    for sheet, text in islice(texts, _MOST_PARTS):
        part, tables = _SheetPart(sheet, without_ranges(text)), []
        with suppress(InputError):  # a part may be only text
            tables = tables_in_text({sheet: part.text})
        parts.append((part, tables))
    return _distributions(parts)


def _distributions(parts: Sequence[tuple[_SheetPart, list[Table]]]) -> list[Columns]:
    """Each named column of volumes, with the method and the total that the text gives for it."""
    found: list[Columns] = []
    totals: dict[str, float] = {}
    failures: list[InputError] = []
    for part, tables in parts:
        totals |= report.summary_totals(part.text)
        for table, above in zip(tables, report.surroundings(part.text, tables), strict=True):
            if not (named := _readable_columns(table, failures)):
                continue
            method = report.method([part.sheet, *above])
            stated = report.stated_total(above)
            if len(tables) == 1:  # so a total below the table is its own too
                stated = stated or report.stated_total(
                    part.text.rsplit("\n", _FOOTER_LINES)[1:], len(table.headers) == 2
                )
            for new in inference.with_cumulative(inference.with_width_unit(named, table)):
                placed = replace(new, method=method, stated_cm3_g=new.stated_cm3_g or stated)
                found += [] if _join_continuation(found, placed) else [placed]
            if len(found) > _MOST_COLUMNS:
                raise InputError(
                    f"The file has more than {_MOST_COLUMNS} columns of volumes. Keep those you need."
                )
    if failures and not found:
        raise failures[0]
    return [replace(old, stated_cm3_g=totals.get(old.method, old.stated_cm3_g)) for old in found]


def _readable_columns(table: Table, failures: list[InputError]) -> list[Columns]:
    """Lines of a summary may pass for a table. Its error must not end the reading of the others."""
    try:
        return list(islice(_named_columns(table), _MOST_COLUMNS + 1))
    except InputError as error:
        failures.append(error)
        return []


def _without_repeats(found: list[Columns]) -> list[Columns]:
    """A full report repeats each table in other forms, as the data of its plots."""

    def repeats(new: Columns, old: Columns) -> bool:
        if new.method not in ("", old.method) or len(new.widths) != len(old.widths):
            return False
        totals = [columns.total_cm3_g(Reading()) or np.nan for columns in (new, old)]
        same_table = bool(new.method or new.has_widths_of(old) or np.isclose(totals[0], totals[1], rtol=1e-3))
        return same_table and (old.rank < new.rank or np.array_equal(old.volumes, new.volumes))

    kept: list[Columns] = []
    for new in sorted(found, key=lambda columns: columns.rank):
        if not any(repeats(new, old) for old in kept):
            kept.append(new)
    return [replace(columns, title=columns.method or columns.title) for columns in found if columns in kept]


def _size_file(found: list[Columns]) -> SizeFile:
    """Starts with the DFT table, as the other methods do not hold in micropores."""
    found = inference.with_totals(found)
    candidates = [columns for columns in found if columns.method == report.DFT] or found
    best, *others = sorted(candidates, key=lambda columns: columns.rank)
    clear = all(columns.has_widths_of(best) and columns.rank > best.rank for columns in others)
    return SizeFile(found, found.index(best) if clear else None)


def _numeric(table: Table) -> list[int]:
    return np.flatnonzero(np.isfinite(table.values).any(axis=0)).tolist()


def _columns(table: Table, width: int, volume: int, alone: bool) -> Columns:
    names = table.headers[width], table.headers[volume]
    titles = [" ".join(line.strip(" ,;#\t").split()) for line in table.above]
    return Columns(
        table.sheet or next((title for title in reversed(titles) if any(map(str.isalpha, title))), ""),
        names[0] or f"column {width + 1}",
        names[1] or f"column {volume + 1}",
        table.column(width),
        table.column(volume),
        headers.told(*names, table.above, alone),
        notes=("Each range is read at its geometric middle.",) if headers.is_width_range(names[0]) else (),
        unread_rows=_unread_rows(table, [width, volume]),
    )


def _unread_rows(table: Table, pair: list[int]) -> int:
    """Rows with neither number. Those at the end that belong to a longer table beside it do not count."""
    unread = np.isnan(table.values[:, pair]).all(axis=1)
    inside = np.arange(len(table.values)) < np.flatnonzero(~unread).max(initial=0)
    return int((unread & (inside | np.isnan(table.values).all(axis=1))).sum())


def _named_columns(table: Table) -> Iterator[Columns]:
    """Each column of volumes, with the nearest widths to its left, as tables may stand side by side."""
    named = [index for index, header in enumerate(table.headers[:1000]) if header]
    widths = [index for index in named if headers.is_width(table.headers[index])]
    widths = widths or [index for index in named if headers.is_width_range(table.headers[index])]
    volumes = [index for index in named if headers.is_volume(table.headers[index])] if widths else []
    numeric = _numeric(table) if volumes else []
    widths = [index for index in widths if index in numeric] or widths
    empty = [table.headers[index] for index in volumes if index not in numeric]
    notes = tuple(f"Column {quoted(name)} has no numbers." for name in empty[:1])
    volumes = [index for index in volumes if index in numeric] or volumes
    for volume in volumes:
        width = max((index for index in widths if index < volume), default=widths[0])
        columns = _columns(table, width, volume, len(volumes) == 1)
        if headers.is_width_range(columns.width_name) and columns.told.form == "cumulative":
            continue  # it belongs to an edge of the range, and not to its middle
        yield inference.without_sum_row(replace(columns, notes=columns.notes + notes), table)


def _join_continuation(found: list[Columns], new: Columns) -> bool:
    """Appends `new` to the table in `found` that it continues, as a report's next page does, if any."""
    for index, old in reversed(list(enumerate(found))):
        if (old.label, old.told) == (new.label, new.told) and new.method in ("", old.method):
            widths = np.append(old.widths, new.widths)
            known = widths[np.isfinite(widths)]
            if (known[1:] >= known[:-1]).all() or (known[1:] <= known[:-1]).all():
                found[index] = replace(
                    old,
                    widths=widths,
                    volumes=np.append(old.volumes, new.volumes),
                    unread_rows=old.unread_rows + new.unread_rows,
                )
                return True
    return False


def _unnamed_columns(table: Table) -> SizeFile:
    """Any column against any other, for the user to choose from."""
    numeric = _numeric(table)
    widths = [index for index in numeric if headers.is_width(table.headers[index])]
    if not widths and any(map(headers.is_other, table.headers)):
        names = ", ".join(quoted(header) for header in table.headers[:6])
        raise InputError(
            f"The file has no column of pore widths: its columns are {names}. Export the pore-size "
            "distribution, as a width and a volume in each row."
        )
    pairs = [
        (width, volume)
        for width, volume in islice(permutations(numeric[:20], 2), 400)
        if (width in widths or not widths) and not headers.is_other(table.headers[volume])
    ]
    if not pairs and not widths:
        raise InputError(
            "The file has fewer than two columns of numbers. Give a width and a volume in each row."
        )
    if not pairs:
        raise InputError(f"The file has no column of pore volumes beside {quoted(table.headers[widths[0]])}.")
    found = [_columns(table, *pair, len(numeric) == 2) for pair in pairs[:_MOST_COLUMNS]]
    return SizeFile(found, 0 if len(numeric) == 2 else None)

"""A table's columns with their meanings, and how they are shown to the user."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slitpore.errors import InputError
from slitpore.support.arrays import Real
from slitpore.support.limits import quoted

from ..table import Table
from .meanings import LABELLED, Meaning, meaning_of
from .quantities import QUANTITIES, Scale
from .stated import reference_in
from .units_elsewhere import with_units_from_elsewhere

MAX_COLUMNS = 1000
_ROWS_SHOWN, _COLUMNS_SHOWN, _NAMES_LISTED = 5, 200, 6
_LONGEST_CELL = 40
_CHECKS_ONLY = ("clock", "charge", "dq", "sweep", "run")
_LARGEST = 1e100


@dataclass(frozen=True)
class Column:
    table: Table
    index: int
    meaning: Meaning

    @property
    def name(self) -> str:
        """For messages."""
        return (
            quoted(self.table.headers[self.index]) if self.table.headers[self.index] else str(self.index + 1)
        )

    @property
    def scale(self) -> Scale:
        assert self.meaning.scale
        return self.meaning.scale

    @property
    def caption(self) -> str:
        """What tells it from the other columns of its quantity."""
        return f"{self.table.captions[self.index]} {self.meaning.label}".strip()

    @property
    def reference(self) -> str:
        return self.meaning.reference or reference_in([self.caption, *self.table.above])

    @property
    def is_empty(self) -> bool:
        if not np.isnan(self.table.values[:, self.index]).all():
            return False
        return not any(self.table.cells(self.index, slice(0, _COLUMNS_SHOWN)))

    @property
    def length(self) -> int:
        """Up to its last number. One of several curves side by side may leave empty cells below it."""
        return int(np.flatnonzero(np.isfinite(self.table.values[:, self.index])).max(initial=-1)) + 1

    def values(self) -> Real:
        """In SI units."""
        values = self.table.column(self.index)
        with np.errstate(over="ignore"):
            values = (10**values if self.meaning.is_logarithm else values) * self.scale.factor
        return np.clip(values, -_LARGEST, _LARGEST)

    def in_unit(self, unit: str, factor: float) -> Column:
        meaning = replace(self.meaning, unit=unit, scale=self.scale._replace(factor=factor))
        return replace(self, meaning=meaning)


@dataclass(frozen=True, eq=False)
class TableColumns:
    table: Table
    columns: tuple[Column, ...]
    """Those that have a meaning."""

    @classmethod
    def of(cls, table: Table) -> TableColumns:
        by_header = enumerate(map(meaning_of, table.headers[:MAX_COLUMNS]))
        meanings = with_units_from_elsewhere(table, {index: each for index, each in by_header if each})
        return cls(table, tuple(Column(table, index, meaning) for index, meaning in meanings.items()))

    def named(self, *quantities: str) -> list[Column]:
        return [column for column in self.columns if column.meaning.quantity in quantities]

    def best(self, *quantities: str) -> list[Column]:
        """The columns that best name any of the quantities, among those whose unit is understood."""
        usable = [column for column in self.named(*quantities) if column.meaning.scale]
        rank = min((column.meaning.rank for column in usable), default=0)
        return [column for column in usable if column.meaning.rank == rank]

    def passed_over_notes(self, quantity: str) -> list[str]:
        """On a column such as `Current (A) aged`, which gives way to a plain `Current (A)`."""
        ranks = {column.meaning.rank + LABELLED for column in self.best(quantity)}
        others = [each for each in self.named(quantity) if each.meaning.scale and each.meaning.rank in ranks]
        others = [each for each in others if not each.meaning.label.startswith("z")]  # EC-Lab's Re(Zce)
        more = f" and {len(others) - 1} more like it" if len(others) > 1 else ""
        return [f"Not read: column {each.name}{more}, as another has a plainer name." for each in others[:1]]

    def check_units(self, *quantities: str) -> None:
        """Raises a ColumnsError if a quantity is named only with a unit that is not understood."""
        for quantity in quantities:
            if (named := self.named(quantity)) and not self.best(quantity):
                column = min(named, key=lambda column: column.meaning.rank)
                raise ColumnsError(_unit_question(column))

    @property
    def has_no_header(self) -> bool:
        """Words above the numbers that neither fit the columns nor name their quantities are a title."""
        table = self.table
        is_short = (
            table.unnamed or sum(map(bool, table.headers)) < np.isfinite(table.values).any(axis=0).sum()
        )
        measured = [column for column in self.columns if column.meaning.quantity not in _CHECKS_ONLY]
        return (
            bool(is_short)
            and len(measured) < 2
            and not self.named("frequency", "real", "imaginary", "modulus")
        )

    @property
    def listed(self) -> str:
        names = [quoted(header) for header in self.table.headers if header]
        if not names:
            return "Its columns have no names."
        more = " and more" if len(names) > _NAMES_LISTED else ""
        return f"Its columns are {', '.join(names[:_NAMES_LISTED])}{more}."

    def question(self, message: str) -> ColumnsError:
        """An error that shows the user the table, with as much as its header tells."""
        error = ColumnsError(message)
        quantities = {column.meaning.quantity for column in self.columns}
        best = [column for name in quantities for column in self.best(name) or self.named(name)[:1]]
        error.columns = self.shown(column for column in best if column.meaning.quantity not in _CHECKS_ONLY)
        return error

    def shown(self, used: Iterable[Column]) -> tuple[ShownColumn, ...]:
        """Every column's first rows, with the meaning of those that were used."""
        headers = self.table.headers
        meanings = {column.index: column.meaning for column in used if column.table.headers == headers}
        return tuple(
            ShownColumn(
                index + 1,
                f"{self.table.captions[index]} {header}".strip()[: 2 * _LONGEST_CELL],
                *_quantity_and_unit(meanings.get(index)),
                tuple(cell[:_LONGEST_CELL] for cell in self.table.cells(index, slice(0, _ROWS_SHOWN))),
            )
            for index, header in enumerate(headers[:_COLUMNS_SHOWN])
        )


class ShownColumn(NamedTuple):
    """How one column of a file was read.

    Attributes
    ----------
    number : int
        From 1.
    header : str
        As in the file.
    quantity : str
        As `columns` names it. Empty if the column was not used.
    unit : str
        As `columns` names it. Empty if the column was not used, or its unit is not understood.
    cells : tuple of str
        Its first rows.
    """

    number: int
    header: str
    quantity: str
    unit: str
    cells: tuple[str, ...]


class ColumnsError(InputError):
    """An `InputError` that asks which column of a file is what, or what its unit is.

    Answer it with the `columns` argument of `read_measurement` or `read_spectra`.

    Attributes
    ----------
    columns : tuple of ShownColumn
        The table's first rows, and as much as its header tells.
    """

    columns: Sequence[ShownColumn] = ()


def partner(columns: list[Column], leading: list[Column], number: int) -> Column:
    """The column that goes with a leading one: that in the same place, or else the last before it."""
    if len(columns) == len(leading):
        return columns[number]
    return [columns[0], *(column for column in columns if column.index < leading[number].index)][-1]


def _quantity_and_unit(meaning: Meaning | None) -> tuple[str, str]:
    if not meaning:
        return "", ""
    if not meaning.scale:
        return meaning.quantity, ""
    quantity = QUANTITIES[meaning.quantity]
    usual = (unit for unit, scale in quantity.usual_scales.items() if scale.has_size_of(meaning.scale))
    is_negated = meaning.scale.factor < 0 and meaning.quantity in ("imaginary", "phase")
    name = "time" if meaning.quantity == "clock" else meaning.quantity
    return f"-{name}" if is_negated else name, next(usual, meaning.unit)


def _unit_question(column: Column) -> str:
    unit = column.meaning.unit
    if unit in ("mhz", "MHZ") or unit.startswith("MOHM"):
        return f"Column {column.name} could be in milli or mega: write mHz, MHz, mOhm or MOhm."
    if " and " in unit:
        return f"The file gives column {column.name} in both {unit}. All its rows must be in one unit."
    *units, last = QUANTITIES[column.meaning.quantity].units
    return f"The unit of column {column.name} is not one such as {', '.join(units)} or {last}."

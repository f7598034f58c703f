"""Spectra in tables whose columns are named. Most instruments' text exports are such tables."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from slitpore.errors import InputError
from slitpore.support.arrays import Real
from slitpore.support.limits import quoted

from ..counts import left_out_notes
from ..source import AbsentError
from ..table import Table, tables_in_text
from . import unnamed
from .bias import bias_column_v
from .names import Meaning, meaning_of
from .sweeps import Points, complex_of, with_notes

_MAX_COLUMNS = 1000
_SIGN_MAJORITY = 4
"""By this ratio of rows the phase must contradict the sign of Z″. Noise flips a few that are near zero."""
_FORMS = (("real", "imaginary"), ("modulus", "phase"))


@dataclass(frozen=True)
class _Column:
    table: Table
    index: int
    meaning: Meaning

    def values(self) -> Real:
        values = self.table.column(self.index)
        with np.errstate(over="ignore"):
            values = (10**values if self.meaning.logarithmic else values) * self.meaning.factor
        return np.clip(values, -1e100, 1e100)


def read(text: str) -> list[Points]:
    return in_tables(tables_in_text(text))


def in_tables(tables: Sequence[Table]) -> list[Points]:
    """The spectra in the tables with fitting names, or else in those with none."""
    by_table = {table: list(_named(table)) for table in tables}
    if found := [points for spectra in by_table.values() for points in spectra]:
        used = [table for table in tables if by_table[table]]
        return with_notes(found, left_out_notes(tables, used, "whose headers name no spectrum"))
    largest = max(tables, key=lambda table: np.isfinite(table.values).sum())
    columns = _columns(largest)
    # Words above the numbers that neither fit the columns nor name a quantity are a title.
    filled = np.isfinite(largest.values).any(axis=0).sum()
    if (largest.unnamed or sum(map(bool, largest.headers)) < filled) and not set(columns) - {"sweep"}:
        return unnamed.read(tables, largest)
    raise AbsentError(f"The file holds no spectrum: {_what_is_missing(largest, set(columns))}.")


def impedance_rows(table: Table) -> NDArray[np.bool_]:
    """Which rows are points of a spectrum, and not steps at direct current."""
    columns = _columns(table)
    named = {quantity for quantity, (first, *_) in columns.items() if first.meaning.rank == 0}
    if "frequency" in named:
        return np.asarray(table.values[:, columns["frequency"][0].index] > 0)
    return np.full(len(table.values), any(set(form) <= named for form in _FORMS))


def _columns(table: Table) -> dict[str, list[_Column]]:
    """The columns that best name each quantity."""
    found: dict[str, list[_Column]] = {}
    for index, header in enumerate(table.headers[:_MAX_COLUMNS]):
        if header and (meaning := meaning_of(header)):
            found.setdefault(meaning.quantity, []).append(_Column(table, index, meaning))
    for columns in found.values():
        best = min(column.meaning.rank for column in columns)
        columns[:] = [column for column in columns if column.meaning.rank == best]
    return found


def _named(table: Table) -> Iterator[Points]:
    columns = _columns(table)
    forms = [form for form in _FORMS if set(form) <= set(columns)]
    if "frequency" not in columns or not forms:
        return
    form = min(forms, key=lambda form: max(columns[quantity][0].meaning.rank for quantity in form))
    pairs = list(zip(columns[form[0]], columns[form[1]], strict=False))
    frequencies = columns["frequency"]
    for number, (first, second) in enumerate(pairs):  # sweeps may stand side by side
        before = [column for column in frequencies if column.index < first.index] or frequencies[:1]
        own = frequencies[number] if len(frequencies) == len(pairs) else before[-1]
        if form[0] == "real":
            points = _from_parts(own.values(), first, second, columns.get("phase", [])[number : number + 1])
        else:
            points = _from_polar(own.values(), first, second)
        rows = len(table.values)
        if len(pairs) > 1:  # a shorter sweep leaves empty cells below it
            rows = max(_filled_rows(first), _filled_rows(second))
        yield replace(
            points,
            frequency_hz=points.frequency_hz[:rows],
            impedance=points.impedance[:rows],
            name=f"{table.sheet} {first.meaning.label if len(pairs) > 1 else ''}",
            labels=_labels(columns.get("sweep", []))[:rows],
            bias_v=bias_column_v(table),
        )


def _filled_rows(column: _Column) -> int:
    return max(row + 1 for row, cell in enumerate(column.table.labels(column.index)) if cell)


def _labels(columns: list[_Column]) -> list[str]:
    cells = zip(*(column.table.labels(column.index) for column in columns[:3]), strict=True)
    return [" ".join(row) for row in cells]


def _from_parts(frequency_hz: Real, real: _Column, imaginary: _Column, phases: list[_Column]) -> Points:
    units = {real.meaning.unit, imaginary.meaning.unit} - {""}
    if len(units) > 1:
        raise InputError(f"Z′ and Z″ are in different units, {' and '.join(sorted(units))}: use one.")
    # A unit written on only one of the two holds for both.
    real_values = real.values() * (1 if real.meaning.unit else abs(imaginary.meaning.factor))
    values = imaginary.values() * (1 if imaginary.meaning.unit else abs(real.meaning.factor))
    notes: tuple[str, ...] = ()
    for phase in phases:  # some versions of PSTrace write −Z″ under the name Z″, beside a true −phase
        sign_products = np.sign(phase.table.values[:, phase.index]) * np.sign(values)
        if (
            phase.meaning.factor < 0 < imaginary.meaning.factor
            and (sign_products > 0).sum() > _SIGN_MAJORITY * (sign_products < 0).sum()
        ):
            values = -values
            notes = ("The column named Z″ was read as −Z″, because the column of −phase shows it to be.",)
    return Points(frequency_hz, complex_of(real_values, values), units.pop() if units else "Ω", notes=notes)


def _from_polar(frequency_hz: Real, modulus: _Column, phase: _Column) -> Points:
    angle = phase.values()
    notes: tuple[str, ...] = ()
    if not phase.meaning.unit:
        in_degrees = np.nanmax(np.abs(angle)) > np.pi
        angle = np.radians(angle) if in_degrees else angle
        notes = (
            f"The phase has no unit. From its size it was taken as {'degrees' if in_degrees else 'radians'}.",
        )
    impedance = complex_of(modulus.values() * np.cos(angle), modulus.values() * np.sin(angle))
    return Points(frequency_hz, impedance, modulus.meaning.unit or "Ω", notes=notes)


def _what_is_missing(table: Table, quantities: set[str]) -> str:
    names = [header for header in table.headers if header]
    listed = f"Its columns are {', '.join(map(quoted, names[:6]))}{' and more' * (len(names) > 6)}"
    if {"real", "imaginary"} <= quantities or {"modulus", "phase"} <= quantities:
        return f"it has impedances but no frequency column. {listed}"
    if "frequency" in quantities:
        return f"it has frequencies, but neither Z′ and Z″ nor |Z| and phase. {listed}"
    direct = any(re.search(r"(?i)potential|voltage|current|[/(] ?m?[VA]\b", name) for name in names)
    kind = ", and looks like a voltammogram or another direct-current record" * direct
    return f"it has no frequency or impedance columns{kind}. {listed}"

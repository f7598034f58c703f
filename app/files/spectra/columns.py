"""Spectra in tables whose columns are named."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from slitpore.errors import InputError
from slitpore.support.arrays import Real

from ..columns import Column, ColumnsError, TableColumns
from ..columns.quantities import LESSER
from ..columns.table_columns import partner
from ..source import AbsentError
from .sweeps import Points, complex_of

_SIGN_MAJORITY = 4
"""By this ratio of rows the phase must contradict the sign of Z″. Noise flips a few that are near zero."""
_FORMS = (("real", "imaginary"), ("modulus", "phase"))


def is_spectrum(table: TableColumns) -> bool:
    """Whether a table names a frequency and an impedance, in units that may yet be unknown."""
    return bool(table.named("frequency")) and any(all(map(table.named, form)) for form in _FORMS)


def impedance_rows(table: TableColumns) -> NDArray[np.bool_]:
    """Which rows are points of a spectrum, and not steps at direct current."""
    named = {
        column.meaning.quantity: column for column in table.columns[::-1] if column.meaning.rank < LESSER
    }
    if _is_beside_a_curve(table):
        return np.zeros(len(table.table.values), bool)
    if "frequency" in named:
        return np.asarray(table.table.values[:, named["frequency"].index] > 0)
    return np.full(len(table.table.values), any(set(form) <= set(named) for form in _FORMS))


def _is_beside_a_curve(table: TableColumns) -> bool:
    """Whether a table's voltage is that of a longer curve, pasted beside the spectrum, and not its bias."""
    frequencies, voltages = table.best("frequency"), table.best("voltage", "working")
    if not frequencies or not voltages:
        return False
    rows = max(column.length for column in frequencies)
    starts_at_top = table.table.values[0, frequencies[0].index] > 0
    return bool(starts_at_top) and voltages[0].length > rows + 1  # the last row may only be cut short


def points_in(table: TableColumns) -> Iterator[Points]:
    """Sweeps may stand side by side."""
    form = _form(table)
    pairs = list(zip(*map(table.best, form), strict=False))
    is_beside_a_curve = _is_beside_a_curve(table)
    biases = [] if is_beside_a_curve else table.best("voltage", "working")
    firsts, frequencies = table.best(form[0]), table.best("frequency")
    phases, notes = table.best("phase"), table.passed_over_notes(form[0])
    sweeps = table.best("sweep")[:3] + table.best("run")[:2]
    labels = [" ".join(row) for row in zip(*(each.table.labels(each.index) for each in sweeps), strict=True)]
    for number, (first, second) in enumerate(pairs):
        frequency = partner(frequencies, firsts, number)
        if form[0] == "real":
            points = _from_parts(frequency.values(), first, second, phases[number : number + 1])
        else:
            points = _from_polar(frequency.values(), first, second)
        rows = len(table.table.values)
        if len(pairs) > 1 or is_beside_a_curve:  # a shorter sweep leaves empty cells below it
            rows = max(_filled_rows(first), _filled_rows(second))
        bias = [partner(biases, firsts, number)] if biases and biases[0].meaning.unit else []
        bias = [column for column in bias if not column.meaning.label or len(pairs) > 1]
        yield replace(
            points,
            frequency_hz=points.frequency_hz[:rows],
            impedance=points.impedance[:rows],
            name=f"{table.table.sheet} {first.caption if len(pairs) > 1 else ''}",
            labels=labels[:rows],
            notes=(*points.notes, *notes),
            bias_v=next((table.table.values[:, each.index] * each.scale.factor for each in bias), None),
            used=(frequency, first, second, *bias, *sweeps),
        )


def _form(table: TableColumns) -> tuple[str, str]:
    """Z′ and Z″, or |Z| and the phase: whichever is named better."""
    table.check_units("frequency")
    forms = [form for form in _FORMS if all(map(table.best, form))]
    form = min(forms, key=lambda form: max(table.best(name)[0].meaning.rank for name in form), default=None)
    if form is None or not table.best(form[0])[0].meaning.unit:  # it would share the unit that is in doubt
        table.check_units("real", "imaginary", "modulus")
    if form is None:
        table.check_units("phase")
    assert form
    return form


def _filled_rows(column: Column) -> int:
    return max(row + 1 for row, cell in enumerate(column.table.labels(column.index)) if cell)


def _unit(column: Column) -> str:
    return f"Ω {column.scale.per}".strip()


def _from_parts(frequency_hz: Real, real: Column, imaginary: Column, phases: list[Column]) -> Points:
    units = {_unit(column) for column in (real, imaginary) if column.meaning.unit}
    if len(units) > 1:
        raise ColumnsError(f"Z′ and Z″ are in different units, {' and '.join(sorted(units))}: use one.")
    # A unit written on only one of the two holds for both.
    real_values = real.values() * (1 if real.meaning.unit else abs(imaginary.scale.factor))
    values = imaginary.values() * (1 if imaginary.meaning.unit else abs(real.scale.factor))
    notes: tuple[str, ...] = ()
    for phase in phases:  # some versions of PSTrace write −Z″ under the name Z″, beside a true −phase
        sign_products = np.sign(phase.table.values[:, phase.index]) * np.sign(values)
        if (
            phase.scale.factor < 0 < imaginary.scale.factor
            and (sign_products > 0).sum() > _SIGN_MAJORITY * (sign_products < 0).sum()
            and not imaginary.meaning.is_given
        ):
            values = -values
            notes = ("The column named Z″ was read as −Z″, because the column of −phase shows it to be.",)
    return Points(frequency_hz, complex_of(real_values, values), units.pop() if units else "Ω", notes=notes)


def _from_polar(frequency_hz: Real, modulus: Column, phase: Column) -> Points:
    angle = phase.values()
    notes: tuple[str, ...] = ()
    if not phase.meaning.unit:
        in_degrees = np.nanmax(np.abs(angle)) > np.pi
        angle = np.radians(angle) if in_degrees else angle
        notes = (
            f"The phase has no unit. From its size it was taken as {'degrees' if in_degrees else 'radians'}.",
        )
    impedance = complex_of(modulus.values() * np.cos(angle), modulus.values() * np.sin(angle))
    return Points(frequency_hz, impedance, _unit(modulus), notes=notes)


def refusal(table: TableColumns) -> InputError:
    if any(all(map(table.named, form)) for form in _FORMS):
        reason = "it has impedances but no frequency column"
    elif table.named("frequency"):
        reason = "it has frequencies, but neither Z′ and Z″ nor |Z| and phase"
    elif table.named("voltage", "working", "current"):
        reason = "it has no frequency column, and looks like a voltammogram or another direct-current record"
    else:
        reason = "it has no frequency or impedance columns"
    return AbsentError(f"The file holds no spectrum: {reason}. {table.listed}")

"""Spectra in tables with no header: frequency, Z′ and Z″. Logarithmic steps identify the frequency."""

import math
from collections.abc import Sequence

import numpy as np

from slitpore.support.arrays import Real

from ..columns import Column
from ..columns.meanings import Meaning
from ..columns.quantities import Scale
from ..counts import left_out_notes
from ..source import AbsentError
from ..table import Table
from .sweeps import Points, complex_of

_MAX_UNEVENNESS = 0.6
"""Loose, since frequencies that are rounded or chosen by hand (1, 2, 5, 10) do not step by one ratio."""
_FIRST_COLUMN_BONUS = 0.15
"""The −Z″ of a capacitor steps as evenly as the frequency, so a near tie goes to the first column."""
_MIN_SHARE_IN_ONE_DIRECTION = 0.45
"""Of the steps. Just under half, so that a sweep down and up again passes."""


def read(tables: Sequence[Table], largest: Table) -> list[Points]:
    """The largest table, and any other that is laid out like it."""
    columns = [index for index, values in enumerate(largest.values.T[:20]) if _holds_data(values)]
    unevenness = {index: _unevenness(largest.values[:, index]) for index in columns}
    frequency = min(
        columns,
        key=lambda index: unevenness[index] - (_FIRST_COLUMN_BONUS if index == columns[0] else 0),
        default=0,
    )
    parts = [index for index in columns if index != frequency]
    if (
        len(parts) < 2
        or unevenness[frequency] > _MAX_UNEVENNESS
        or (len(parts) > 2 and not _is_modulus(largest, parts))
    ):
        raise AbsentError(
            "The file holds no spectrum that can be told without a header: its columns are not simply a "
            "frequency sweep, Z′ and Z″."
        )
    if np.nanmedian(largest.values[:, parts[0]]) < 0 < np.nanmedian(largest.values[:, parts[1]]):
        parts[:2] = parts[1], parts[0]  # Z′ is not negative
    note = (
        f"The file has no header. Columns {frequency + 1}, {parts[0] + 1} and {parts[1] + 1} were taken as "
        "frequency in Hz, Z′ and Z″ in Ω, with Z″ negative where capacitive."
    )
    alike = [
        table
        for table in tables
        if table is largest
        or (
            table.headers == largest.headers
            and len(table.values) > 2
            and _unevenness(table.values[:, frequency]) <= _MAX_UNEVENNESS
        )
    ]
    notes = (note, *left_out_notes(tables, alike, "which are laid out otherwise"))
    return [
        Points(
            table.values[:, frequency],
            complex_of(table.values[:, parts[0]], table.values[:, parts[1]]),
            name=table.sheet,
            notes=notes,
            sign_assumed=True,
            used=tuple(
                Column(table, index, Meaning(quantity, Scale(1.0)))
                for index, quantity in zip(
                    (frequency, *parts), ("frequency", "real", "imaginary"), strict=False
                )
            ),
        )
        for table in alike
    ]


def _holds_data(values: Real) -> bool:
    """Neither text nor a count of the rows."""
    counts = len(values) > 3 and values[0] in (0, 1) and (values[1:] == values[:-1] + 1).all()
    return bool(np.isfinite(values).mean() > 0.5 and not counts)


def _unevenness(values: Real) -> float:
    """The relative scatter of the logarithmic steps.

    Infinite for what cannot be a frequency, such as time.
    """
    if (values < 0).any() or not (values := values[values > 0]).size:
        return math.inf
    if len(values) < 4:
        return 0.0
    ratios = np.diff(np.log(values))
    if (
        max((ratios > 0).mean(), (ratios < 0).mean()) < _MIN_SHARE_IN_ONE_DIRECTION
        or np.ptp(np.log(values)) < 1
    ):
        return math.inf
    geometric, arithmetic = (_scatter(np.abs(steps[steps != 0])) for steps in (ratios, np.diff(values)))
    return geometric if geometric < arithmetic else math.inf


def _scatter(steps: Real) -> float:
    """The median absolute deviation, relative to the median."""
    typical = np.median(steps)
    return float(np.median(np.abs(steps - typical)) / typical)


def _is_modulus(table: Table, parts: list[int]) -> bool:
    """Whether a later column is the modulus of the first two, which shows them to be Z′ and Z″."""
    with np.errstate(over="ignore", invalid="ignore"):
        modulus = np.hypot(*table.values[:, parts[:2]].T)
        modulus[modulus == 0] = np.nan
        return any(
            np.isclose(table.values[:, index], modulus, rtol=0.01, atol=0).mean() > 0.8 for index in parts[2:]
        )

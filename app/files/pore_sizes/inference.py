"""What the other columns of a table tell about one whose header leaves something open."""

import re
from dataclasses import replace

import numpy as np

from slitpore.electrode.sizes import M2_PER_CM3_NM

from ..table import Table
from .columns import Columns
from .headers import CHOICES, SHARE, Reading

_AREA_SLOPE = re.compile(r"(?i)d[sa] ?/ ?d[wd]\b")
_SUM = re.compile(r"(?i)(?:total|sum|summe|gesamt)\b")
_PER_NM = {"nm": 1, "angstrom": 10}
_SHAPE_FACTOR = 2.5
"""How far from a slit's the ratio of area to volume may be. A cylinder's is twice as large."""
_COARSE = 0.01
"""By how much a slope's integral must miss the cumulative volume for that to be read instead."""


def without_sum_row(columns: Columns, table: Table) -> Columns:
    """A last row named "Total" is no pore. It states the total of incremental volumes."""
    if not np.isnan(table.values[-1, 0]) or not _SUM.match(table.labels(0)[-1]):
        return columns
    total = float(columns.volumes[-1])
    states = columns.told.form == "incremental" and columns.told.volume_unit == "cm3/g" and total > 0
    return replace(
        columns,
        widths=columns.widths[:-1],
        volumes=columns.volumes[:-1],
        stated_cm3_g=total if states else None,
    )


def with_width_unit(found: list[Columns], table: Table) -> list[Columns]:
    """SAIEUS names no units, but a slit's width is twice its volume over its area."""
    areas = [index for index, header in enumerate(table.headers) if _AREA_SLOPE.match(header)]
    slopes = [columns for columns in found if columns.told.form == "dv/dw" and not columns.told.width_unit]
    if len(areas) != 1 or len(slopes) != 1 or slopes[0].told.volume_unit not in (None, "cm3/g"):
        return found
    with np.errstate(all="ignore"):
        ratios = slopes[0].widths * table.values[:, areas[0]] / (M2_PER_CM3_NM * slopes[0].volumes)
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    for unit, per_nm in _PER_NM.items():
        if len(ratios) and 1 / _SHAPE_FACTOR < np.median(ratios) / per_nm < _SHAPE_FACTOR:
            note = f"The ratio of area to volume points to sizes in {CHOICES['width_unit'][unit]}."
            return [
                replace(old, told=old.told._replace(width_unit=unit), notes=(*old.notes, note))
                if old.width_name == slopes[0].width_name
                else old
                for old in found
            ]
    return found


def with_cumulative(found: list[Columns]) -> list[Columns]:
    """A bare "Pore Volume" that only rises or falls, by about the integral of a slope, is cumulative."""
    bare = [columns for columns in found if columns.told.form is None and columns.told.volume_unit != SHARE]
    slopes = [columns for columns in found if str(columns.told.form).startswith("dv/")]
    if len(bare) != 1 or not slopes or not bare[0].has_widths_of(slopes[0]):
        return found
    volumes = bare[0].volumes[np.isfinite(bare[0].volumes)]
    if not ((volumes[1:] >= volumes[:-1]).all() or (volumes[1:] <= volumes[:-1]).all()):
        return found
    cumulative = replace(bare[0], told=bare[0].told._replace(form="cumulative"))
    # The totals do not depend on the unit of the sizes, which the user may have yet to give.
    given = Reading(cumulative.told.width_unit or "angstrom", cumulative.told.size or "width")
    total, integral = cumulative.total_cm3_g(given), min(slopes, key=lambda c: c.rank).total_cm3_g(given)
    if not (total and integral and 1 / 3 < integral / total < 3):
        return found
    cumulative = replace(cumulative, last_resort=abs(integral / total - 1) <= _COARSE)
    return [cumulative if columns is bare[0] else columns for columns in found]


def with_totals(found: list[Columns]) -> list[Columns]:
    """Where the text states no total, a table's one cumulative column does so for its other forms."""
    forms = [columns.told.form for columns in found]
    if forms.count("cumulative") != 1 or len(set(forms)) < len(forms):
        return found
    cumulative = found[forms.index("cumulative")]
    total = cumulative.total_cm3_g(Reading()) if cumulative.told.volume_unit != SHARE else None
    return [
        replace(columns, cumulative_cm3_g=total)
        if columns.told.form and columns.has_widths_of(cumulative) and columns is not cumulative
        else columns
        for columns in found
    ]

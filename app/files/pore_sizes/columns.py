"""One distribution as it stands in a file, and how it becomes nm and cm³/g."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from slitpore.electrode import PoreTable
from slitpore.errors import InputError
from slitpore.support.arrays import Mask, Real
from slitpore.support.limits import one_of, quoted

from . import headers
from .headers import CHOICES, CM3_G, NM, SHARE, Reading
from .link import ShareTable

_AGREEMENT = 0.02
"""The relative difference from a stated total that rounding and numerical integration can explain."""
_MAX_NEGATIVE_SHARE = 0.05
"""Fits leave a little negative volume as noise. More suggests that the column is not a volume."""
_LARGEST_NUMBER = 1e100
_PLAUSIBLE_CM3_G = 10
"""Well above the pore volume of any electrode carbon."""
_QUESTIONS = {
    "width_unit": "the unit of the pore sizes",
    "size": "whether the sizes are widths or half-widths",
    "form": "what form the volumes have",
    "volume_unit": "the unit of the volumes",
}


@dataclass(frozen=True, eq=False)
class Columns:
    """A column of volumes with its column of widths, as they stand in the file."""

    title: str
    width_name: str
    volume_name: str
    widths: Real
    volumes: Real
    told: Reading
    """The units and the form, as far as the header states them."""
    method: str = ""
    notes: tuple[str, ...] = ()
    unread_rows: int = 0
    """Rows of the table in which neither column has a number."""
    stated_cm3_g: float | None = None
    """The total in the text of the report."""
    cumulative_cm3_g: float | None = None
    """The total of a cumulative column beside this one."""
    last_resort: bool = False
    """Whether to rank it below every column of known form."""

    @property
    def rank(self) -> int:
        """Instruments write one distribution in several forms. The first are nearest to what they fitted."""
        return [*CHOICES["form"], None].index(None if self.last_resort else self.told.form)

    def has_widths_of(self, other: Columns) -> bool:
        return np.array_equal(self.widths, other.widths, equal_nan=True)

    def total_cm3_g(self, given: Reading) -> float | None:
        """None if it cannot be read."""
        with suppress(InputError):
            if all(reading := self.reading(given)):
                return float(self._table(reading).volume_below_cm3_g(np.inf))
        return None

    @property
    def label(self) -> str:
        return f"{quoted(self.volume_name)} against {quoted(self.width_name)}"

    def reading(self, given: Reading) -> Reading:
        """What the user gave, or else the header. Volumes with no unit are in cm³/g if that is plausible."""
        reading = Reading._make(
            told if value is None else one_of(part.replace("_", " ").capitalize(), value, CHOICES[part])
            for part, value, told in zip(Reading._fields, given, self.told, strict=True)
        )
        if reading.volume_unit or headers.has_other_unit(self.volume_name):
            return reading
        usual = reading._replace(volume_unit="cm3/g")
        if all(usual):
            with suppress(InputError):  # a fault of another kind, which reading names
                # In mm³/g, even volumes a thousand times too large are within a table's limit.
                table = self._table(reading._replace(volume_unit="mm3/g"))
                if 1e3 * table.volume_below_cm3_g(np.inf) > _PLAUSIBLE_CM3_G:
                    return reading
        return usual

    def read(self, given: Reading) -> tuple[PoreTable, list[str]]:
        """The distribution, and notes: first how it was read, then what was changed or left out."""
        reading = self.reading(given)
        if open_parts := [_QUESTIONS[part] for part, value in reading._asdict().items() if value is None]:
            raise InputError(f"The header does not tell {', or '.join(open_parts)}.")
        table = self._table(reading)
        shown = Reading._make(CHOICES[part][value] for part, value in reading._asdict().items())
        width_unit = CHOICES["width_unit"][self._per(reading)]
        per = f" per {width_unit}" if reading.form in ("dv/dw", "dv/dr") else ""
        notes = [
            f"Read {quoted(self.width_name)} as {shown.size} in {shown.width_unit}, and "
            f"{quoted(self.volume_name)} as {shown.form} volume in {shown.volume_unit}{per}.",
            *self.notes,
        ]
        if not given.volume_unit and not self.told.volume_unit:
            notes.append("The header gives no unit of volume, so cm³/g was taken.")
        rows = self.unread_rows + (np.isfinite(self.widths) | np.isfinite(self.volumes)).sum()
        if skipped := int(rows - self._usable.sum()):
            notes.append(f"Rows without both a positive width and a volume were left out: {skipped}.")
        if negative := int((self.volumes[self._usable] < 0).sum()):
            notes.append(f"Slightly negative volumes were taken as zero: {negative}.")
        return table, notes + ([] if reading.volume_unit == SHARE else self._checked(table))

    def _checked(self, table: PoreTable) -> list[str]:
        """A note on how the reading compares with the file's own total."""
        total, stated = float(table.volume_below_cm3_g(np.inf)), self.stated_cm3_g or self.cumulative_cm3_g
        if not stated:
            return []
        if abs(total / stated - 1) <= _AGREEMENT:
            return [f"That agrees with the file's total of {stated:g} cm³/g."] if self.stated_cm3_g else []
        source = "the file states a total of" if self.stated_cm3_g else "its cumulative column reaches"
        return [
            f"The rows hold {total:.4g} cm³/g, but {source} {stated:.4g}. Check the units and the form, and "
            "whether rows are missing or some pores lie outside them."
        ]

    @property
    def _usable(self) -> Mask:
        return (self.widths > 0) & np.isfinite(self.volumes)

    def _per(self, reading: Reading) -> str:
        """The unit of length in dV/dw: that of the widths, unless the header gives it another."""
        own = headers.length_unit(self.volume_name)
        return str(reading.width_unit if own in (None, self.told.width_unit) else own)

    def _table(self, reading: Reading) -> PoreTable:
        widths, volumes = self.widths[self._usable], self.volumes[self._usable]
        if not len(widths):
            raise InputError(f"No row has a positive number in {quoted(self.width_name)} and a volume.")
        if (largest := max(widths.max(), np.abs(volumes).max())) > _LARGEST_NUMBER:
            raise InputError(f"The number {largest:g} is too large for a pore size or a volume.")
        if -volumes[volumes < 0].sum() > _MAX_NEGATIVE_SHARE * volumes[volumes > 0].sum():
            raise InputError(
                f"{quoted(self.volume_name)} falls to {volumes.min():g}, but no volume is negative."
            )
        per_nm = 1 / NM[self._per(reading)]
        form, factor = {
            "dv/dw": ("dv/dw", per_nm),
            "dv/dr": ("dv/dw", per_nm / 2),
            "dv/dlnw": ("dv/dlogw", math.log(10)),
        }.get(str(reading.form), (str(reading.form), 1))
        widths_nm = widths * NM[str(reading.width_unit)] * (2 if reading.size == "half-width" else 1)
        if reading.volume_unit == SHARE:
            return _shares(widths_nm, volumes.clip(0), form)
        return PoreTable(widths_nm, volumes.clip(0) * factor * CM3_G[str(reading.volume_unit)], form)


def _shares(widths_nm: Real, volumes: Real, form: str) -> ShareTable:
    # Counts or percentages would be past a table's limit of volume.
    rough = PoreTable(
        widths_nm, volumes / ((volumes.sum() if form == "incremental" else volumes.max()) or 1), form
    )
    return ShareTable(rough.widths_nm, rough.volumes / rough.volume_below_cm3_g(np.inf), form)

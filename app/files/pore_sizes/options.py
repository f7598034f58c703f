"""Reads a distribution for scripts and commands: what the header leaves open must be given as options."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from slitpore.electrode import PoreTable, scaled
from slitpore.errors import InputError
from slitpore.support import limits

from .. import typed
from ..text import read_bytes
from .headers import CHOICES, Reading
from .link import NamedTable, ShareTable
from .reader import read_size_file


def read_pore_sizes(
    path: str | Path,
    *,
    column: int | None = None,
    width_unit: str | None = None,
    size: str | None = None,
    form: str | None = None,
    volume_unit: str | None = None,
    scale_volume: float | None = None,
    scale_area: float | None = None,
) -> NamedTable:
    """The pore-size distribution in a file from gas adsorption or a simulation.

    The options override the file's header, and are needed only where it does not tell.

    Parameters
    ----------
    path : str or Path
        A table or an instrument's report, as text or a workbook, of up to 20 MB and 100,000 rows.
    column : int, optional
        Which of several distributions to read, from 1. A note or the error lists them.
    width_unit : {"nm", "angstrom", "um"}, optional
        The unit of the sizes.
    size : {"width", "half-width"}, optional
        Whether the sizes are whole widths or diameters, or else half-widths or radii.
    form : {"incremental", "cumulative", "dv/dw", "dv/dr", "dv/dlogw", "dv/dlnw"}, optional
        What a volume is: that in pores of the row's width, that in all narrower pores, or that per unit of
        width, per unit of half-width, per decade or per factor of e.
    volume_unit : {"cm3/g", "mm3/g", "m3/kg", "share"}, optional
        The unit of the volumes. With none, they are in cm³/g if they add up to at most 10.
    scale_volume : float, optional
        The pore volume to scale to, from 10⁻⁶ to 100 cm³/g. A file of shares needs this or `scale_area`.
    scale_area : float, optional
        The surface area to scale to, from 0.01 to 10,000 m²/g.

    Returns
    -------
    NamedTable
        The distribution as `table`, with `notes` on how it was read.

    Raises
    ------
    InputError
        If the file holds no distribution that can be read, an option is needed or not valid, or both scales
        are given.
    OSError
        If the file cannot be opened.
    """
    options = Reading(width_unit, size, form, volume_unit)._asdict() | {"column": column}
    named = read_with_options(path, options | {"scale_volume": scale_volume, "scale_area": scale_area}, str)
    if scale_volume is None and scale_area is None:
        return named
    table = scaled(named.table, area_m2_g=scale_area, volume_cm3_g=scale_volume)
    assert isinstance(table, PoreTable)
    return named._replace(table=table)


def read_with_options(
    path: str | Path, options: Mapping[str, Any], spell: Callable[[str], str]
) -> NamedTable:
    """`spell` gives an option's name as the user would write it."""
    file = read_size_file(read_bytes(path))
    index, labels = file.obvious, "; ".join(file.labels)
    if options["column"] is not None:
        index = (
            int(typed.number(options["column"], limits.Range("Column", 1, len(file.columns), whole=True))) - 1
        )
    if index is None:
        raise InputError(f"There is more than one distribution. Choose with {spell('column')} {labels}.")
    columns = file.columns[index]
    reading = columns.reading(given := Reading._make(options[key] for key in Reading._fields))
    try:
        table, notes = columns.read(given)
    except InputError as error:
        needed = [
            f"{spell(key)} {'|'.join(CHOICES[key])}" for key, value in reading._asdict().items() if not value
        ]
        raise InputError(f"{error} Give {' and '.join(needed)}." if needed else str(error)) from None
    if isinstance(table, ShareTable) and options["scale_volume"] is None and options["scale_area"] is None:
        raise InputError(
            f"The volumes are only shares of a total. Give the pore volume in cm³/g with "
            f"{spell('scale_volume')}, or the surface area in m²/g with {spell('scale_area')}."
        )
    if len(file.columns) > 1 and options["column"] is None:
        notes.append(f"{spell('column')} chooses among {labels}.")
    return NamedTable(str(path), table, tuple(notes))

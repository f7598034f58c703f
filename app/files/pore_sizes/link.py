"""A distribution as text short enough for a link: a version, a dot, and deflated JSON in base 64."""

import base64
import json
import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from slitpore.electrode import PoreTable
from slitpore.errors import InputError
from slitpore.support import limits

_VERSION = "1"
_LONGEST_LINK = 2000
_SHARES = "shares"
_THINNED_ROWS = 150
_MOST_UNPACKED_BYTES = 100_000


class ShareTable(PoreTable):
    """A `PoreTable` whose volumes add up to 1. It is of use only once it is scaled to a total.

    Parameters
    ----------
    widths_nm : array_like
        The pore widths, in nm.
    volumes : array_like
        The share of the volume at each width, in the given form.
    form : str, default "incremental"
        How the volumes are given, as for a `PoreTable`.

    Raises
    ------
    InputError
        If a `PoreTable` would refuse the rows.
    """


class NamedTable(NamedTuple):
    """A pore-size distribution with its name, and notes on how it was read.

    Attributes
    ----------
    name : str
        The file's name or path.
    table : PoreTable
        The distribution, as an `Electrode` takes it.
    notes : tuple of str
        Plain sentences: how it was read, and what was changed or left out.
    """

    name: str
    table: PoreTable
    notes: tuple[str, ...]


def table_to_link(named: NamedTable) -> str:
    """A distribution as text for a link's ``pore_table``.

    Parameters
    ----------
    named : NamedTable
        The distribution. If it is too long, it is thinned to at most 150 cumulative rows, with a note.

    Returns
    -------
    str
        A version, a dot, and compressed JSON in URL-safe base 64. The numbers have six digits.
    """
    rows = len(named.table.widths_nm)
    if rows < 2000 and len(text := _packed(named)) <= _LONGEST_LINK:
        return text
    table = _thinned(named.table)
    note = f"To fit in a link, its {rows:,} rows are kept as a cumulative curve of {len(table.widths_nm)}."
    return _packed(NamedTable(named.name, table, (*named.notes, note)))


def _packed(named: NamedTable) -> str:
    table = named.table
    numbers = [" ".join(f"{value:.6g}" for value in column) for column in (table.widths_nm, table.volumes)]
    content = [named.name[: limits.MAX_NAME_LENGTH], named.notes, table.form, *numbers]
    if isinstance(table, ShareTable):
        content.append(_SHARES)
    packed = zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 9)
    return f"{_VERSION}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def _thinned(table: PoreTable) -> PoreTable:
    """Fewer rows, evenly spaced in volume plus ln(width). The last holds all pores past the width limit."""
    rows_nm = table.widths_nm
    widths_nm = np.union1d(rows_nm, rows_nm[-1:].clip(max=limits.WIDTH_NM.high))
    if table.form == "incremental":  # a row's volume lies on both sides of it
        widths_nm = np.sqrt(np.append(rows_nm[0] * 0.999, rows_nm) * np.append(rows_nm, rows_nm[-1]))
    volumes = table.volume_below_cm3_g(widths_nm)
    last = max(int(np.searchsorted(widths_nm, limits.WIDTH_NM.high, "right")), 1)
    along = (volumes / volumes[-1] + np.log(widths_nm) / 10)[:last]
    kept = np.union1d(
        np.searchsorted(along, np.linspace(along[0], along[-1], _THINNED_ROWS - 1)), [len(volumes) - 1]
    )
    return type(table)(widths_nm[kept], volumes[kept], "cumulative")


@lru_cache(maxsize=16)
def table_from_link(text: str) -> NamedTable:
    """The distribution in a link's ``pore_table``.

    Parameters
    ----------
    text : str
        As `table_to_link` gives it.

    Returns
    -------
    NamedTable
        Its table is a `ShareTable` if its volumes are shares.

    Raises
    ------
    InputError
        If the text is damaged, or of a newer version.
    """
    version, _, packed = text.partition(".")
    try:
        if version != _VERSION:
            raise ValueError
        data = zlib.decompressobj().decompress(base64.urlsafe_b64decode(packed), _MOST_UNPACKED_BYTES)
        name, notes, form, widths, volumes, *marks = json.loads(data)
        if marks not in ([], [_SHARES]):
            raise ValueError
        table = (ShareTable if marks else PoreTable)(widths.split(), volumes.split(), form)
        return NamedTable(str(name)[: limits.MAX_NAME_LENGTH], table, tuple(str(n)[:300] for n in notes[:8]))
    except ValueError, TypeError, AttributeError, LookupError, RecursionError, zlib.error:
        raise InputError(
            "The pore-size distribution in this link is cut short or too new. Open its file again."
        ) from None

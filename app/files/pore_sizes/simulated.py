"""Distributions that Zeo++ and PoreBlazer compute from a structure: diameters in Å, and shares of volume."""

import re
from collections.abc import Sequence

import numpy as np

from ..table import Table
from .columns import Columns
from .headers import SHARE, Reading

_ZEO_HEADERS = ("bin", "count", "cumulative_dist", "derivative_dist")
_SLOPE_AGAINST_DIAMETER = re.compile(r"dv\(d\)/dd\)? vs\.? d\b")
_CUMULATIVE = Reading("angstrom", "width", "cumulative", SHARE)
_SLOPE = _CUMULATIVE._replace(form="dv/dw")
_HEAD_CHARACTERS = 500
_NORMALISATION_TOLERANCE = 0.02
"""How far from 1 the rectangle rule may put the integral of a normalised distribution."""


def simulated_columns(text: str, tables: Sequence[Table]) -> list[Columns]:
    """The file's distribution, if one of these programs wrote it."""
    table = max(tables, key=lambda table: len(table.values))
    if tuple(header.lower() for header in table.headers) == _ZEO_HEADERS:
        # A bin is named by its lower edge, and the cumulative share is that of all wider pores.
        return [Columns("Zeo++", "Bin", table.headers[2], table.column(0), table.column(2), _CUMULATIVE)]
    if table.values.shape[1] != 2:
        return []
    head = text[:_HEAD_CHARACTERS].lower()
    widths, volumes = table.values.T
    if "cumulative accessible volume distribution" in head:
        return [Columns("PoreBlazer", "d(probe)", "Volume Fraction", widths, volumes, _CUMULATIVE)]
    if not _SLOPE_AGAINST_DIAMETER.search(head):
        return []
    with np.errstate(all="ignore"):
        is_normalised = abs(np.nansum(np.diff(widths) * volumes[1:]) - 1) < _NORMALISATION_TOLERANCE
    known = is_normalised or "derivative distribution function" in head
    return [
        Columns("", "d", "-dV(d)/dd", widths, volumes, _SLOPE if known else Reading(None, "width", "dv/dw"))
    ]

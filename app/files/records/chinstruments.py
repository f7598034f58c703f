"""CH Instruments' text exports: settings such as `Scan Rate (V/s) = 0.05`, then a table of two columns."""

import re
from dataclasses import replace

import numpy as np

from slitpore.support.arrays import Real

from ..source import Source
from ..table.dialect import SPACES, Dialect
from . import columns
from .rows import Rows, times_of_scan

_HEAD = 10_000
_TIME_ROUNDING = 1e-3
"""Times may be written with only four digits."""


def read(source: Source) -> Rows:
    rows = columns.in_tables(source.tables)
    head = source.text[:_HEAD]
    if rows.times_s is None and (rate_v_s := _setting(head, "Scan Rate (V/s)")):
        note = f"The times follow from the header's scan rate of {1e3 * rate_v_s:g} mV/s."
        return replace(rows, times_s=times_of_scan(rows.voltage_v, rate_v_s), notes=(*rows.notes, note))
    if rows.times_s is not None and (step_s := _setting(head, "Data Storage Interval (s)")):
        rows = replace(rows, times_s=_unrounded(rows.times_s, step_s))
    anodic_a, cathodic_a = (_setting(head, f"{kind} Current (A)") for kind in ("Anodic", "Cathodic"))
    if rows.current_a is None and (anodic_a or cathodic_a):
        note = f"The header gives an anodic current of {anodic_a:g} A and a cathodic one of {cathodic_a:g} A."
        return replace(rows, notes=(*rows.notes, note))
    return rows


def _setting(head: str, name: str) -> float:
    """The absolute value of a setting, or 0 if the header lacks it."""
    found = re.search(rf"{re.escape(name)} *= *[+-]?(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)", head, re.IGNORECASE)
    value = Dialect(SPACES).number(found[1]) if found else 0.0
    return value if 1e-15 < value < 1e15 else 0.0


def _unrounded(times_s: Real, step_s: float) -> Real:
    """Restores even steps where rounding has made some of the times equal. Other times stay as they are."""
    even_s = times_s[0] + step_s * np.arange(len(times_s))
    rounded = (times_s[1:] == times_s[:-1]).any() and np.allclose(
        times_s, even_s, rtol=_TIME_ROUNDING, atol=0
    )
    return even_s if rounded else times_s

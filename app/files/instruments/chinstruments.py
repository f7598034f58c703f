"""CH Instruments' text exports: settings such as `Scan Rate (V/s) = 0.05`, then a table of two columns."""

import re
from dataclasses import replace

import numpy as np

from ..source import InstrumentFile
from ..table import Table
from ..table.dialect import SPACES, Dialect
from .contents import Contents

_HEAD = 10_000
_TIME_ROUNDING = 1e-3
"""Times may be written with only four digits."""


def read(source: InstrumentFile) -> Contents:
    head = source.text[:_HEAD]
    step_s = _setting(head, "Data Storage Interval (s)")
    anodic_a, cathodic_a = (_setting(head, f"{kind} Current (A)") for kind in ("Anodic", "Cathodic"))
    return Contents(
        [_unrounded(table, step_s) if step_s else table for table in source.tables],
        rate_v_s=_setting(head, "Scan Rate (V/s)"),
        current_a=cathodic_a or anodic_a,
        charge_current_a=anodic_a,
    )


def _setting(head: str, name: str) -> float | None:
    """The absolute value of a setting, if the header has it."""
    found = re.search(rf"{re.escape(name)} *= *[+-]?(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)", head, re.IGNORECASE)
    value = Dialect(SPACES).number(found[1]) if found else 0.0
    return value if 1e-15 < value < 1e15 else None


def _unrounded(table: Table, step_s: float) -> Table:
    """Restores even steps where rounding has made some of the times equal. Other times stay as they are."""
    times_s = table.values[:, 0]
    even_s = times_s[0] + step_s * np.arange(len(times_s))
    is_rounded = table.headers[0].startswith("Time") and (times_s[1:] == times_s[:-1]).any()
    if is_rounded and np.allclose(times_s, even_s, rtol=_TIME_ROUNDING, atol=0):
        return replace(table, values=np.column_stack([even_s, table.values[:, 1:]]))
    return table

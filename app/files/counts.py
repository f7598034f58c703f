"""Notes on rows that a file states or holds, but that were not read."""

import re
from collections import Counter
from collections.abc import Sequence

from .table import Table, rows_left_out

_SEARCHED_CHARACTERS = 500_000


def count_notes(stated: float | None, found: int) -> tuple[str, ...]:
    """A note if a file holds another number of points than it states."""
    if stated is None or not stated > 0 or stated == found:
        return ()
    cause = "It may be cut short, or the run stopped early." if found < stated else "All were read."
    return (f"The file states {stated:,.0f} points but holds {found:,}. {cause}",)


def stated_count(pattern: str, text: str) -> int | None:
    """The number in the last line of a file's head that fits the pattern."""
    found = re.findall(pattern, text[:_SEARCHED_CHARACTERS], re.MULTILINE | re.IGNORECASE)
    return int(found[-1]) if found else None


def drop_reasons(dropped: Counter[str]) -> str:
    """The number of rows dropped for each reason, as a phrase. Empty if none were."""
    return ", ".join(f"{count:,} {reason}" for reason, count in dropped.items() if count > 0)


def dropped_notes(dropped: Counter[str]) -> tuple[str, ...]:
    rows = dropped.total()
    return (f"Dropped {_counted(rows)}: {drop_reasons(dropped)}.",) if rows else ()


def left_out_notes(tables: Sequence[Table], read: Sequence[Table], why: str) -> tuple[str, ...]:
    rows = rows_left_out(tables, read)
    return (f"Left out {_counted(rows)} of other tables, {why}.",) if rows else ()


def _counted(rows: int) -> str:
    return "1 row" if rows == 1 else f"{rows:,} rows"

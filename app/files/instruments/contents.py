"""What a file holds, once its instrument's layout is out of the way."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..table import Table


@dataclass(frozen=True)
class Contents:
    tables: Sequence[Table]
    notes: tuple[str, ...] = ()
    rate_v_s: float | None = None
    current_a: float | None = None
    charge_current_a: float | None = None
    at_rest: bool = False
    """These four are the instrument's settings, where its header has them."""

"""Fills the τ tables that users are looking at, while the server is idle."""

import logging
import threading
import time
from dataclasses import dataclass, field

from ..runtime.cache import is_cached
from ..runtime.cache.shared import shared_cache
from ..runtime.idle import wait_until_idle
from .requests import PoreRequest
from .tau_table import ROWS_MV, WIDEST_GAP_MV, TauTable, row

log = logging.getLogger(__name__)

_MOST_TABLES = 12  # enough for four DFTs and six pins
_START_DELAY_S = 4  # starting any sooner would take a core from a browser that is loading the scripts
_TURN = "tau-table:turn"  # the cache key that the one worker which is filling has claimed
_ASK_FOR_TURN_EVERY_S = 0.5


def _spacing_mv(row_mv: int) -> int:
    """Of the coarsest grid that has this row. The coarsest of all gives a curve at every voltage."""
    if row_mv == ROWS_MV[-1]:
        return WIDEST_GAP_MV
    spacing_mv = WIDEST_GAP_MV
    while (row_mv - ROWS_MV[0]) % spacing_mv:
        spacing_mv //= 2
    return spacing_mv


@dataclass
class _PendingRows:
    user_mv: float = 0.0
    rows_mv: set[int] = field(default_factory=lambda: set(ROWS_MV))


class RowQueue:
    """A priority queue of the table rows that this process has yet to compute."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._by_table: dict[TauTable, _PendingRows] = {}  # the one looked at last comes last

    def add(self, case: PoreRequest, wide: bool = False) -> None:
        table = TauTable.of(case, wide)
        with self._changed:
            self._by_table[table] = pending = self._by_table.pop(table, None) or _PendingRows()
            pending.user_mv = 1000 * case.voltage_v
            if len(self._by_table) > _MOST_TABLES:
                del self._by_table[next(iter(self._by_table))]
            self._changed.notify()

    def wait(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._by_table)

    def take(self) -> tuple[TauTable, int]:
        """The next row: coarse before fine, then the newest table, then the nearest to its user's voltage."""
        with self._changed:
            *_, row_mv, table = min(
                (-_spacing_mv(row_mv), -recency, abs(row_mv - pending.user_mv), row_mv, table)
                for recency, (table, pending) in enumerate(self._by_table.items())
                for row_mv in pending.rows_mv
            )
            rows_mv = self._by_table[table].rows_mv
            rows_mv.remove(row_mv)
            if not rows_mv:
                del self._by_table[table]
        return table, row_mv


rows_to_fill = RowQueue()


def _fill(table: TauTable, row_mv: int) -> None:
    """The web workers take turns, so that idle work never uses more than one core."""
    cache = shared_cache()
    while not is_cached(row, table, row_mv):
        if cache.claim(_TURN):
            try:
                row(table, row_mv, progress=lambda _: wait_until_idle())
            finally:
                cache.release(_TURN)
            return
        time.sleep(_ASK_FOR_TURN_EVERY_S)
        wait_until_idle()


def _fill_for_ever() -> None:
    time.sleep(_START_DELAY_S)
    while True:
        rows_to_fill.wait()
        try:
            wait_until_idle()
            _fill(*rows_to_fill.take())
        except Exception as error:  # the exact curve will tell the user what is wrong
            log.error("Filling a τ table met an unexpected error.", exc_info=error)
            time.sleep(_ASK_FOR_TURN_EVERY_S)


def start_filling() -> None:
    """Begins with the default view's table. Call it once in each web process, after any fork."""
    rows_to_fill.add(PoreRequest.parse({}))
    threading.Thread(target=_fill_for_ever, name="tau-table", daemon=True).start()

"""Lets slow work share a web server's process with work that somebody's hand is waiting on.

Slow work is done a slice at a time, by one thread, and only while nothing urgent runs. Its states stay in
the cache, so asking again carries on. Work that is no longer asked for is thereby dropped.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_SLICE_S = 0.3
_BETWEEN_CALLERS_S = 0.25
_LONGEST_PAUSE_S = 8.0

_turn = threading.Lock()
_urgent = threading.Condition()
_urgent_count = 0
_last_call_back = 0.0


class Postponed(BaseException):
    """The work is unfinished: ask again after `pause_s`. No handler of errors should swallow this."""

    def __init__(self, pause_s: float) -> None:
        self.pause_s = pause_s


@dataclass
class _Slice:
    has_turn: bool = False
    ends_at: float = math.inf


_slice: ContextVar[_Slice | None] = ContextVar("slice", default=None)


@contextmanager
def urgently() -> Iterator[None]:
    global _urgent_count
    with _urgent:
        _urgent_count += 1
    try:
        yield
    finally:
        with _urgent:
            _urgent_count -= 1
            _urgent.notify_all()


@contextmanager
def in_spare_time() -> Iterator[None]:
    """Within this, a cached function that has to compute may raise Postponed instead."""
    token = _slice.set(piece := _Slice())
    try:
        yield
    finally:
        _slice.reset(token)
        if piece.has_turn:
            _turn.release()


def give_way() -> None:
    """Called before anything is computed."""
    if (piece := _slice.get()) is None:
        return
    if not piece.has_turn:
        # Waiting for the turn would use up the server's threads.
        if not _turn.acquire(blocking=False):
            raise Postponed(_pause_until_call_back_s())
        piece.has_turn = True
    if time.monotonic() > piece.ends_at:
        raise Postponed(0)
    with _urgent:
        # Not for ever: urgent work may itself be waiting for a result that this thread has claimed.
        _urgent.wait_for(lambda: _urgent_count == 0, _SLICE_S)


def _pause_until_call_back_s() -> float:
    """Spaces out those who wait, so that their asking again neither takes the time nor breaks up the work."""
    global _last_call_back
    now = time.monotonic()
    _last_call_back = min(max(_last_call_back, now) + _BETWEEN_CALLERS_S, now + _LONGEST_PAUSE_S)
    return _last_call_back - now


def note_progress() -> None:
    """Called for each new result. The first starts the clock, so every slice achieves something."""
    if (piece := _slice.get()) is not None:
        piece.ends_at = min(piece.ends_at, time.monotonic() + _SLICE_S)

"""Keeps slow computations from delaying interactive requests in the same web server process.

Slow work runs in time slices, in one thread at a time, and only while nothing else runs. Its results stay
in the cache, so the next request resumes it. Work that is no longer requested simply stops.

Between the two lies work that follows a slider but costs many urgent answers, such as a cell's runs. It too
runs in one thread at a time and pauses for urgent work, but it is finished within its request.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_SLICE_S = 0.3
"""Short enough that a superseded request ends before the user notices it."""
_RETRY_SPACING_S = 0.25
_LONGEST_PAUSE_S = 8.0
_PLACES_BEHIND_URGENT = 4
"""For one thread that computes and those that wait for it: a quarter of the server's threads."""
_LONGEST_WAIT_S, _LEAST_WORK_S = 0.2, 0.05
"""While urgent requests never cease, the work behind them still gets a fifth of the time."""

_turn = threading.Lock()  # held by the one thread that may do slow work
_places_behind = threading.Semaphore(_PLACES_BEHIND_URGENT)
_turn_behind = threading.Lock()
_urgent = threading.Condition()
_urgent_count = 0
_latest_retry_at = 0.0
"""The latest time at which a postponed request has been told to retry."""


class Postponed(BaseException):
    """The work is unfinished: ask again after `pause_s`. Not an Exception, so no handler hides it."""

    def __init__(self, pause_s: float) -> None:
        self.pause_s = pause_s


@dataclass
class _Slice:
    has_turn: bool = False
    ends_at: float = math.inf


_slice: ContextVar[_Slice | None] = ContextVar("slice", default=None)
_next_pause_at: ContextVar[float] = ContextVar("next_pause_at", default=math.inf)
"""From when this thread has to pause for urgent work."""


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
def behind_urgent() -> Iterator[None]:
    """Waits for this thread's turn, or raises Postponed if too many wait already."""
    if not _places_behind.acquire(blocking=False):
        raise Postponed(_RETRY_SPACING_S)
    token = _next_pause_at.set(0.0)
    try:
        with _turn_behind:
            let_urgent_pass()
            yield
    finally:
        _next_pause_at.reset(token)
        _places_behind.release()
        with _urgent:
            _urgent.notify_all()  # slow work may be waiting


def let_urgent_pass() -> None:
    """Within `behind_urgent`, pauses while urgent work runs. Cheap enough to call at every step."""
    if not _urgent_count or time.monotonic() < _next_pause_at.get():
        return
    with _urgent:
        if not _urgent.wait_for(lambda: _urgent_count == 0, _LONGEST_WAIT_S):
            _next_pause_at.set(time.monotonic() + _LEAST_WORK_S)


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
    """Called before each computation. Slow work waits here for all other work, or raises Postponed."""
    if (piece := _slice.get()) is None:
        return
    if not piece.has_turn:
        # Waiting for the turn would use up the server's threads.
        if not _turn.acquire(blocking=False):
            raise Postponed(_retry_delay_s())
        piece.has_turn = True
    if time.monotonic() > piece.ends_at:
        raise Postponed(0)
    with _urgent:
        # Not for ever: urgent work may itself be waiting for a result that this thread has claimed.
        _urgent.wait_for(lambda: _urgent_count == 0 and not _turn_behind.locked(), _SLICE_S)


def _retry_delay_s() -> float:
    """Staggers the retries of waiting requests, so that they do not slow the one that is computing."""
    global _latest_retry_at
    now = time.monotonic()
    _latest_retry_at = min(max(_latest_retry_at, now) + _RETRY_SPACING_S, now + _LONGEST_PAUSE_S)
    return _latest_retry_at - now


def note_progress() -> None:
    """Called for each new result. The first starts the slice's timer, so each slice gives a result."""
    if (piece := _slice.get()) is not None:
        piece.ends_at = min(piece.ends_at, time.monotonic() + _SLICE_S)

"""Whether the server has been without requests for a moment."""

import mmap
import struct
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_S = 0.5  # longer than the pauses within a drag, or before a slow panel is asked
_POLL_S = 0.1
_TIME = struct.Struct("d")

# Forked web workers share this memory, so a request tells them all without writing to the cache.
_last_request = mmap.mmap(-1, _TIME.size)
_count_lock = threading.Lock()
_open_requests = 0


def _count_request(change: int) -> None:
    global _open_requests
    with _count_lock:
        _open_requests += change
        _last_request[:] = _TIME.pack(time.monotonic())


@contextmanager
def serving_request() -> Iterator[None]:
    _count_request(+1)
    try:
        yield
    finally:
        _count_request(-1)


def is_quiet() -> bool:
    quiet_s: float = time.monotonic() - _TIME.unpack(_last_request[:])[0]
    return _open_requests == 0 and quiet_s >= _QUIET_S


def wait_until(condition: Callable[[], bool]) -> None:
    while not condition():
        time.sleep(_POLL_S)

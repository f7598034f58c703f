"""BLAS threads slow these small matrices down, and badly so beside other workers."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_own_settings: list[int] = []
_users = 0


@cache
def _libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _set(counts: list[int]) -> None:
    for library, count in zip(_libraries(), counts, strict=True):
        library.set_num_threads(count)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is process-wide, so the caller's own setting comes back when the last solve ends."""
    global _users
    with _lock:
        if _users == 0:
            _own_settings[:] = [library.get_num_threads() or 1 for library in _libraries()]
            _set([1] * len(_own_settings))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _set(_own_settings)

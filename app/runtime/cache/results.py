"""The decorator that caches a function's results."""

import functools
import time
from collections.abc import Callable

from .keys import call_key
from .priority import give_way, note_progress
from .shared import Claim, shared_cache

_RESULT_LIFETIME_S = 90 * 24 * 3600
# Exponential backoff while another thread or process computes the same call.
_FIRST_POLL_S, _POLL_GROWTH, _MAX_POLL_S = 0.002, 1.5, 0.1


def cached[**P, T](function: Callable[P, T]) -> Callable[P, T]:
    """Caches a module-level function by the values of its arguments. What it raises is not kept.

    Arguments are numbers, strings, arrays, and tuples, dataclasses or pydantic models of those.
    One named `progress` is left out of the key, and is called only if this call does the computing.
    Of several equal calls at one moment, in any processes, one computes and the others wait for it.
    """
    if "<" in function.__qualname__:
        raise TypeError(f"{function.__qualname__} is not at module level, so its name cannot be a cache key.")

    @functools.wraps(function)
    def cached_function(*args: P.args, **kwargs: P.kwargs) -> T:
        key = call_key(function, *args, **kwargs)
        pause_s = _FIRST_POLL_S
        while (found := attempt(key, lambda: function(*args, **kwargs))) is None:
            time.sleep(pause_s)
            pause_s = min(_POLL_GROWTH * pause_s, _MAX_POLL_S)
        return found[0]

    return cached_function


def is_cached[**P](function: Callable[P, object], *args: P.args, **kwargs: P.kwargs) -> bool:
    """Whether this call of a cached function would return at once."""
    return isinstance(shared_cache().get(call_key(function, *args, **kwargs)), tuple)


def if_cached[**P, T](function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
    """The result of this call of a cached function, or None. It never computes or waits."""
    found: tuple[T] | Claim | None = shared_cache().get(call_key(function, *args, **kwargs))
    return found[0] if isinstance(found, tuple) else None


def attempt[T](key: str, compute: Callable[[], T]) -> tuple[T] | None:
    """The result, cached or computed now, in a tuple. None while someone else computes it."""
    cache = shared_cache()
    found: tuple[T] | Claim | None = cache.get(key)
    if isinstance(found, tuple):
        return found
    give_way()
    if found is Claim.HELD or not cache.claim(key):
        return None
    result = None
    try:
        result = (compute(),)
    finally:
        cache.release(key, result, _RESULT_LIFETIME_S)
    note_progress()
    return result

"""Many calls of one cached function, shared with any helper processes that are available.

The caller and its helpers all walk the same list, and each computes the calls that nobody has claimed.
Results travel only through the cache, so a helper that is late, busy or dead costs nothing but time.
"""

import inspect
import math
import secrets
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from slitpore.errors import SlitporeError

from .keys import call_key
from .results import attempt, is_cached
from .shared import shared_cache

# Given a batch's name, asks the helpers to run `help_with` on it.
Recruit = Callable[[str], None]

_recruit: ContextVar[Recruit | None] = ContextVar("recruit", default=None)
_BATCH_LIFETIME_S = 6 * 3600
_POLL_S = 0.005
"""How often to look for a result that a helper is computing. Short beside the time of one solve."""


@contextmanager
def helped_by(recruit: Recruit | None) -> Iterator[None]:
    token = _recruit.set(recruit)
    try:
        yield
    finally:
        _recruit.reset(token)


@dataclass(frozen=True)
class _Batch[T]:
    function: Callable[..., T]
    calls: list[tuple[Any, ...]]
    name: str = field(default_factory=lambda: f"batch:{secrets.token_hex(8)}")

    def attempt(self, index: int) -> tuple[T | SlitporeError] | None:
        """The call's result or error, in a tuple. None while another process computes it."""
        try:
            return attempt(call_key(self.function, *self.calls[index]), lambda: self._compute(index))
        except SlitporeError as error:
            return (error,)

    def _compute(self, index: int) -> T:
        """A failure is noted for this batch alone, so that each of its workers need not repeat it."""
        failure_key = f"{self.name}:{index}"
        if failure := shared_cache().get(failure_key):
            raise failure
        try:
            result: T = inspect.unwrap(self.function)(*self.calls[index])
        except SlitporeError as error:
            shared_cache().set(failure_key, error, _BATCH_LIFETIME_S)
            raise
        return result

    @contextmanager
    def published(self) -> Iterator[None]:
        cache = shared_cache()
        cache.set(self.name, self, _BATCH_LIFETIME_S)
        cache.claim(f"{self.name}:wanted")
        try:
            yield
        finally:
            cache.release(f"{self.name}:wanted")
            cache.delete(self.name)


def map_cached[T](
    function: Callable[..., T], argument_tuples: Iterable[tuple[Any, ...]]
) -> Iterator[T | SlitporeError]:
    """Yields, lazily and in order, each result of a cached function, or the SlitporeError it raised.

    Within a job or `all_cores()`, other processes work ahead on the calls that are not cached.
    """
    batch = _Batch(function, list(argument_tuples))
    recruit = _recruit.get()
    last = len(batch.calls) - 1
    ahead = 0
    with ExitStack() as stack:
        for index, arguments in enumerate(batch.calls):
            if recruit and index < last and not is_cached(function, *arguments):
                stack.enter_context(batch.published())
                recruit(batch.name)
                recruit = None
            while (found := batch.attempt(index)) is None:
                ahead = max(ahead, index) + 1
                if ahead <= last:
                    batch.attempt(ahead)
                else:
                    time.sleep(_POLL_S)
            yield found[0]


def all_cached[T](
    function: Callable[..., T],
    calls: Sequence[tuple[Any, ...]],
    progress: Callable[[float], None] | None = None,
) -> Iterator[T]:
    """Like `map_cached`, but the first failure is raised."""
    for done, result in enumerate(map_cached(function, calls), 1):
        if isinstance(result, SlitporeError):
            raise result
        if progress:
            progress(done / len(calls))
        yield result


def help_with(
    name: str, start: int = 0, for_s: float = math.inf, on_work: Callable[[int], object] | None = None
) -> None:
    """Computes a batch's unclaimed calls while its caller still waits, for at most about `for_s`.

    `on_work` gets the index of the first unclaimed call.
    """
    cache = shared_cache()
    batch: _Batch[object] | None = cache.get(name)
    deadline = math.inf
    for index in range(start, len(batch.calls) if batch else 0):
        if batch is None or time.monotonic() > deadline or not cache.get(f"{name}:wanted"):
            return
        if cache.get(call_key(batch.function, *batch.calls[index])) is None:
            if on_work:
                on_work(index)
                on_work = None
            deadline = min(deadline, time.monotonic() + for_s)
            batch.attempt(index)

"""Expiring values shared between processes: Flask-Caching over diskcache, or over Redis."""

import functools
import logging
import pickle
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask_caching.backends.base import BaseCache
from flask_caching.backends.rediscache import RedisCache
from flask_caching.backends.simplecache import SimpleCache

from slitpore.errors import InputError, SlitporeError

from ..logs import in_one_line
from .disk import Disk

log = logging.getLogger(__name__)

_REDIS_TIMEOUT_S = 3
_LOCK_LIFETIME_S = 3
_LOCK_POLL_S = 0.005
_RETRY_AFTER_S = 2
_BACKOFF_FACTOR = 5
"""A store that fails slowly is retried later, by this multiple of the time that the failed call took."""
_MAX_RETRY_AFTER_S = 20
_MEMORY_MAX_VALUES = 3000
_MEMORY_MAX_VALUE_BYTES = 100_000  # so the fallback in memory holds at most 300 MB


class StoreError(SlitporeError):
    """The disk or Redis cannot be used just now."""


class _Redis(RedisCache):
    def __init__(self, url: str) -> None:
        try:
            import redis
        except ImportError:
            raise InputError("SLITPORE_REDIS_URL needs an extra: pip install 'slitpore[redis]'.") from None
        self._redis = redis.from_url(url, socket_timeout=_REDIS_TIMEOUT_S, socket_connect_timeout=1)
        super().__init__(self._redis, key_prefix="slitpore:")

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        # Atomic. The inherited SETNX then EXPIRE leaves a permanent key if the process dies in between.
        dump = self.serializer.dumps(value)
        return bool(self._redis.set(f"{self.key_prefix}{key}", dump, nx=True, ex=timeout))


class _Memory(SimpleCache):
    """A cache in memory, bounded in both the number and the size of its values."""

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        return len(value) < _MEMORY_MAX_VALUE_BYTES and bool(super().set(key, value, timeout))


def _checksum(key: str, pickled: bytes) -> bytes:
    return zlib.crc32(pickled, zlib.crc32(key.encode())).to_bytes(4)


def _pickle_with_checksum(key: str, value: object) -> bytes:
    pickled = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return _checksum(key, pickled) + pickled


class Store:
    """Gives back exactly what was put in, or None, or raises a StoreError. Recovers by itself."""

    def __init__(self, backend: BaseCache, name: str) -> None:
        self._backend = backend
        self._name = name
        self._retry_at: float | None = None

    def get(self, key: str) -> Any:
        entry = self._call_backend(self._backend.get, key)
        if entry is None:
            return None
        try:
            if entry[:4] != _checksum(key, entry[4:]):
                raise ValueError("its checksum is wrong")
            return pickle.loads(entry[4:])
        except Exception as error:  # whatever a damaged entry raises
            log.warning("%s held a damaged entry, which was dropped: %s", self._name, in_one_line(error))
        self.delete(key)
        return None

    def set(self, key: str, value: object, lifetime_s: int) -> None:
        self._call_backend(self._backend.set, key, _pickle_with_checksum(key, value), lifetime_s)
        self._note_recovery()

    def add(self, key: str, value: object, lifetime_s: int) -> bool:
        """Sets a key only if it has no value, and says whether it did."""
        return self._call_backend(self._backend.add, key, _pickle_with_checksum(key, value), lifetime_s)

    def delete(self, key: str) -> None:
        self._call_backend(self._backend.delete, key)

    @contextmanager
    def lock(self, key: str) -> Iterator[None]:
        """For short critical sections only: the lock expires, in case its holder dies."""
        while not self.add(key, True, _LOCK_LIFETIME_S):
            time.sleep(_LOCK_POLL_S)
        try:
            yield
        finally:
            self.delete(key)

    def _call_backend[T](self, operation: Callable[..., T], *arguments: object) -> T:
        start = time.monotonic()
        if self._retry_at is not None and start < self._retry_at:
            raise StoreError(f"{self._name} cannot be used.")
        try:
            return operation(*arguments)
        except Exception as error:
            if self._retry_at is None:
                # diskcache turns any refusal to write into a bare Timeout.
                log.warning("%s cannot be used: %s", self._name, str(error) or error.__context__)
            now = time.monotonic()
            self._retry_at = now + min(_RETRY_AFTER_S + _BACKOFF_FACTOR * (now - start), _MAX_RETRY_AFTER_S)
            raise StoreError(f"{self._name} cannot be used.") from error

    def _note_recovery(self) -> None:
        if self._retry_at is not None:
            self._retry_at = None
            log.warning("%s works again.", self._name)


@functools.cache
def open_store(place: Path | str, size_mb: float, private: bool = False) -> Store:
    """The store in a folder, or at the address of a Redis server, which bounds its own size."""
    if isinstance(place, Path):
        return Store(Disk(place, size_mb, private), f"The cache in {place}")
    return Store(_Redis(place), "Redis")


def memory_store() -> Store:
    """A store for this process alone, which never fails."""
    return Store(_Memory(threshold=_MEMORY_MAX_VALUES), "Memory")

"""Expiring values shared between processes: Flask-Caching over diskcache, or over Redis."""

import functools
import logging
import pickle
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from flask_caching.backends.base import BaseCache
from flask_caching.backends.rediscache import RedisCache
from flask_caching.backends.simplecache import SimpleCache

from slitpore.errors import InputError, SlitporeError

from .disk import Disk

T = TypeVar("T")
log = logging.getLogger(__name__)

_PATIENCE_S = 3
_RETRY_AFTER_S = 2


class StoreError(SlitporeError):
    """The disk or Redis cannot be used just now."""


class _Redis(RedisCache):
    def __init__(self, url: str) -> None:
        try:
            import redis
        except ImportError:
            raise InputError("SLITPORE_REDIS_URL needs an extra: pip install 'slitpore[redis]'.") from None
        client = redis.from_url(url, socket_timeout=_PATIENCE_S, socket_connect_timeout=1)
        super().__init__(client, key_prefix="slitpore:")

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        # In one step: the inherited two leave a key that never expires if the process dies between them.
        dump = self.serializer.dumps(value)
        return bool(self._write_client.set(f"{self.key_prefix}{key}", dump, nx=True, ex=timeout))


class _Memory(SimpleCache):
    """Bounded in both the number and the size of its values."""

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        return len(value) < 100_000 and bool(super().set(key, value, timeout))


def _checksum(key: str, pickled: bytes) -> bytes:
    return zlib.crc32(pickled, zlib.crc32(key.encode())).to_bytes(4)


def _sealed(key: str, value: object) -> bytes:
    pickled = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return _checksum(key, pickled) + pickled


class Store:
    """Gives back exactly what was put in, or None, or raises a StoreError. Recovers by itself."""

    def __init__(self, backend: BaseCache, name: str) -> None:
        self._backend = backend
        self._name = name
        self._retry_at: float | None = None

    def get(self, key: str) -> Any:
        sealed = self._ask(self._backend.get, key)
        if sealed is None:
            return None
        with suppress(Exception):  # whatever a damaged entry raises
            if sealed[:4] == _checksum(key, sealed[4:]):
                return pickle.loads(sealed[4:])
        log.warning("%s held a damaged entry, which was dropped.", self._name)
        self.delete(key)
        return None

    def set(self, key: str, value: object, lifetime_s: int) -> None:
        self._ask(self._backend.set, key, _sealed(key, value), lifetime_s)
        self._wrote()

    def add(self, key: str, value: object, lifetime_s: int) -> bool:
        """Sets a key only if it has no value, and says whether it did."""
        return self._ask(self._backend.add, key, _sealed(key, value), lifetime_s)

    def delete(self, key: str) -> None:
        self._ask(self._backend.delete, key)

    @contextmanager
    def lock(self, key: str) -> Iterator[None]:
        """For a moment's work: the lock expires, in case its holder dies."""
        while not self.add(key, True, _PATIENCE_S):
            time.sleep(0.005)
        try:
            yield
        finally:
            self.delete(key)

    def _ask(self, operation: Callable[..., T], *arguments: object) -> T:
        start = time.monotonic()
        if self._retry_at is not None and start < self._retry_at:
            raise StoreError(f"{self._name} cannot be used.")
        try:
            return operation(*arguments)
        except Exception as error:
            if self._retry_at is None:
                # diskcache turns any refusal to write into a bare Timeout.
                log.warning("%s cannot be used: %s", self._name, str(error) or error.__context__)
            # A store that fails slowly is left alone for longer, or waiting for it would take all the time.
            now = time.monotonic()
            self._retry_at = now + min(_RETRY_AFTER_S + 5 * (now - start), 20)
            raise StoreError(f"{self._name} cannot be used.") from error

    def _wrote(self) -> None:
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
    """One for this process alone, which never fails."""
    return Store(_Memory(threshold=3000), "Memory")

"""Where cached values live, and the claims that say which of them someone is computing."""

import enum
import functools
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...settings import settings

if TYPE_CHECKING:
    from ..store import Store


CLAIM_LIFETIME_S = 3


class Claim(enum.Enum):
    """A lease, stored under a key while its value is computed. It expires unless its holder renews it."""

    HELD = enum.auto()


class SharedCache:
    """The shared store, falling back on this process's memory while the store fails."""

    def __init__(self) -> None:
        # Imported here so that a command which caches nothing does not wait for Flask.
        from ..store import StoreError, memory_store, open_store

        self._store = open_store(settings().redis_address or settings().cache_dir, settings().cache_size_mb)
        self._memory = memory_store()
        self._store_error = StoreError
        self._claims: set[str] = set()
        self._claims_lock = threading.Lock()
        self._renewer: threading.Thread | None = None

    def get(self, key: str) -> Any:
        return self._memory.get(key) or self._with_fallback(lambda store: store.get(key))

    def set(self, key: str, value: object, lifetime_s: int) -> None:
        self._with_fallback(lambda store: store.set(key, value, lifetime_s))

    def delete(self, key: str) -> None:
        self._memory.delete(key)
        self._with_fallback(lambda store: store.delete(key))

    def claim(self, key: str) -> bool:
        if not self._with_fallback(lambda store: store.add(key, Claim.HELD, CLAIM_LIFETIME_S)):
            return False
        with self._claims_lock:
            self._claims.add(key)
            if self._renewer is None or not self._renewer.is_alive():
                self._renewer = threading.Thread(target=self._renew_claims, daemon=True)
                self._renewer.start()
        return True

    def release(self, key: str, value: object = None, lifetime_s: int = 0) -> None:
        """Ends a claim, leaving the value in its place if there is one."""
        with self._claims_lock:
            self._claims.discard(key)
        if value is None:
            self.delete(key)
        else:
            self._memory.delete(key)
            self.set(key, value, lifetime_s)

    def release_all(self) -> None:
        for key in list(self._claims):
            self.release(key)

    def _renew_claims(self) -> None:
        while True:
            time.sleep(CLAIM_LIFETIME_S / 4)
            with self._claims_lock:
                for key in self._claims:
                    self.set(key, Claim.HELD, CLAIM_LIFETIME_S)

    def _with_fallback[T](self, operation: Callable[[Store], T]) -> T:
        try:
            return operation(self._store)
        except self._store_error:
            return operation(self._memory)


@functools.cache
def shared_cache() -> SharedCache:
    return SharedCache()

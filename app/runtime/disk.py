"""The diskcache backend that Flask-Caching lacks. It replaces its files when they are damaged."""

import os
import sqlite3
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import diskcache
from flask_caching.backends.base import BaseCache

_BUSY_TIMEOUT_S = 9
_PRIMARY_CODE_MASK = 0xFF  # the low byte of an extended SQLite result code
# Errors that an intact file can give. Any other counts as damage, which has too many symptoms to list: a
# truncated write-ahead log, for one, gives an "I/O error".
_NOT_DAMAGE = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_TOOBIG,
}


class Disk(BaseCache):
    """A cache in a folder.

    A `private` folder must be this user's: once a temporary one is gone, anybody can take its name.
    """

    def __init__(self, folder: Path, size_mb: float, private: bool) -> None:
        super().__init__()
        self._file: Path = folder / diskcache.core.DBNAME
        self._size_mb = size_mb
        self._private = private
        self._opening = threading.Lock()
        self._cache: Any = None
        self._inode: int | None = None

    def get(self, key: str) -> Any:
        with self._opened() as cache:
            return cache.get(key)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._opened() as cache:
            return bool(cache.set(key, value, expire=timeout))

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._opened() as cache:
            return bool(cache.add(key, value, expire=timeout))

    def delete(self, key: str) -> bool:
        with self._opened() as cache:
            return bool(cache.delete(key))

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        cache = self._open()
        try:
            yield cache
        except Exception as error:
            if _is_damage(error):
                with self._opening, suppress(OSError), _locked(self._file.parent):
                    # Another thread or process may have replaced the files already.
                    if cache is self._cache and self._inode == self._present_inode():
                        self._discard()
            raise

    def _open(self) -> Any:
        """The open cache. If its file was deleted or replaced, every process moves on to the new one."""
        with self._opening:
            if self._cache is None or self._inode != self._present_inode():
                self._cache = None
                folder = self._file.parent
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                if self._private and sys.platform != "win32" and folder.lstat().st_uid != os.geteuid():
                    raise PermissionError("the folder belongs to another user")
                with _locked(folder):
                    self._connect()
            return self._cache

    def _connect(self) -> None:
        if self._present_inode() is None:
            self._discard()  # any write-ahead log left by a deleted database
        try:
            self._cache = diskcache.Cache(
                self._file.parent,
                timeout=_BUSY_TIMEOUT_S,
                size_limit=int(self._size_mb * 1e6),
                disk_min_file_size=2**30,  # all in one file, which is then all that can be damaged
                sqlite_mmap_size=0,  # reading a mapped file that was cut short kills the process
                sqlite_cache_size=256,  # pages, for each thread
            )
        except Exception as error:
            if _is_damage(error):
                self._discard()
            raise
        self._inode = self._present_inode()

    def _present_inode(self) -> int | None:
        try:
            return self._file.stat().st_ino
        except OSError:
            return None

    def _discard(self) -> None:
        self._cache = None
        with suppress(OSError):
            for suffix in ("", "-wal", "-shm"):
                Path(f"{self._file}{suffix}").unlink(missing_ok=True)


def _is_damage(error: BaseException | None) -> bool:
    if isinstance(error, diskcache.Timeout):  # which stands for any refusal to begin writing
        error = error.__context__
    if error is None or isinstance(error, OSError | MemoryError):
        return False
    return getattr(error, "sqlite_errorcode", 0) & _PRIMARY_CODE_MASK not in _NOT_DAMAGE


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keeps a process from opening the files while another is deleting them."""
    if sys.platform == "win32":  # where open files cannot be deleted
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no such locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)

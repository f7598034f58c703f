"""How processes are started on this machine, also after the system has cleaned the temporary folder."""

import atexit
import functools
import logging
import multiprocessing
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Listener
from multiprocessing.process import BaseProcess
from pathlib import Path

log = logging.getLogger(__name__)

_FREEZE = f"{__package__}.freeze_on_import"
_SPAWNING_PLATFORMS = ("win32", "darwin")  # Windows cannot fork, and macOS's libraries may crash after a fork


def start_process(
    target: Callable[..., object], arguments: tuple[object, ...], preload: Iterable[str]
) -> BaseProcess:
    """Starts a daemon process: from a fork server that has the modules loaded, or else afresh.

    This process itself is never forked: it has threads, so its copy could hang.
    """
    process: BaseProcess
    if sys.platform not in _SPAWNING_PLATFORMS:
        try:
            # Once a temporary folder is gone, anybody can take its name.
            if _socket_folder().lstat().st_uid != os.geteuid():
                raise PermissionError(f"{_socket_folder()} belongs to another user")
            context = multiprocessing.get_context("forkserver")
            context.set_forkserver_preload([*preload, _FREEZE])
            process = context.Process(target=target, args=arguments, daemon=True)
            process.start()
            return process
        except (OSError, EOFError) as error:
            _warn_once(str(error))
    process = multiprocessing.get_context("spawn").Process(target=target, args=arguments, daemon=True)
    process.start()
    return process


@functools.cache
def _warn_once(reason: str) -> None:
    log.warning("The fork server cannot be reached, so processes start more slowly: %s", reason)


@functools.cache
def _socket_folder() -> Path:
    """Where multiprocessing keeps its sockets. It makes this folder only once."""
    with Listener(family="AF_UNIX") as listener:
        folder = Path(str(listener.address)).parent
    if multiprocessing.parent_process() is None:
        atexit.register(_restore, folder)
    return folder


def _restore(folder: Path) -> None:
    """Python removes the folder at exit, and some versions print a traceback if it has gone."""
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True)

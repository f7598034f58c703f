"""How processes are started on this machine, also after the system has cleaned the temporary folder."""

import multiprocessing
import multiprocessing.util
import os
import shutil
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

_FREEZE = f"{__package__}.freeze_on_import"
_repair_lock = threading.Lock()


def process_context(preload: Iterable[str]) -> Any:
    """A fork server with the modules loaded, where there is one. Forking a threaded process can hang."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([*preload, _FREEZE])
    with _repair_lock:  # multiprocessing has no public way to do either
        _provide_socket_folder()
        _retire_unreachable_fork_server()
    return context


def _provide_socket_folder() -> None:
    """Python would make this folder only once, and print a traceback at exit if it had gone."""
    config = multiprocessing.current_process()._config  # type: ignore[attr-defined]
    with suppress(KeyError, TypeError, OSError):
        if Path(config["tempdir"]).lstat().st_uid == os.geteuid():
            return
    Path(tempfile.gettempdir()).mkdir(mode=0o700, parents=True, exist_ok=True)
    config["tempdir"] = folder = tempfile.mkdtemp(prefix="pymp-")
    multiprocessing.util.Finalize(None, shutil.rmtree, (folder, True), exitpriority=-100)


def _retire_unreachable_fork_server() -> None:
    """The next process then starts a new one. The old one ends when its last child has."""
    from multiprocessing import forkserver

    server: Any = forkserver._forkserver
    with server._lock:
        pid, address = server._forkserver_pid, server._forkserver_address
        if pid is None or address.startswith("\0") or Path(address).exists():  # \0: a socket with no file
            return
        os.close(server._forkserver_alive_fd)
        server._forkserver_pid = server._forkserver_address = server._forkserver_alive_fd = None
    threading.Thread(target=os.waitpid, args=(pid, 0), daemon=True).start()

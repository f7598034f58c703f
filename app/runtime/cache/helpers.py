"""Processes on this machine that help with batches."""

import multiprocessing
import os
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from threadpoolctl import threadpool_limits

from ...settings import settings
from .batches import help_with, helped_by
from .processes import start_process

# Empirical. Shorter work is done without helpers, which take time to start.
_HELPER_DELAY_S = 0.4


def use_one_blas_thread() -> None:
    """Here and in child processes. The matrices are small: more threads only compete for the cores."""
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    threadpool_limits(1)


@contextmanager
def all_cores() -> Iterator[None]:
    """Within this, `map_cached` in this thread spreads over the cores. Helpers start only when needed."""
    use_one_blas_thread()
    batches: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    over = threading.Event()
    threading.Thread(target=_manage_helpers, args=(batches, over), daemon=True).start()
    try:
        with helped_by(batches.put if settings().cores > 1 else None):
            yield
    finally:
        over.set()
        batches.put(None)


def _manage_helpers(batches: queue.SimpleQueue[str | None], over: threading.Event) -> None:
    name = batches.get()
    if over.wait(_HELPER_DELAY_S):
        return
    modules = [
        name
        for name in list(sys.modules)
        if name.startswith(("slitpore.app.runtime", "slitpore.app.service"))
    ]
    helpers: list[tuple[Any, Any]] = []
    with suppress(OSError, EOFError):  # without helpers the caller does it all
        while len(helpers) < settings().cores - 1 and not over.is_set():
            receiver, sender = multiprocessing.Pipe(duplex=False)
            process = start_process(_help, (receiver,), modules)
            receiver.close()
            helpers.append((process, sender))
    while name is not None:
        for _, pipe in helpers:
            with suppress(OSError):
                pipe.send(name)
        name = batches.get()
    for process, _ in helpers:
        process.terminate()
        process.join()


def _help(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller handles Ctrl-C
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # which releases its claims
    names: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                names.put(pipe.recv())
        os._exit(0)  # the caller has died

    threading.Thread(target=listen, daemon=True).start()
    while True:
        with suppress(Exception):  # the caller gets the same error, and reports it
            help_with(names.get())

"""Runs each job in a new process on this machine."""

import atexit
import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ...logs import in_one_line, start_logging
from ..cache.helpers import all_cores
from ..cache.processes import process_context
from ..quiet import is_quiet, wait_until
from ..store import StoreError
from .board import DIED, NOT_STARTED, Board, Status
from .run import run_job, yield_to_the_web_server

log = logging.getLogger(__name__)

_PRELOAD_DELAY_S = 6  # loading the modules for jobs any sooner would take a core from the first page
_EMPTY_JOB = "warm-up"
_TRIAL_EVERY_S = 5  # how often to try an empty job after a process has failed to start


class LocalRunner:
    def __init__(self) -> None:
        folder = Path(tempfile.mkdtemp(prefix="slitpore-jobs-"))
        self.board = Board(folder)
        self._modules = [__name__]
        self._last_start_failed = False
        atexit.register(_remove, folder, os.getpid())

    def prepare(self, modules: Iterable[str]) -> None:
        self._modules = [__name__, *modules]
        loading = threading.Timer(_PRELOAD_DELAY_S, self._preload)
        loading.daemon = True
        loading.start()

    def _preload(self) -> None:
        wait_until(is_quiet)
        self._start_and_wait(_EMPTY_JOB)

    def has_workers(self) -> bool:
        return True

    def can_start(self) -> bool:
        """After a failure it tries an empty job now and then, so that it notices when the cause has gone."""
        try:
            process_context(self._modules)
        except OSError:
            return False
        failed = self._last_start_failed
        if failed and self.board.add(_EMPTY_JOB, f"trial:{os.getpid()}", True, _TRIAL_EVERY_S):
            self.start(_EMPTY_JOB)
        return not failed

    def start(self, job: str) -> None:
        threading.Thread(target=self._start_and_wait, args=(job,), daemon=True).start()

    def _start_and_wait(self, job: str) -> None:
        try:
            # A daemon ends with the server.
            process = process_context(self._modules).Process(target=_run, args=(self.board, job), daemon=True)
            process.start()
        except (OSError, EOFError) as error:
            log.error("Job %s could not start: %s", job[:8], in_one_line(error))
            self._last_start_failed = True
            self._fail(job, NOT_STARTED)
            return
        if job != _EMPTY_JOB:
            self._last_start_failed = False
        process.join()
        # SIGTERM comes from a server that is stopping, and the page will find that out for itself.
        died = process.exitcode not in (0, -signal.SIGTERM)
        if job == _EMPTY_JOB:
            self._last_start_failed = died
        elif died:
            self._fail(job, DIED)
            self._start_and_wait(_EMPTY_JOB)  # shows whether every job would die

    def _fail(self, job: str, outcome: Status) -> None:
        with suppress(StoreError):
            if job in self.board.queue():
                self.board.finish(job, outcome)


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # forked web workers share the folder, and must leave it when they go
        shutil.rmtree(folder, ignore_errors=True)


def _run(board: Board, job: str) -> None:
    multiprocessing.current_process().daemon = False  # a daemon process may not start helper processes
    start_logging()
    yield_to_the_web_server()
    with all_cores():
        run_job(board, job)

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
from ..cache.processes import start_process
from ..quiet import is_quiet, wait_until
from ..store import StoreError
from .board import DIED, NOT_STARTED, START_LIMIT_S, Board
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
        failed = self._last_start_failed
        if failed and self.board.add(_EMPTY_JOB, f"trial:{os.getpid()}", True, _TRIAL_EVERY_S):
            self.start(_EMPTY_JOB)
        return not failed

    def start(self, job: str) -> None:
        try:
            threading.Thread(target=self._start_and_wait, args=(job,), daemon=True).start()
        except Exception as error:
            self._not_started(job, error)

    def _start_and_wait(self, job: str) -> None:
        try:
            process = start_process(_run, (self.board, job), self._modules)
        except Exception as error:
            self._not_started(job, error)
            return
        if job != _EMPTY_JOB:
            self._last_start_failed = False
        process.join(START_LIMIT_S)
        with suppress(StoreError):
            if process.is_alive() and self.board.get(job, "pulse") is None:
                log.error("The process of job %s was not ready after %g s.", job[:8], START_LIMIT_S)
                process.kill()
        process.join()
        # SIGTERM comes from a server that is stopping, and the page will find that out for itself.
        if process.exitcode != -signal.SIGTERM:
            self._ended(job, process.exitcode)

    def _not_started(self, job: str, error: Exception) -> None:
        unexpected = None if isinstance(error, OSError) else error
        log.error("Job %s could not start: %s", job[:8], in_one_line(error), exc_info=unexpected)
        self._last_start_failed = True
        self.board.fail_if_queued(job, NOT_STARTED)

    def _ended(self, job: str, exit_code: int | None) -> None:
        if job == _EMPTY_JOB:
            self._last_start_failed = exit_code != 0
            return
        with suppress(StoreError):
            if not self.board.get(job, "started") and job in self.board.queue():
                log.error("Job %s could not start: its process ended with code %s.", job[:8], exit_code)
                self.board.finish(job, NOT_STARTED)
        if exit_code != 0:
            self.board.fail_if_queued(job, DIED)
            self._start_and_wait(_EMPTY_JOB)  # shows whether every job would die


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # forked web workers share the folder, and must leave it when they go
        shutil.rmtree(folder, ignore_errors=True)


def _run(board: Board, job: str) -> None:
    multiprocessing.current_process().daemon = False  # a daemon process may not start helper processes
    start_logging()
    yield_to_the_web_server()
    with all_cores():
        run_job(board, job)

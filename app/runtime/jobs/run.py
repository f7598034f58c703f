"""Runs one job in the main thread, while a second thread sends its heartbeat and stops it if need be."""

import _thread
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

from slitpore.errors import SlitporeError

from ..cache.shared import shared_cache
from ..store import StoreError
from .board import LONG_LIFETIME_S, NOT_STARTED, PAGE_GONE, PULSE_LIFETIME_S, Board, Status, failed

log = logging.getLogger(__name__)

_HEARTBEAT_S = 0.2
_GRACE_S = 5  # how long an interrupted job may take to stop before its process exits
_MIN_SEND_INTERVAL_S = 0.5
_WORK_PER_SEND_TIME = 9  # so sending partial results takes at most a tenth of the job's time
_MIN_TIME_TO_ESTIMATE_S = 1.5  # before this, the rate of progress is too noisy to extrapolate


class Report:
    """Takes the fraction done, and perhaps a partial result. Cheap enough to call for every state.

    A partial result may be a function that makes it, which is called only when it is time to send one.
    """

    def __init__(self, send: Callable[[Any], object] = lambda partial: None) -> None:
        self.fraction = 0.0
        self.encode: Callable[[Any], object] = lambda partial: partial
        self._send = send
        self._unsent: Any = None
        self._send_at = 0.0

    def __call__(self, fraction: float, partial: Any = None) -> None:
        self.fraction = min(max(self.fraction, float(fraction)), 1.0)
        self._unsent = self._unsent if partial is None else partial
        if self._unsent is not None and (start := time.monotonic()) >= self._send_at:
            partial, self._unsent = self._unsent, None
            self._send(self.encode(partial() if callable(partial) else partial))
            end = time.monotonic()
            self._send_at = end + max(_MIN_SEND_INTERVAL_S, _WORK_PER_SEND_TIME * (end - start))


@dataclass(frozen=True)
class Work:
    function: Callable[[Report], object]
    time_limit_s: float


class _Stopped(BaseException):
    """The interruption of a job. It is not an Exception, so that no handler in the work swallows it."""


def yield_to_the_web_server() -> None:
    """Lowers this process's scheduling priority."""
    with suppress(psutil.Error):
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else 5)


def run_job(board: Board, job: str) -> None:
    """Does nothing if the job has been started already, so it may be sent out twice."""
    with suppress(StoreError):  # the store logs it, and the page's next poll reports it
        work = board.get(job, "work")  # before the first pulse, as it may take long to import its modules
        if work is None:  # the job is over, or the store has logged why it cannot be read
            board.fail_if_queued(job, NOT_STARTED)
            return
        board.add(job, "pulse", (Status("running"), 0), PULSE_LIFETIME_S)
        if board.add(job, "started", True, LONG_LIFETIME_S):
            _JobRun(board, job, work).run()


class _JobRun:
    def __init__(self, board: Board, job: str, work: Work) -> None:
        self._board, self._job, self._work = board, job, work
        self._report = Report(self._send)
        self._partials_sent = 0
        self._over = threading.Event()

    def run(self) -> None:
        usual_handler = signal.signal(signal.SIGINT, self._interrupt)
        watcher = threading.Thread(target=self._watch, daemon=True)
        try:
            watcher.start()
            outcome = self._outcome()
            self._over.set()
        except _Stopped:
            outcome = failed("The job was interrupted on the server. Run it again.")
        except RuntimeError as error:  # no thread for the heartbeat
            log.error("Job %s could not start: %s", self._job[:8], error)
            outcome = NOT_STARTED
        finally:
            self._over.set()
            if watcher.is_alive():
                watcher.join()
            signal.signal(signal.SIGINT, usual_handler)
            shared_cache().release_all()  # an interrupt can fall between a claim and its `try`
        self._board.finish(self._job, outcome)

    def _outcome(self) -> Status:
        try:
            return Status("done", fraction=1.0, value=self._work.function(self._report))
        except SlitporeError as error:
            return failed(str(error))
        except Exception as error:
            log.error("Job %s met an unexpected error.", self._job[:8], exc_info=error)
            return failed("The job met an unexpected error, which is in the server's log.")

    def _interrupt(self, *_: object) -> None:
        if not self._over.is_set():
            raise _Stopped

    def _send(self, partial: object) -> None:
        with suppress(StoreError):
            self._board.set(self._job, "partial", partial, LONG_LIFETIME_S)
            self._partials_sent += 1

    def _watch(self) -> None:
        start = last_pulse = time.monotonic()
        history: list[tuple[float, float]] = []
        while time.monotonic() < last_pulse + PULSE_LIFETIME_S:
            partials_sent = self._partials_sent  # first, so that no partial result is ahead of its fraction
            history.append((time.monotonic() - start, self._report.fraction))
            with suppress(StoreError):
                if self._must_stop(elapsed_s=history[-1][0]):
                    break
                status = Status("running", fraction=history[-1][1], seconds_left=seconds_left(history))
                self._board.set(self._job, "pulse", (status, partials_sent), PULSE_LIFETIME_S)
                last_pulse = time.monotonic()
            if self._over.wait(_HEARTBEAT_S):
                return
        _thread.interrupt_main()
        if not self._over.wait(_GRACE_S):
            os._exit(1)

    def _must_stop(self, elapsed_s: float) -> bool:
        limit_s = self._work.time_limit_s
        if elapsed_s > limit_s:
            limit = f"{limit_s / 60:g} minutes" if limit_s >= 120 else f"{limit_s:g} s"
            advice = "What it solved is kept: run it again to carry on, or ask for less."
            self._board.finish(self._job, failed(f"The job reached the time limit of {limit}. {advice}"))
        elif self._board.get(self._job, "page") is None:
            self._board.finish(self._job, PAGE_GONE)
        return self._board.get(self._job, "outcome") is not None


def seconds_left(history: list[tuple[float, float]]) -> float | None:
    """From times and fractions done. Only the later half counts: cached results make the start too fast."""
    (then_s, then_done), (now_s, now_done) = history[len(history) // 2], history[-1]
    if now_s < _MIN_TIME_TO_ESTIMATE_S or now_done <= then_done:
        return None
    return (1 - now_done) * (now_s - then_s) / (now_done - then_done)

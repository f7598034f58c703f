"""The web server's side of a job. Each poll from its page advances it through the queue."""

import functools
import logging
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from ...settings import Settings, settings
from ..store import StoreError
from .board import DIED, LONG_LIFETIME_S, NOT_STARTED, PAGE_GONE, Board, Status, failed
from .distributed import CeleryRunner
from .local import LocalRunner
from .run import Report, Work

log = logging.getLogger(__name__)

_SEND_AGAIN_AFTER_S = 10  # a job that has not started by then is sent again, in case its message was lost
_MAX_SENDS = 4  # to a runner that is free. The wait doubles each time, so a job is given up after 150 s

LOST = failed("The server no longer knows this job: it may have been restarted. Run it again.")
_NO_WORKER = failed("No worker is running. Ask whoever runs this server to start `slitpore worker`.")


class Scheduler:
    """Queues, starts and reports on jobs. A job's name is a random ticket that only its page knows."""

    def __init__(self, chosen: Settings) -> None:
        self._settings = chosen
        self._runner = CeleryRunner(chosen.redis_address) if chosen.redis_address else LocalRunner()
        self._board: Board = self._runner.board
        cause = "cannot reach Redis" if chosen.redis_url else "cannot write to its temporary folder"
        self._no_board = failed(f"The server {cause}, so it cannot run jobs just now. Try again shortly.")

    def prepare(self, modules: Iterable[str]) -> None:
        """Loads the modules that jobs need, so that the first job starts as quickly as any other."""
        self._runner.prepare(modules)

    def problem(self) -> str | None:
        """Why a job could not start just now, if it could not."""
        try:
            self._board.store.set("health", True, 1)
            if not self._runner.has_workers():
                return _NO_WORKER.message
            if isinstance(self._runner, LocalRunner) and not self._runner.can_start():
                return NOT_STARTED.message
        except StoreError:
            return self._no_board.message
        return None

    def has_jobs(self) -> bool:
        """Whether any running or queued job still has its page open."""
        try:
            return any(self._board.get(job, "page") is not None for job in self._board.queue())
        except StoreError:
            return False

    def submit(self, job: str, function: Callable[[Report], object]) -> Status:
        """Queues a function that can be pickled, and starts it if it is its turn."""
        chosen, board = self._settings, self._board
        try:
            self._drop_abandoned_jobs()
            if board.get(job, "outcome") is None and board.add(job, "page", 0, self._page_lifetime_s):
                board.set(job, "work", Work(function, chosen.job_time_limit_s), LONG_LIFETIME_S)
                if not board.enqueue(job, chosen.max_jobs + chosen.queue_length):
                    board.finish(job, failed("The server's queue of jobs is full. Try again in a minute."))
            return self._advance(job)
        except StoreError:
            return self._no_board
        except Exception as error:  # as when the function cannot be pickled
            log.error("Job %s could not start.", job[:8], exc_info=error)
            with suppress(StoreError):
                board.finish(job, NOT_STARTED)
            return NOT_STARTED

    def status(self, job: str) -> Status:
        """Also tells the job that its page is still there. Each partial result is given once."""
        try:
            return self._advance(job)
        except StoreError:
            return self._no_board

    def answer(self, job: str, value: object) -> None:
        """Gives a job its result without running it."""
        with suppress(StoreError):
            self._board.finish(job, Status("done", value=value))

    def cancel(self, job: str) -> None:
        with suppress(StoreError):
            self._board.finish(job, Status("cancelled"))

    @property
    def _page_lifetime_s(self) -> int:
        return math.ceil(self._settings.page_timeout_s)

    def _advance(self, job: str) -> Status:
        board = self._board
        outcome: Status | None = board.get(job, "outcome")
        if outcome is not None:
            return outcome
        queue = board.queue()
        if job not in queue:
            return board.finish(job, LOST)
        partials_seen = board.get(job, "page")
        if partials_seen is None:
            return board.finish(job, PAGE_GONE)
        if board.get(job, "started"):
            if (pulse := board.get(job, "pulse")) is None:
                return board.finish(job, DIED)
            status: Status
            status, partials_made = pulse
            if partials_made > partials_seen:
                status, partials_seen = replace(status, value=board.get(job, "partial")), partials_made
        elif self._runner.has_workers():
            status = self._wait_or_start(job, queue)
        else:
            return board.finish(job, _NO_WORKER)
        board.set(job, "page", partials_seen, self._page_lifetime_s)
        return status

    def _wait_or_start(self, job: str, queue: list[str]) -> Status:
        board, max_jobs = self._board, self._settings.max_jobs
        ahead = queue[: queue.index(job)]
        if len(ahead) >= max_jobs:
            self._drop_abandoned_jobs()
        elif board.add(job, "sent", True, _SEND_AGAIN_AFTER_S) and not self._send(job, queue):
            log.error("Job %s could not start: it was sent %d times and never taken up.", job[:8], _MAX_SENDS)
            return board.finish(job, NOT_STARTED)
        if len(ahead) < max_jobs and isinstance(self._runner, LocalRunner):
            return Status("running")
        running = sum(bool(board.get(other, "started")) for other in ahead[:max_jobs])
        return Status("queued", place=len(ahead) - running + 1)

    def _send(self, job: str, queue: list[str]) -> bool:
        """False once it has been sent too often in vain. Waiting for a busy worker does not count."""
        board = self._board
        if isinstance(self._runner, LocalRunner) or not any(board.get(other, "started") for other in queue):
            sends = board.get(job, "sends") or 0
            if sends >= _MAX_SENDS:
                return False
            board.set(job, "sends", sends + 1, LONG_LIFETIME_S)
            board.set(job, "sent", True, _SEND_AGAIN_AFTER_S * 2**sends)
        self._runner.start(job)
        return True

    def _drop_abandoned_jobs(self) -> None:
        if self._board.store.add("queue:swept", True, 1):  # once a second, by whoever comes first
            for job in self._board.queue():
                if self._board.get(job, "page") is None:
                    self._board.finish(job, PAGE_GONE)


@functools.cache
def scheduler() -> Scheduler:
    return Scheduler(settings())

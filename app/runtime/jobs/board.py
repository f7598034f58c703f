"""The state that web processes and jobs share. There is no coordinator, so any of them may die.

A page shows that it is still open by polling its job, and a job that it is alive by a heartbeat, its
"pulse". Both are keys that expire.
"""

import logging
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..store import Store, StoreError, open_store

log = logging.getLogger(__name__)

PULSE_LIFETIME_S = 8
START_LIMIT_S = 120  # for a process to be ready: a spawned one loads every module afresh
LONG_LIFETIME_S = 24 * 3600
_OUTCOME_LIFETIME_S = 120
_SIZE_MB = 2000


@dataclass(frozen=True)
class Status:
    """How a job stands. `value` is its result once it is done, or else its newest partial result."""

    state: Literal["queued", "running", "done", "failed", "cancelled"]
    place: int = 0
    """In the queue, from 1."""
    fraction: float = 0.0
    seconds_left: float | None = None
    message: str = ""
    value: Any = None

    @property
    def over(self) -> bool:
        return self.state not in ("queued", "running")


def failed(message: str) -> Status:
    return Status("failed", message=message)


DIED = failed("The job's process ended unexpectedly, perhaps for lack of memory. Run it again.")
NOT_STARTED = failed("The server could not start the job. The reason is in its log.")
PAGE_GONE = failed("The job was stopped because its page no longer answered. Run it again.")


@dataclass(frozen=True)
class Board:
    """The queue and each job's keys, in a store of their own, so that jobs run even if the cache fails."""

    place: Path | str
    """A folder, or the address of a Redis server."""

    @property
    def store(self) -> Store:
        return open_store(self.place, _SIZE_MB, private=True)

    def get(self, job: str, item: str) -> Any:
        return self.store.get(f"job:{job}:{item}")

    def set(self, job: str, item: str, value: object, lifetime_s: int) -> None:
        self.store.set(f"job:{job}:{item}", value, lifetime_s)

    def add(self, job: str, item: str, value: object, lifetime_s: int) -> bool:
        return self.store.add(f"job:{job}:{item}", value, lifetime_s)

    def queue(self) -> list[str]:
        """The jobs that run or wait, oldest first."""
        return self.store.get("queue") or []

    def enqueue(self, job: str, capacity: int) -> bool:
        with self.store.lock("queue:lock"):
            queue = [other for other in self.queue() if other != job]
            if len(queue) >= capacity:
                return False
            self.store.set("queue", [*queue, job], LONG_LIFETIME_S)
            return True

    def fail_if_queued(self, job: str, outcome: Status) -> None:
        with suppress(StoreError):
            if job in self.queue():
                self.finish(job, outcome)

    def finish(self, job: str, outcome: Status) -> Status:
        """Ends a job, and returns its outcome: the first that any process recorded."""
        first = self.add(job, "outcome", outcome, _OUTCOME_LIFETIME_S)
        with self.store.lock("queue:lock"):
            queue = self.queue()
            if job in queue:
                self.store.set("queue", [other for other in queue if other != job], LONG_LIFETIME_S)
        if first and (job in queue or outcome.message):
            log.info(
                "Job %s %s%s", job[:8], outcome.state, f": {outcome.message}" if outcome.message else "."
            )
        for item in ("work", "partial", "started", "sends"):
            self.store.delete(f"job:{job}:{item}")
        return outcome if first else self.get(job, "outcome") or outcome

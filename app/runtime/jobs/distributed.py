"""Runs jobs on Celery workers. A message holds only a name: the work itself is on the board."""

import logging
from collections.abc import Iterable
from contextlib import suppress

from slitpore.errors import InputError

from ...logs import in_one_line
from ..cache.helpers import use_one_blas_thread
from ..cache.keys import program_digest
from ..store import StoreError
from .board import START_LIMIT_S, Board
from .run import yield_to_the_web_server

log = logging.getLogger(__name__)

_PRESENCE_LIFETIME_S = 6


class CeleryRunner:
    def __init__(self, redis_url: str) -> None:
        try:
            from celery import Celery
        except ImportError:
            raise InputError("SLITPORE_REDIS_URL needs an extra: pip install 'slitpore[redis]'.") from None
        self.board = Board(redis_url)
        # Workers of another version would give other answers, so each version has its own queue.
        self._queue = f"slitpore-{program_digest()}"
        self._celery = Celery("slitpore", broker=redis_url, set_as_current=False)
        self._celery.conf.update(
            accept_content=["json"],
            task_default_queue=self._queue,
            task_ignore_result=True,
            task_publish_retry=False,
            task_acks_late=True,  # with the next line: a busy worker leaves messages to the others
            worker_prefetch_multiplier=1,
            worker_max_memory_per_child=400_000,  # kB
            worker_proc_alive_timeout=START_LIMIT_S,
            worker_enable_remote_control=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport_options={"socket_connect_timeout": 3},
        )

    def prepare(self, modules: Iterable[str]) -> None:
        """The workers have their modules loaded already."""

    def has_workers(self) -> bool:
        return bool(self.board.store.get(f"workers:{self._queue}"))

    def start(self, job: str) -> None:
        self.send("run", job)

    def work(self, processes: int, modules: Iterable[str]) -> None:
        """Runs a Celery worker until it is stopped. Its processes have the modules loaded before any job."""
        from celery import signals

        def announce(**_: object) -> None:
            with suppress(StoreError):
                self.board.store.set(f"workers:{self._queue}", True, _PRESENCE_LIFETIME_S)

        # By name, because a spawned process inherits nothing but this configuration.
        self._celery.conf.imports = [f"{__package__}.tasks", *modules]
        signals.heartbeat_sent.connect(announce)
        signals.worker_ready.connect(
            lambda **_: log.info("Worker ready for %d at once.", processes), weak=False
        )
        use_one_blas_thread()
        yield_to_the_web_server()
        self._celery.Worker(
            concurrency=processes, quiet=True, without_mingle=True, without_gossip=True, heartbeat_interval=1
        ).start()

    def send(self, task: str, *arguments: object) -> None:
        try:
            self._celery.send_task(task, arguments)
        except Exception as error:  # a job is sent again later, and a batch does without help
            log.warning("Cannot send a task to Celery: %s", in_one_line(error))

"""What a Celery worker's processes do. Importing this sets one up, whether it was forked or spawned."""

import functools
import logging
import warnings

from celery import shared_task, signals

from ...logs import start_logging
from ...settings import settings
from ..cache.batches import help_with, helped_by
from .distributed import CeleryRunner
from .run import run_job

# A helper gives its process back this often, so that a waiting job gets its turn.
_HELP_FOR_S = 3


@functools.cache
def _runner() -> CeleryRunner:
    return CeleryRunner(str(settings().redis_address))


def _run(job: str) -> None:
    with helped_by(lambda batch: _runner().send("help", batch, 0)):
        run_job(_runner().board, job)


def _help_for_a_while(batch: str, start: int) -> None:
    # Each helper that finds work requests one more, until every idle process is helping.
    help_with(batch, start, _HELP_FOR_S, lambda index: _runner().send("help", batch, index + 1))


def _set_up_logging(**_: object) -> None:
    start_logging()
    warnings.filterwarnings("ignore", r"\s*In Celery 5\.1")  # a long warning at every lost connection
    for handler in logging.getLogger().handlers:
        handler.addFilter(_on_one_line)


def _on_one_line(record: logging.LogRecord) -> bool:
    record.msg, record.args, record.exc_info = " ".join(record.getMessage().split()), None, None
    return bool(record.msg)


shared_task(name="run")(_run)
shared_task(name="help")(_help_for_a_while)
signals.setup_logging.connect(_set_up_logging)

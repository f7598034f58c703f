"""Whether the server has no requests or jobs, so that it may precompute results."""

from .jobs import scheduler
from .quiet import is_quiet, wait_until


def is_idle() -> bool:
    return is_quiet() and not scheduler().has_jobs()


def wait_until_idle() -> None:
    wait_until(is_idle)

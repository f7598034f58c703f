"""Long work, queued fairly and run outside the web server: in a process of its own, or by Celery."""

from .board import Status
from .run import Report
from .scheduler import Scheduler, scheduler

__all__ = ["Report", "Scheduler", "Status", "scheduler"]

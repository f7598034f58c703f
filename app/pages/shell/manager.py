"""Runs Dash's background callbacks through the scheduler.

Dash's own two managers have no cap and no queue, and say nothing when a job dies or no worker runs.
Here a callback runs in the web server and only hands its work over, under a ticket made by the page.
"""

import re
import secrets
import time
from collections.abc import Callable
from typing import Any

from dash import Dash
from dash.background_callback.managers import BaseBackgroundCallbackManager
from flask import g, request

from ...runtime.jobs import Status, scheduler


def _is_ticket(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch("[0-9a-f]{32}", value) is not None


def _field(arguments: list[Any], name: str) -> Any:
    return arguments[0].get(name) if isinstance(arguments[0], dict) else None


def _for_the_page(ticket: str, status: Status) -> dict[str, Any]:
    return vars(status) | {"ticket": ticket, "at": time.time()}  # so that a repeated status still fires


class _Manager(BaseBackgroundCallbackManager):
    """For each poll, Dash calls `get_progress`, `get_result` and `job_running`, in that order."""

    def make_job_fn(
        self, fn: Callable[..., None], progress: bool, key: str | None = None
    ) -> Callable[..., None]:
        return fn

    def build_cache_key(self, fn: object, args: list[Any], *_: object, **__: object) -> str:
        ticket = _field(args, "ticket")
        return str(ticket) if _is_ticket(ticket) else secrets.token_hex(16)

    def call_job_fn(self, key: str, job_fn: Callable[..., None], args: list[Any], context: object) -> str:
        view = _field(args, "view")
        job_fn(key, view if isinstance(view, dict) else {})
        return key

    def get_progress(self, key: str) -> list[dict[str, Any]] | None:
        g.job_status = status = scheduler().status(key)
        return None if status.over else [_for_the_page(key, status)]

    def get_result(self, key: str, job: str | None) -> object:
        return _for_the_page(key, g.job_status) if g.job_status.over else self.UNDEFINED

    def job_running(self, job: str) -> bool:
        return "job_status" in g and not g.job_status.over

    def get_updated_props(self, key: str | None) -> dict[str, Any]:
        return {}

    def terminate_job(self, job: str) -> None:
        """Does nothing: Dash calls this when a page resends its ticket, and that job must go on."""


MANAGER = _Manager(cache_by=None)  # type: ignore[no-untyped-call]


def accept_cancels(app: Dash) -> None:
    """A route rather than a callback, because a page that is closing can still reach it."""

    def cancel() -> tuple[str, int]:
        if _is_ticket(ticket := request.args.get("ticket", "")):
            scheduler().cancel(ticket)
        return "", 204

    if "cancel_job" not in app.server.view_functions:
        app.server.add_url_rule(
            f"{app.config.routes_pathname_prefix}_cancel-job", "cancel_job", cancel, methods=["POST"]
        )

"""Jobs: long work in a background callback, with Run, Cancel and progress. See also assets/scripts/job.js."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from dash import Dash, Input, Output, dcc, html

from ...runtime.cache import urgently
from ...runtime.cache.priority import behind_urgent
from ...runtime.jobs import Report, scheduler
from ...service.requests import Request
from .answer import Answer, answer_safely, unexpected
from .debug import is_debugging
from .manager import MANAGER, accept_cancels
from .panel import Panel, in_browser
from .parts import element

_POLL_MS = 300
_JOBS: dict[str, Job[Any]] = {}


@dataclass(frozen=True)
class _NeedsJob(Answer):
    needs_job: bool = True
    lacks: str = ""


@dataclass(frozen=True)
class Job[R: Request]:
    name: str
    request: type[R]
    answer: Callable[[R, Report], Answer]
    eager: bool
    quick: Callable[[R], bool] | None
    lacks: Callable[[R], str] | None = None

    @property
    def options(self) -> dict[str, Any]:
        return {"kind": "job", "eager": self.eager, "quick": bool(self.quick or self.lacks)}

    def strip(self, label: str = "Run", explain: str = "Compute this with the present settings.") -> html.Div:
        """The buttons, the progress bar and what the job is doing, for the top of a screen's body."""
        button = partial(element, html.Button, type="button", data_job=self.name)
        keeps = "Stop the job. What it has solved is kept for the next run."
        parts = [
            button(
                label,
                id=f"{self.name}-run",
                className="button primary",
                data_action="run-job",
                data_help=explain,
            ),
            button(
                "Cancel",
                id=f"{self.name}-cancel",
                className="button",
                data_action="cancel-job",
                data_help=keeps,
            ),
            element(html.Div, html.Div(), className="bar", role="progressbar", aria_label="Progress"),
            html.Span(id=f"{self.name}-status", className="status"),
        ]
        return html.Div(parts, id=f"{self.name}-job", className="job live" if self.lacks else "job")

    def install(self, app: Dash) -> list[Any]:
        asked, progress, outcome = (f"{self.name}-{store}" for store in ("request", "progress", "outcome"))

        @app.callback(
            Output(outcome, "data"),
            Input(asked, "data"),
            progress=Output(progress, "data"),
            background=True,
            manager=MANAGER,
            interval=_POLL_MS,
            prevent_initial_call=True,
        )
        def submit(ticket: str, view: dict[str, Any]) -> None:
            debug = is_debugging()
            answer = answer_safely(lambda: self._answer_if_quick(self.request.parse(view)), debug)
            if isinstance(answer, _NeedsJob):
                scheduler().submit(
                    ticket, partial(_perform, self.answer.__module__, self.name, view, debug=debug)
                )
            else:
                scheduler().answer(ticket, answer.as_json())

        for store in (progress, outcome):
            in_browser(
                app, f"status => slitpore.jobNamed('{self.name}').receive(status)", Input(store, "data")
            )
        accept_cancels(app)
        stores = [dcc.Store(store) for store in (asked, progress, outcome)]
        if self.quick or self.lacks:
            priority = behind_urgent if self.lacks else urgently
            probe = Panel(f"{self.name}-quick", self.request, self._answer_if_quick, False, priority=priority)
            stores += probe.install(app)
        return stores

    def _answer_if_quick(self, request: R) -> Answer:
        if self.lacks:
            lacks = self.lacks(request)
            return _NeedsJob(lacks=lacks) if lacks else self.answer(request, Report())
        return self.answer(request, Report()) if self.quick and self.quick(request) else _NeedsJob()


def job[R: Request](
    name: str, request: type[R], eager: bool = False, quick: Callable[[R], bool] | None = None
) -> Callable[[Callable[[R, Report], Answer]], Job[R]]:
    """Declares a job, which runs when its screen opens. The request is validated before anything starts.

    When a field of the request changes, its plots are out of date until Run. An `eager` job runs again by
    itself once the controls rest. `report(fraction, partial)` takes an Answer or a function that makes one.
    While `quick(request)` is true, as when all is cached, it is answered live, like a panel.
    """

    def declare(answer: Callable[[R, Report], Answer]) -> Job[R]:
        _JOBS[name] = Job(name, request, answer, eager, quick)
        return _JOBS[name]

    return declare


def live_job[R: Request](
    name: str, request: type[R], lacks: Callable[[R], str]
) -> Callable[[Callable[[R, Report], Answer]], Job[R]]:
    """Declares a panel that gives way to the others, and is a job only while something slow is missing.

    `lacks(request)` is a key for what is missing, or empty. The job starts by itself, and carries on through
    changes that leave that key as it is. Its strip shows only while there is a job.
    """

    def declare(answer: Callable[[R, Report], Answer]) -> Job[R]:
        _JOBS[name] = Job(name, request, answer, eager=True, quick=None, lacks=lacks)
        return _JOBS[name]

    return declare


def _perform(module: str, name: str, view: dict[str, Any], report: Report, debug: bool = False) -> str:
    """Runs in the job's process, which knows the job only by its name."""
    importlib.import_module(module)
    declared = _JOBS[name]
    report.encode = Answer.as_json
    answer = answer_safely(lambda: declared.answer(declared.request.parse(view), report), debug)
    try:
        return answer.as_json()
    except Exception as error:
        return unexpected(error, debug).as_json()

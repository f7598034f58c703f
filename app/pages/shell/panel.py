"""Panels: quick work that follows the controls. The browser's half is assets/scripts/panel.js."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Protocol

from dash import Dash
from flask import Response, request

from ...figures.moves import as_move, outline
from ...runtime.cache import Postponed, in_spare_time, urgently
from ...service.requests import Request
from .answer import Answer, answer_safely
from .debug import is_debugging
from .index import add_function

dragging: ContextVar[bool] = ContextVar("dragging", default=False)
"""Whether this answer is for a slider in the hand. A full one follows on release."""


class Source(Protocol):
    """Whatever answers a request that is made from the view."""

    @property
    def name(self) -> str: ...

    @property
    def request(self) -> type[Request]: ...

    @property
    def options(self) -> dict[str, Any]:
        """For the browser. `kind` is "panel" or "job"."""

    def install(self, app: Dash) -> list[Any]:
        """Registers its routes or callbacks, and returns the stores that they need."""


@dataclass(frozen=True)
class Panel[R: Request]:
    name: str
    request: type[R]
    answer: Callable[[R], Answer]
    slow: bool
    preview: Callable[[R], Answer] | None = None
    on_release: bool = False
    priority: Callable[[], AbstractContextManager[None]] = urgently
    """That of a panel which is not slow."""

    @property
    def options(self) -> dict[str, Any]:
        return {
            "kind": "panel",
            "slow": self.slow,
            "preview": self.preview is not None,
            "onRelease": self.on_release,
        }

    def respond(self, view: dict[str, Any]) -> Answer:
        try:
            with in_spare_time() if self.slow else self.priority():
                return answer_safely(lambda: self.answer(self.request.parse(view)), is_debugging())
        except Postponed as postponed:
            return Answer(again_ms=1000 * postponed.pause_s)

    def install(self, app: Dash) -> list[Any]:
        """A plain route. A Dash callback would cost the browser more than drawing the answer does."""
        path = f"{app.config.routes_pathname_prefix}_panel/{self.name}"
        app.server.add_url_rule(path, f"panel-{self.name}", self._serve, methods=["POST"])
        if self.preview:
            Panel(f"{self.name}-preview", self.request, self.preview, slow=False).install(app)
        return []

    def _serve(self) -> Response:
        message = request.get_json()
        view, outlines = (
            message.get(key) if isinstance(message, dict) else None for key in ("view", "outlines")
        )
        token = dragging.set(isinstance(outlines, dict))
        try:
            answer = self.respond(view if isinstance(view, dict) else {})
        finally:
            dragging.reset(token)
        answer = replace(answer, outlines={name: outline(figure) for name, figure in answer.figures.items()})
        return Response(
            (_for_dragging(answer, outlines) if isinstance(outlines, dict) else answer).as_json(),
            mimetype="application/json",
        )


def _for_dragging(answer: Answer, drawn_outlines: Mapping[str, object]) -> Answer:
    """Without files, and with the data alone of each figure whose outline the browser has drawn."""
    alike = {name for name, own in answer.outlines.items() if own and own == drawn_outlines.get(name)}
    return replace(
        answer,
        figures={name: figure for name, figure in answer.figures.items() if name not in alike},
        moves={name: as_move(answer.figures[name]) for name in alike},
        files={},
    )


def panel[R: Request](
    name: str,
    request: type[R],
    slow: bool = False,
    preview: Callable[[R], Answer] | None = None,
    on_release: bool = False,
) -> Callable[[Callable[[R], Answer]], Panel[R]]:
    """Declares a panel. It is asked whenever a field of its request changes, one request at a time.

    It is not asked while a field without a default is missing. A `slow` one waits for the controls to rest,
    gives way to the others, and is computed in slices, so it must keep its progress in the cache. Until it
    has answered, its `preview` is asked like a quick panel, for figures whose `layout.meta` says
    `provisional`. With `on_release`, it is not asked while a slider is dragged.
    """
    return lambda answer: Panel(name, request, answer, slow, preview, on_release)


def in_browser(app: Dash, function: str, *inputs: Any, at_start: bool = False) -> None:
    """Calls a JavaScript function with the inputs' values when one changes."""
    added = add_function(app, f"(...values) => {{ ({function})(...values); }}")
    app.clientside_callback(added, *inputs, prevent_initial_call=not at_start)  # type: ignore[no-untyped-call]

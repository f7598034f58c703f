"""What a panel or a job sends to the browser."""

import json
import logging
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from slitpore.errors import SlitporeError

from ...figures.theme import Figure
from ...service.requests import RequestError

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Answer:
    """What a panel or a job has to show, by the ids of its places. What it leaves out stays as it is."""

    figures: Mapping[str, Figure] = field(default_factory=dict)
    scenes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Cross-sections of pores."""
    numbers: Mapping[str, str] = field(default_factory=dict)
    """The text of key numbers."""
    content: Mapping[str, Any] = field(default_factory=dict)
    """Components for slots."""
    files: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The file name and text behind each download button."""
    notes: Sequence[str] = ()
    problems: Mapping[str, str] = field(default_factory=dict)
    """Messages by the key of the control at fault. They mark all that was drawn before as out of date."""
    view: Mapping[str, Any] = field(default_factory=dict)
    """Values to set in the view. None removes one."""
    unused: Sequence[str] = ()
    """Keys of the request that played no part, and so stay out of what a download says of its inputs."""
    address: str | None = None
    """A page and a whole view to go to."""
    again_ms: float | None = None
    """Set if the work is unfinished, and the browser is to ask again after this pause."""
    outlines: Mapping[str, str] = field(default_factory=dict)
    moves: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For dragging: each figure's digest, and the data sent in its place. See app/figures/moves.py."""
    traceback: str = ""
    """That of an unexpected error, under `slitpore serve --debug`."""

    def as_json(self) -> str:
        return json.dumps(vars(self), default=_plain, separators=(",", ":"))


def _plain(value: Any) -> object:
    """A Dash component, or a NumPy array or number, as what JSON can hold."""
    return value.to_plotly_json() if hasattr(value, "to_plotly_json") else value.tolist()


def answer_safely(work: Callable[[], Answer], debug: bool = False) -> Answer:
    """The answer, or one that says what went wrong."""
    try:
        return work()
    except RequestError as error:
        return Answer(problems=error.problems)
    except SlitporeError as error:
        return Answer(problems={"": str(error)})
    except Exception as error:
        return unexpected(error, debug)


def unexpected(error: Exception, debug: bool) -> Answer:
    """Logs the error, and says that there was one."""
    log.error("A page met an unexpected error.", exc_info=error)
    return Answer(
        problems={"": "slitpore failed on these inputs. The server's log has the cause."},
        traceback="".join(traceback.format_exception(error)) if debug else "",
    )

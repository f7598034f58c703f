"""What `slitpore serve --debug` adds to the pages. The browser's half is assets/scripts/debug.js."""

from collections.abc import Iterator

from dash.development.base_component import Component
from flask import current_app, has_app_context

DEBUG_KEY = "SLITPORE_DEBUG"
"""In the server's config. Flask's own flag will not do, since a stray FLASK_DEBUG sets it."""


def is_debugging() -> bool:
    return has_app_context() and bool(current_app.config.get(DEBUG_KEY))


def ids_in(part: object) -> Iterator[str]:
    """Those of all the components within components, dicts and lists."""
    if isinstance(part, Component):
        properties = part.to_plotly_json()["props"]  # type: ignore[no-untyped-call]
        if isinstance(properties.get("id"), str):
            yield properties["id"]
        yield from ids_in(properties)
    elif isinstance(part, dict | list | tuple):
        for child in part.values() if isinstance(part, dict) else part:
            yield from ids_in(child)

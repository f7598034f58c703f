"""One row in a list of pins."""

from collections.abc import Mapping, Sequence

from dash import html

from ...figures.theme import PIN_COLOURS
from . import controls


def pin_row(
    key: str, pins: Sequence[str], index: int, caption: str, view: Mapping[str, str | None]
) -> html.Div:
    """The pin's colour, a button that goes back to its view, and one that takes it out of the key."""
    line = html.Span(style={"color": PIN_COLOURS[index % len(PIN_COLOURS)]})
    back = controls.button(f"{index + 1}. {caption}", f"Go back to {caption}.", view)
    others = "*".join([*pins[:index], *pins[index + 1 :]])
    remove = controls.button("✕", "Remove this pin.", {key: others}, aria_label=f"Remove pin {index + 1}")
    return html.Div([line, back, remove], className="pin")

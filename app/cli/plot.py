"""The --plot flag that commands share. Plotly is imported only once there is something to draw."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click
from numpy.typing import ArrayLike

from ..figures.theme import Figure
from ..files.paths import output_path
lazy from ..figures.document import document
lazy from ..plotting import figure

Kinds = Mapping[str, str]
"""The heading of each panel, and its `kind` in `slitpore.app.plotting.figure`."""

SPECTRUM: Kinds = {"Nyquist": "nyquist", "Bode": "bode"}


def html_path(name: str) -> Path:
    """The path for an HTML page, checked to be writable."""
    return output_path(name, ".html", ".htm")


plot_option = click.option(
    "--plot",
    metavar="FILE.html",
    callback=lambda _context, _flag, name: None if name is None else html_path(name),
    help="Also draw the result, in a page that works offline.",
)


def panels(
    result: object, kinds: Kinds, source: str = "", frequency_hz: ArrayLike | None = None
) -> dict[str, Figure]:
    """`source` goes before each heading, to tell several results apart."""
    return {
        f"{source}: {heading}" if source else heading: figure(
            result, kind, frequency_hz=frequency_hz
        ).to_dict()
        for heading, kind in kinds.items()
    }


def _text(value: Any) -> str:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return " ".join(map(_text, value))
    return str(getattr(value, "name", value))  # a liquid, or a file without its folder


def write_panels(path: Path, title: str, drawn: Mapping[str, Figure], notes: Iterable[str] = ()) -> None:
    """The notes go above the plots. The page's footer has the command and its inputs."""
    context = click.get_current_context()
    values = {flag.opts[0].lstrip("-"): context.params.get(str(flag.name)) for flag in context.command.params}
    inputs = [
        name if value is True else f"{name} {_text(value)}"
        for name, value in values.items()
        if value and name != "plot"
    ]
    path.write_text(document(title, dict.fromkeys(notes), drawn, ", ".join(inputs)), encoding="utf-8")
    click.echo(f"Wrote {path}", err=True)


def write_plot(
    path: Path | None,
    title: str,
    result: object,
    kinds: Kinds,
    frequency_hz: ArrayLike | None = None,
    notes: Iterable[str] = (),
) -> None:
    """Does nothing without a path."""
    if path:
        write_panels(path, title, panels(result, kinds, frequency_hz=frequency_hz), notes)

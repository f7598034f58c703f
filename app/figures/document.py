"""Figures as one HTML file that needs no network: Plotly's script is inside it."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.metadata import version

from plotly.io import to_html

from . import theme
from .theme import Figure

_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "autoScale2d"]],
    "toImageButtonOptions": {"format": "svg"},
}
_STYLE = f"""
body {{ margin: 0 auto; padding: 1rem; max-width: 80rem; color: {theme.INK}; background: {theme.PAPER};
  font: 1rem/1.5 system-ui, sans-serif; }}
h1 {{ font-size: 1.4rem; }}
h2 {{ font-size: 1rem; margin: 0; }}
p {{ max-width: 50rem; }}
footer {{ color: {theme.MUTED}; font-size: 0.85rem; margin-top: 1.5rem; overflow-wrap: anywhere; }}
.grid {{ display: grid; gap: 1.5rem; grid-template-columns: 1fr 1fr; }}
@media (max-width: 56rem) {{ .grid {{ grid-template-columns: 1fr; }} }}
section {{ min-width: 0; }}
section:has(table) {{ overflow-x: auto; }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums;
  white-space: nowrap; font-size: 0.85rem; }}
th, td {{ padding: 0.4rem 0.5rem; text-align: right; border-bottom: 1px solid {theme.GRID}; }}
"""


def _row(cells: Sequence[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def table_html(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header, which a printer repeats on every page."""
    return (
        f"<table><thead>{_row(rows[0], 'th')}</thead>{''.join(_row(row, 'td') for row in rows[1:])}</table>"
    )


def figure_html(
    figure: Figure, name: str, with_script: bool, height_px: int = 380, has_mode_bar: bool = True
) -> str:
    """The first figure of a page must bring Plotly's script."""
    themed = figure | {"layout": {"template": theme.TEMPLATE, **figure["layout"]}}
    options = {"full_html": False, "validate": False, "default_height": f"{height_px}px", "div_id": name}
    config = _CONFIG if has_mode_bar else _CONFIG | {"displayModeBar": False}
    return str(to_html(themed, config, include_plotlyjs=with_script, **options))


def page(title: str, style: str, body: str) -> str:
    """`body` is HTML, and `title` is text."""
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<style>{style}</style></head><body>{body}</body></html>\n"
    )


def _content(content: Figure | Sequence[Sequence[str]], name: str, with_script: bool) -> str:
    return figure_html(content, name, with_script) if isinstance(content, dict) else table_html(content)


def document(
    title: str, paragraphs: Iterable[str], panels: Mapping[str, Figure | Sequence[Sequence[str]]], inputs: str
) -> str:
    """Each panel is a figure, or a table whose first row is its header."""
    first = next((name for name, content in panels.items() if isinstance(content, dict)), None)
    sections = [
        f"<section><h2>{escape(name)}</h2>{_content(content, f'panel-{index}', name == first)}</section>"
        for index, (name, content) in enumerate(panels.items())
    ]
    body = (
        f"<main><h1>{escape(title)}</h1>"
        + "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
        + f'<div class="grid">{"".join(sections)}</div></main>'
        f"<footer>Computed by slitpore {version('slitpore')}: {escape(inputs)}</footer>"
    )
    return page(title, _STYLE, body)

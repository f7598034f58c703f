"""The parts of a page's body, which answers fill by id."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from dash import html


def element[C](component: Callable[..., C], *children: Any, **props: Any) -> C:
    """A component whose `data_` and `aria_` arguments become the attributes with hyphens."""
    hyphenated = {
        key.replace("_", "-") if key[:5] in ("data_", "aria_") else key: props[key] for key in props
    }
    return component(*children, **hyphenated)


def _card(
    title: str, explain: str, tools: Sequence[Any], content: Any, kind: str, card_id: str
) -> html.Section:
    heading = element(html.H2, title, tabIndex=0, data_help=explain)
    return html.Section(
        [html.Header([heading, *tools]), content], id=f"{card_id}-card", className=f"card {kind}"
    )


def plot(graph_id: str, title: str, explain: str, *tools: Any, wide: bool = False) -> html.Section:
    """A card with a graph and its downloads. `tools` are small controls for its header."""
    downloads = [
        element(
            html.Button,
            kind.upper(),
            type="button",
            data_action="download-plot",
            data_graph=graph_id,
            data_format=kind,
            data_help=f"Download this plot as {kind.upper()}.",
            aria_label=f"Download {title} as {kind.upper()}",
        )
        for kind in ("svg", "png", "csv")
    ]
    graph = html.Div(id=graph_id, className="graph")
    header = [*tools, html.Div(downloads, className="downloads")]
    return _card(title, explain, header, graph, "plot wide" if wide else "plot", graph_id)


def scene(scene_id: str, title: str, explain: str, *tools: Any) -> html.Section:
    """A card for a cross-section that an answer's `scenes` gives."""
    return _card(title, explain, tools, html.Div(id=scene_id, className="graph scene"), "plot", scene_id)


def text_card(slot_id: str, title: str, explain: str, *tools: Any, wide: bool = False) -> html.Section:
    """A card for a table or text that an answer's `content` gives."""
    content = html.Div(id=slot_id, className="card-text", tabIndex=0)
    return _card(title, explain, tools, content, "wide" if wide else "", slot_id)


def slot(slot_id: str) -> html.Div:
    """A bare place for an answer's `content`."""
    return html.Div(id=slot_id, className="slot")


def grid(*cards: Any, columns: int = 2) -> html.Div:
    """Columns that fill the window's height. A phone has one."""
    return html.Div(cards, className=f"grid columns-{columns}")


def number(number_id: str, label: Any, unit: str, explain: str) -> html.Div:
    value = html.Div([html.Span(id=number_id, className="value"), html.Span(unit, className="unit")])
    parts = [html.Div(label, className="label"), value]
    return element(html.Div, parts, className="number", tabIndex=0, data_help=explain)


def ranged_number(number_id: str, label: Any, unit: str, explain: str) -> html.Div:
    """With a place for its range, whose id ends in -range."""
    labelled = [label, html.Span(id=f"{number_id}-range", className="range")]
    return number(number_id, labelled, unit, f"{explain} Its likely range is in brackets.")


def numbers(*tiles: html.Div) -> html.Div:
    return html.Div(tiles, className="numbers")


def table(headers: Sequence[Any], rows: Iterable[Sequence[Any]]) -> html.Table:
    head = html.Thead(html.Tr([html.Th(header, scope="col") for header in headers]))
    return html.Table([head, html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])])


def download(file_id: str, label: str, explain: str) -> html.Button:
    """A button for one of an answer's `files`."""
    return element(
        html.Button,
        label,
        id=file_id,
        type="button",
        className="button",
        data_action="download-file",
        data_help=explain,
    )


def link(label: Any, path: str, view: Mapping[str, object] | None = None, **attributes: Any) -> html.A:
    """A link to a page, which keeps the present view but for the values given. An empty value removes one."""
    target = f"./{path}?{urlencode(view)}" if view else f"./{path}"
    return element(html.A, label, href=target, data_link=target, **attributes)

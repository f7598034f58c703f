"""What helps a newcomer: the navigation, the welcome line and Help. See also assets/scripts/guidance.js."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from dash import html

from . import controls, parts
from .citation import PAPER, PAPER_DOI, PAPER_URL
from .glossary import GLOSSARY
from .screen import Page

_WHAT_IT_IS = "slitpore shows how ions charge a supercapacitor, from one pore to your cell."
_WAYS_IN = {
    "Explore a pore": "./?tab=pore",
    "Try my carbon": "./electrode",
    "Analyse my data": "./measure",
    "Teach": "./learn",
}


def navigation(pages: Sequence[Page]) -> html.Nav:
    """A caption above each scale's links. They are siblings, so that a phone can scroll them as one row."""
    children: list[Any] = []
    for scale, group in groupby(pages, lambda page: page.scale):
        links = [parts.link(page.title, page.path, data_page=page.path) for page in group]
        children += [html.Span(scale, className="scale", style={"gridColumn": f"span {len(links)}"}), *links]
    return parts.element(html.Nav, children, className="pages", aria_label="Pages")


def welcome() -> html.Div:
    ways = [
        parts.element(html.A, label, href=link, data_link=link, className="button")
        for label, link in _WAYS_IN.items()
    ]
    close = controls.button(
        "×", "Hide this line. Help has the same links.", id="welcome-close", aria_label="Hide the welcome"
    )
    return html.Div([html.P(_WHAT_IT_IS), html.Div(ways), close], id="welcome")


def help_button() -> html.Button:
    explain = "What this page is for, a glossary, and how to cite slitpore."
    return controls.button("Help", explain, id="open-help", data_action="open-help")


def help_texts(pages: Sequence[Page]) -> dict[str, Any]:
    """Help needs neither the network nor the server, because the browser has all of it from the start."""
    return {
        "whatItIs": _WHAT_IT_IS,
        "waysIn": _WAYS_IN,
        "purposes": {page.path: page.purpose for page in pages},
        "glossary": GLOSSARY,
        "paper": {"citation": PAPER, "doi": PAPER_DOI, "url": PAPER_URL},
    }

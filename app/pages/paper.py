"""The paper's figures, one to a tab."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import html

from ..figures.paper import FIGURES, PUBLISHED, Panels, PaperFigure
from ..runtime.jobs import Report
from ..service.requests import MaterialRequest
from .shell import Answer, Page, Screen, controls, job, parts
from .shell.citation import PAPER, PAPER_DOI, PAPER_IN_SHORT, PAPER_URL

_NOT_THE_PAPER = "This is the paper's case between other walls. Set Walls to Metal for the published figure."
_COMPARED = "What the paper's text gives for metal walls, and the same from these curves. σ₊ is 0.5 nm."


def _paper_link(text: str) -> html.A:
    return html.A(text, href=PAPER_URL, target="_blank", rel="noreferrer", className="paper-link")


_CITATION = controls.group(
    "The paper",
    html.P([f"{PAPER}, ", _paper_link(f"doi:{PAPER_DOI}")], className="citation"),
    html.P("These figures are computed here, from the paper's model.", className="citation"),
)


def _screen(number: str, figure: PaperFigure[Any]) -> Screen:
    ids = {title: f"figure-{number}-{letter}" for title, letter in zip(figure.panels, "abcd", strict=False)}
    ids[PUBLISHED] = f"figure-{number}-published"

    def answer(panels: Panels, notes: Sequence[str] = ()) -> Answer:
        return Answer(
            figures={ids[title]: plot for title, plot in panels.items() if isinstance(plot, dict)},
            content={
                ids[title]: parts.table(rows[0], rows[1:])
                for title, rows in panels.items()
                if isinstance(rows, list)
            },
            notes=notes,
        )

    @job(f"figure-{number}", MaterialRequest, eager=True)
    def compute(request: MaterialRequest, report: Report) -> Answer:
        def arrived(draw: Callable[[], Panels]) -> None:
            report(report.fraction, lambda: answer(draw()))

        panels = figure.make(report, request.material, arrived)
        return answer(panels, [] if request.material.is_metal else [_NOT_THE_PAPER])

    cards = [
        (parts.text_card if title in figure.tables else parts.plot)(ids[title], title, explain)
        for title, explain in figure.panels.items()
    ]
    compared = [parts.text_card(ids[PUBLISHED], PUBLISHED, _COMPARED)] if figure.beside_published else []
    remarks = [html.P(note, className="aside") for note in figure.notes]
    explore = parts.link(
        "Explore this case",
        figure.page,
        figure.view,
        className="button",
        data_help="Open the same case with its controls, to change it.",
    )
    strip = compute.strip("Compute", "Compute this figure again.")
    source = html.Span([" · ", _paper_link(PAPER_IN_SHORT)], className="short-citation")
    about = html.Span([figure.case, source], className="aside")
    strip.children = [html.Span([html.Strong(figure.title), " ", about]), explore, *strip.children]
    tab = f"{figure.label.replace('Figure', 'Fig.')}: {figure.topic}"
    body = [strip, parts.grid(*cards), *remarks, *compared]
    return Screen(number, tab, figure.caption, body, [compute], [_CITATION])


PAGE = Page("paper", "Paper", [_screen(number, figure) for number, figure in FIGURES.items()])

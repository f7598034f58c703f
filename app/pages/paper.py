"""The paper's figures, one to a tab."""

from typing import Any

from dash import html

from ..figures.paper import FIGURES, PaperFigure
from ..service.jobs import Report
from ..service.requests import MaterialRequest
from .shell import Answer, Page, Screen, job, parts

_NOT_THE_PAPER = "This is the paper's case between other walls. Set Walls to Metal for the published figure."


def _screen(number: str, figure: PaperFigure[Any]) -> Screen:
    ids = {title: f"figure-{number}-{letter}" for title, letter in zip(figure.panels, "abcd", strict=False)}

    @job(f"figure-{number}", MaterialRequest, eager=True)
    def compute(request: MaterialRequest, report: Report) -> Answer:
        panels = {ids[title]: panel for title, panel in figure.make(report, request.material).items()}
        return Answer(
            figures={key: plot for key, plot in panels.items() if isinstance(plot, dict)},
            content={
                key: parts.table(rows[0], rows[1:]) for key, rows in panels.items() if isinstance(rows, list)
            },
            notes=[_NOT_THE_PAPER] * (not request.material.is_metal),
        )

    cards = [
        (parts.text_card if title in figure.tables else parts.plot)(ids[title], title, explain)
        for title, explain in figure.panels.items()
    ]
    explore = parts.link(
        "Explore this case",
        figure.page,
        figure.view,
        className="button",
        data_help="Open the same case with its controls, to change it.",
    )
    strip = compute.strip("Compute", "Compute this figure again.")
    heading = html.Span([html.Strong(figure.title), " ", html.Span(figure.inputs, className="aside")])
    strip.children = [heading, explore, *strip.children]
    return Screen(number, figure.label, figure.caption, [strip, parts.grid(*cards)], [compute])


PAGE = Page("paper", "Paper", [_screen(number, figure) for number, figure in FIGURES.items()])

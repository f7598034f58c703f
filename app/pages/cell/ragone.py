"""Energy against power."""

from slitpore.cell import Ragone
from slitpore.support.batch import Progress

from ...figures.cell import runs as figures
from ...runtime.jobs import Report
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import RagoneRequest
from ..shell import Answer, job, parts
from . import common


class _Request(CellPins, RagoneRequest):
    pass


def _curve(shown: Shown[_Request], progress: Progress) -> Ragone:
    return shown.request.ragone(common.after_model(shown.request, progress))


@job("cell-ragone", _Request, eager=True)
def ragone(request: _Request, report: Report) -> Answer:
    cells, notes = with_pins(request, request)
    curves = []
    for shown, curve in common.each_cell(cells, _curve, report, notes):
        curves.append((shown.name, common.colour(shown), curve))
        report(report.fraction, Answer({"cell-ragone-plot": figures.ragone(curves)}))
    return Answer({"cell-ragone-plot": figures.ragone(curves)}, notes=[*request.run_notes(), *notes])


SCREEN = common.screen(
    "ragone",
    "Ragone",
    "Per mass of the two electrodes alone: a packaged cell weighs several times more.",
    ragone,
    [
        parts.plot(
            "cell-ragone-plot",
            "Energy against power",
            "Each point is a discharge at constant power to half the voltage. Dotted lines join equal times.",
        )
    ],
)

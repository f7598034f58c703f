"""Energy against power."""

from slitpore.cell import Ragone
from slitpore.support.batch import Progress

from ...figures.cell import runs as figures
from ...runtime.jobs import Report
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import RagoneRequest
from ..shell import Answer, parts
from ..shell.job import live_job
from ..shell.panel import dragging
from . import common


class _Request(CellPins, RagoneRequest):
    pass


def _curve(shown: Shown[_Request], progress: Progress) -> Ragone:
    shown.request.prepare(progress)
    return shown.request.ragone(rough=dragging.get() and not shown.pin)


@live_job("cell-ragone", _Request, common.any_lacks)
def ragone(request: _Request, report: Report) -> Answer:
    cells, notes = with_pins(request, request)
    curves = [
        (shown.name, common.colour(shown), curve)
        for shown, curve in common.each_cell(cells, _curve, report, notes)
    ]
    return Answer(
        {"cell-ragone-plot": figures.ragone(curves)},
        numbers=common.film_density(request),
        notes=[*common.run_notes(request), *notes],
    )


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

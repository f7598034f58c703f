"""Which depths and widths fill first."""

from ...figures.cell.inside import charge_maps
from ...runtime.jobs import Report
from ...service.cell.requests import InsideRequest
from ...service.cell.trust import CalibrationRecordRequest, cell_trust
from ..shell import Answer, controls, parts
from ..shell.job import live_job
from ..shell.player import player
from . import common


class _InsideTabRequest(CalibrationRecordRequest, InsideRequest):
    pass


@live_job("cell-inside", _InsideTabRequest, InsideRequest.lacks)
def inside(request: _InsideTabRequest, report: Report) -> Answer:
    request.model(report)
    return Answer(
        {"cell-map": charge_maps(request.run(), request.cell)},
        numbers=common.film_density(request),
        content={
            "cell-inside-caveat": common.folded_caveat(request, cell_trust(request, request.calibrated))
        },
        notes=common.run_notes(request),
    )


SCREEN = common.screen(
    "inside",
    "Inside",
    "A quick charge fills wide pores near the separator first. Pores too narrow for their ion never fill.",
    inside,
    [
        parts.slot("cell-inside-caveat"),
        parts.plot(
            "cell-map",
            "Charge against depth and pore width",
            "The charge gained since 0 V, averaged along the pores. The voltage ramps up, and is then held "
            "as long.",
            player("cell-map"),
        ),
    ],
    controls.slider(
        "charge_time",
        "Charge in",
        "s",
        "How long the ramp from 0 V to the cell voltage takes.",
        [0.01, 0.1, 1, 10, 100],
        0.1,
        log=True,
    ),
)

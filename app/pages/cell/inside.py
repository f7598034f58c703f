"""Which depths and widths fill first."""

from ...figures.cell.inside import charge_maps
from ...runtime.jobs import Report
from ...service.cell.requests import InsideRequest
from ..shell import Answer, controls, job, parts
from ..shell.player import player
from . import common


@job("cell-inside", InsideRequest, eager=True)
def inside(request: InsideRequest, report: Report) -> Answer:
    common.after_model(request, report)
    return Answer({"cell-map": charge_maps(request.run(), request.cell)}, notes=request.run_notes())


SCREEN = common.screen(
    "inside",
    "Inside",
    "A quick charge fills wide pores near the separator first. Pores too narrow for their ion never fill.",
    inside,
    [
        parts.plot(
            "cell-map",
            "Charge against depth and pore width",
            "The charge gained since 0 V, averaged along the pores. The voltage ramps up, and is then held "
            "as long.",
            player("cell-map"),
        )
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

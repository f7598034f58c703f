"""The Electrode page, which opens with a real carbon."""

from dataclasses import replace

from ...service.electrode import CarbonRequest
from ...service.in_force import electrode_inputs
from ..shell import Answer, Page, Screen, panel, parts
from ..shell.liquid_picker import conductivity_field
from . import design, single


@panel("electrode-in-force", CarbonRequest, on_release=True)
def _in_force(request: CarbonRequest) -> Answer:
    return Answer(content={"electrode-in-force": electrode_inputs(request)})


def _with_inputs(screen: Screen) -> Screen:
    """Adds the line of inputs below the job's strip, and the field for a measured conductivity."""
    strip, *results = screen.body
    return replace(
        screen,
        body=[strip, parts.slot("electrode-in-force"), *results],
        sources=[_in_force, *screen.sources],  # a later source's problem wins, and a file's says more
        controls=[conductivity_field(), *screen.controls],
    )


PAGE = Page(
    "electrode",
    "Electrode",
    [_with_inputs(single.SCREEN), _with_inputs(design.SCREEN)],
    {"material": "carbon", "pores": "yp-50f"},
)

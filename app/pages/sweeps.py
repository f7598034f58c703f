"""Sweeps: any quantity against width, as curves or as a map over voltage."""

from collections.abc import Sequence
from typing import Annotated
from urllib.parse import urlencode

from slitpore.dft.functional import DFTS
from slitpore.sweep import Curve
from slitpore.sweep.quantities import QUANTITIES

from ..figures.sweep_map import heat_map
from ..figures.sweeps import family, remarks
from ..runtime.jobs import Report
from ..service import sweeps
from ..service.requests import ModelRequest, among
from .shell import Answer, Page, Screen, controls, job, parts
from .shell.liquid_picker import LIQUID_GROUPS

_SCALES = {"auto": "Auto", "log": "Log", "linear": "Linear"}


class _ScaledCurvesRequest(sweeps.CurvesRequest):
    scale: Annotated[str, among("Scale", _SCALES)] = "auto"


def _draw(request: _ScaledCurvesRequest, finished: Sequence[Curve]) -> Answer:
    log = None if request.scale == "auto" else request.scale == "log"
    notes = remarks(finished, jumps=request.quantity != "zero_charge_voltage_v")
    notes += request.temperature_notes(*request.other_liquids)
    return Answer({"sweep-curves": family(finished, request.cases, request.quantity, log)}, notes=notes)


@job("sweep", _ScaledCurvesRequest, eager=True)
def curves(request: _ScaledCurvesRequest, report: Report) -> Answer:
    finished: list[Curve] = []
    for curve in sweeps.curves(request, report):
        finished.append(curve)
        report(report.fraction, lambda: _draw(request, finished))
    return _draw(request, finished)


@job("map", sweeps.MapRequest, eager=True)
def width_voltage_map(request: sweeps.MapRequest, report: Report) -> Answer:
    # Metal walls and no crowding stay out of the link, where they would count as chosen on other pages too.
    fields = {*ModelRequest.model_fields, "length_um"}
    if request.material.is_metal:
        fields.remove("material")
    if request.crowding:
        fields.add("crowding")
    case = request.model_dump(by_alias=True, include=fields, exclude_none=True)
    for found in sweeps.maps(request, report):
        figure = heat_map(found, request.quantity, f"./?{urlencode(case)}")
        answer = Answer({"sweep-map": figure}, notes=remarks(found.rows, jumps=False))
        report(report.fraction, answer)
    return answer


_QUANTITY = controls.select(
    "quantity",
    "Quantity",
    "What to plot; all but V₀ and the integral capacitance come from the same solved states.",
    {key: f"{quantity.symbol}: {quantity.name}" for key, quantity in QUANTITIES.items()},
)
_AT_REST = controls.shown_when(
    "quantity", [key for key in QUANTITIES if not key.startswith(("tau_", "resistance_"))]
)
"""Empty. While it shows, the stylesheet hides the pore's length and the crowding, which then do nothing."""
_WIDTHS = controls.row(
    controls.field("width_min", "Narrowest", "nm", "The narrowest pore of the sweep; from 0.1 nm."),
    controls.field("width_max", "Widest", "nm", "The widest pore of the sweep; up to 50 nm."),
)

_CURVES = Screen(
    "curves",
    "Against width",
    "Curves break where an ion stops fitting or the state jumps; they fade in an all but empty pore.",
    [
        curves.strip(),
        parts.grid(
            parts.plot(
                "sweep-curves",
                "Against pore width",
                "One curve for each voltage, DFT and liquid; rings mark a jump and a cross a failed state.",
                controls.choice(
                    "scale", "Scale", "The vertical scale; a logarithmic one hides values below 0.", _SCALES
                ),
                wide=True,
            )
        ),
    ],
    [curves],
    [
        controls.group(
            "Sweep",
            _QUANTITY,
            _AT_REST,
            _WIDTHS,
            controls.field(
                "voltages", "Voltages", "V", "A curve for each: write a, b, c or start:stop:count."
            ),
        ),
        controls.group(
            "Compare",
            controls.several("also_dfts", "Also with these DFTs", "Add each curve in other theories.", DFTS),
            controls.several(
                "also_liquids",
                "Also for these liquids",
                "Add each curve for other liquids.",
                {name: label for group in LIQUID_GROUPS.values() for name, label in group.items()},
            ),
        ),
    ],
)

_MAP = Screen(
    "map",
    "Width × voltage map",
    "Click a point to open that pore in Explore. Dotted lines mark where an ion stops fitting.",
    [
        width_voltage_map.strip(),
        parts.grid(
            parts.plot(
                "sweep-map",
                "Against pore width and voltage",
                "Each cell is one solved state; it is blank where the quantity does not exist.",
                wide=True,
            )
        ),
    ],
    [width_voltage_map],
    [
        controls.group(
            "Map",
            _QUANTITY,
            _AT_REST,
            _WIDTHS,
            controls.field(
                "map_voltages", "Voltages", "V", "A row for each: write a, b, c or start:stop:count."
            ),
        )
    ],
)

PAGE = Page("sweeps", "Sweeps", [_CURVES, _MAP])

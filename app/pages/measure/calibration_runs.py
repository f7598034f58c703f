"""The Calibrate tab's table of runs. As a panel, it answers whatever the job is doing."""

import json
from typing import Any

from dash import html

from ...figures.calibration import TITLES
from ...figures.study.calibration_tables import ERROR_HEADERS, error_cells
from ...service.study.calibrating import UsableRun, run_key, usable_runs
from ..shell import Answer, panel, parts
from .calibration_requests import SampleCalibrationRequest


def _role(run: UsableRun, request: SampleCalibrationRequest) -> html.Div:
    buttons = [
        parts.element(
            html.Button,
            label,
            type="button",
            aria_label=f"{label}: {run.source.name}",
            aria_pressed=str(is_held_out == run.is_held_out).lower(),
            data_set=json.dumps(
                {"_holding": request.address | {"run": run_key(run.source), "isHeldOut": is_held_out}}
            ),
        )
        for label, is_held_out in (("Fitted", False), ("Predicted", True))
    ]
    return parts.element(
        html.Div, buttons, className="role", data_help="A predicted run is left out of the fit."
    )


@panel("calibration-runs", SampleCalibrationRequest)
def calibration_runs(request: SampleCalibrationRequest) -> Answer:
    runs, refusals = usable_runs(request.chosen)
    results = {each.key: each for each in request.saved.runs} if request.saved else {}
    rows = []
    for run in runs:
        result = results.get(run_key(run.source))
        rms, *others = error_cells(result)
        marked = html.B(rms, className="missed" if result and not result.explained else "")
        kind = ", ".join(filter(None, [run.kind, run.source.condition]))
        rows.append([run.source.name, kind, _role(run, request), marked, *others])
    content: list[Any] = (
        [parts.table(["Run", "Kind", "Click to hold out", *ERROR_HEADERS], rows)] if rows else []
    )
    content += [html.P(f"Not used: {refusal}", className="caution") for refusal in refusals]
    shown = {f"_has_{kind}": "1" if any(run.kind == kind for run in runs) else "0" for kind in TITLES}
    return Answer(
        content={"prediction-table": content or html.P("None yet.")}, view=request.sample_menu | shown
    )


CARD = parts.text_card(
    "prediction-table",
    "Runs",
    "A predicted run is held out of the fit. The RMS error is along the whole curve or spectrum, and the "
    "capacitance can be right where the shape is not.",
    wide=True,
)

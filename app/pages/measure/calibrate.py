"""One cell, fitted to a sample's runs. All that is shown is drawn from what the study saves of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import html

from slitpore.calibration import Calibration
from slitpore.errors import InputError, SlitporeError

from ...figures import calibration as figures
from ...figures.study.calibration_tables import PARAMETER_HEADERS, parameter_cells
from ...figures.theme import blank
from ...files.export import file_name
from ...runtime.jobs import Report
from ...service.caveats import calibrated_trust, calibration_factors
from ...service.cell.coin_cells import COIN_CELL
from ...service.cell.requests import CircuitRequest
from ...service.cell.trust import RANGE_KEY
from ...service.requests import RequestError
from ...service.study.calibrating import UsableRun, opened_cell, saved_calibration, usable_runs
from ...service.study.saved_calibration import MAX_RUNS, RunKind, SavedCalibration
from ...service.study.study import Sample
from ..shared.pore_sizes import SIZE_SOURCES, size_controls
from ..shell import Answer, controls, job, parts, plots
from . import calibration_runs, what_changed
from .calibration_requests import SampleCalibrationRequest
from .cards import explained
from .sidebar import screen, toolbar

_SIMULATED = "These runs are simulated, not measured."
_FIRST_PICTURE = "A first picture. The fit is not finished."


class _CalibrateTabRequest(plots.NyquistRequest, SampleCalibrationRequest):
    pass


def _obstacle(sample: Sample, runs: Sequence[UsableRun]) -> str:
    """Why there is nothing to fit, if so."""
    if any(not file.left_out and file.id not in sample.study.digests for file in sample.entry.files):
        return "Some of this sample's files have not been read yet."
    if sample.problems:
        return " ".join(sample.problems)
    if not runs:
        return "Add a spectrum, a voltammogram or a discharge of this sample."
    if len(runs) > MAX_RUNS:
        return f"This sample has {len(runs):,} runs, and {MAX_RUNS} is the limit: untick some of its files."
    if all(run.is_held_out for run in runs):
        return "Every run is held out: mark at least one as fitted."
    return ""


def _verdict(text: str, tone: str, *asides: str) -> html.Div:
    lines = [html.P(text, className="conclusion"), html.P(" ".join(asides), className="aside")]
    return html.Div(lines, className=f"verdict {tone}")


def _without_cell(message: str, tone: str = "") -> Answer:
    blanks = {
        f"calibrated-{kind}{end}": blank("No cell yet.")
        for kind in figures.TITLES
        for end in ("", "-residuals")
    }
    content = {
        "calibration-verdict": _verdict(message, tone),
        "calibrated-parameters": html.P("No cell yet."),
    }
    return Answer(blanks, content=content | {"calibrated-link": []}, view={"_has_circuit": "0"})


def _plotted(saved: SavedCalibration, zoom: bool) -> dict[str, Any]:
    drawn = {f"calibrated-{kind}": figures.model_over_runs(saved, kind, zoom) for kind in figures.TITLES}
    return drawn | {f"calibrated-{kind}-residuals": figures.residuals(saved, kind) for kind in figures.TITLES}


def _parameters(saved: SavedCalibration) -> list[Any]:
    rows = [
        [explained(each.label, each.meaning), *parameter_cells(each)[1:]] for each in saved.values.values()
    ]
    return [parts.table(PARAMETER_HEADERS, rows), *(html.P(note, className="aside") for note in saved.notes)]


def _circuit_request(cell: dict[str, str]) -> CircuitRequest:
    return CircuitRequest.parse(COIN_CELL | {key: value for key, value in cell.items() if value})


def _shown(request: _CalibrateTabRequest, saved: SavedCalibration, report: Report) -> Answer:
    sample, cell = request.chosen, opened_cell(saved, request)
    low, high = calibration_factors(saved.values, max(run.rms_relative_error for run in saved.runs))
    record = request.record_of(cell | {RANGE_KEY: f"{low:.4g},{high:.4g}"})
    view = cell | {"sample": sample.entry.id, "calibrated": record}
    asides = [f"{sample.name}: the liquid is taken to be {saved.basis}."]
    if sample.study.is_example:
        asides.append(_SIMULATED)
    files, notes = {}, []
    try:
        circuit = _circuit_request(cell).circuit(report, calibrated_trust((low, high)))
        files["calibrated-spice"] = file_name("cell", [sample.name], "cir"), circuit.spice
    except SlitporeError as error:
        notes.append(f"This cell has no SPICE model, and may need a change on Cell: {error}")
    content = {
        "calibration-verdict": _verdict(
            saved.verdict, "agrees" if saved.explains_its_runs else "misses", *asides
        ),
        "calibrated-link": parts.link(
            "Open this cell", "cell", view, id="open-fitted-cell", className="button primary"
        ),
        "calibrated-parameters": _parameters(saved),
    }
    has_circuit = {"_has_circuit": str(len(files))}
    return Answer(_plotted(saved, request.zoom), content=content, files=files, notes=notes, view=has_circuit)


def _is_quick(request: _CalibrateTabRequest) -> bool:
    if not request.saved:
        return bool(_obstacle(request.chosen, usable_runs(request.chosen)[0]))
    try:
        return not _circuit_request(opened_cell(request.saved, request)).lacks()
    except SlitporeError:  # `_shown` says why
        return True


@job("predict", _CalibrateTabRequest, eager=True, quick=_is_quick)
def calibrating(request: _CalibrateTabRequest, report: Report) -> Answer:
    if request.saved:
        return _shown(request, request.saved, report)
    sample, runs = request.chosen, usable_runs(request.chosen)[0]
    if obstacle := _obstacle(sample, runs):
        return _without_cell(obstacle)

    def preview(early: Calibration) -> None:
        drawn = _plotted(saved_calibration(early, runs, request), request.zoom)
        report(report.fraction, replace(_without_cell(_FIRST_PICTURE), figures=drawn))

    report(0, _without_cell(f"Fitting one cell to {sample.name}…"))
    fitted, held_out = ([run.measured for run in runs if run.is_held_out == held] for held in (False, True))
    try:
        found = request.calibrated(fitted, held_out, sample.setup, sample.area_cm2, report, preview)
    except RequestError:
        raise
    except InputError as error:
        return _without_cell(str(error), "misses")
    saved = saved_calibration(found, runs, request)
    answer = _shown(request, saved, report)
    to_keep = request.address | {"calibration": saved.model_dump(mode="json")}
    return replace(answer, view={**answer.view, "_calibrated": to_keep})


def _plot_row(kind: RunKind) -> html.Div:
    title, graph_id = figures.TITLES[kind], f"calibrated-{kind}"
    if kind == "spectrum":
        drawn, scale = plots.nyquist(graph_id), "each point's |Z|"
    else:
        drawn, scale = parts.plot(graph_id, title, figures.HOW_DRAWN), "the curve's mean magnitude"
    explain = f"The cell less the measurement, as a share of {scale}."
    residuals = parts.plot(f"{graph_id}-residuals", f"Residuals of the {title.lower()}", explain)
    return controls.shown_when(f"_has_{kind}", ["1"], drawn, residuals)


_SPICE = parts.download("calibrated-spice", "SPICE model", "Download this cell as SPICE subcircuits.")
SCREEN = screen(
    "predict",
    "Calibrate",
    "One cell, fitted to a sample's runs. Choose your liquid and pores.",
    [
        toolbar(
            controls.listed("_shown_sample", "Sample", "The one to calibrate."),
            calibrating.strip(),
            parts.slot("calibrated-link"),
            controls.shown_when("_has_circuit", ["1"], _SPICE),
        ),
        parts.slot("calibration-verdict"),
        parts.grid(
            calibration_runs.CARD,
            *map(_plot_row, figures.TITLES),
            parts.text_card(
                "calibrated-parameters",
                "Parameters",
                "Fitted to the runs, given by you, or assumed because the runs do not determine it.",
            ),
            what_changed.CARD,
        ),
    ],
    [calibrating, calibration_runs.calibration_runs, what_changed.what_changed, *SIZE_SOURCES],
    controls.field(
        "bias",
        "Spectra taken at",
        "V",
        "The cell's voltage during each spectrum whose file does not give one.",
        "0",
    ),
    controls.folded("Carbon and pores", *size_controls()),
)

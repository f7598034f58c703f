"""The cell fitted to one spectrum, run through the protocol of each measured curve."""

from collections.abc import Mapping
from typing import Any

from dash import html
from pydantic import field_validator

from slitpore.errors import SlitporeError

from ...figures.measured_curves import predicted_cycle
from ...figures.theme import blank, quantity
from ...files.liquid import liquid_to_link
from ...runtime.jobs import Report
from ...service.opened_curves import OpenedCurve, ShownCurveRequest, ShownCycle
from ...service.opened_spectra import OpenedRequest
from ...service.prediction import FittedCell, PredictionRequest, cell_view
from ..shared.pore_sizes import SIZE_SOURCES, size_controls
from ..shell import Answer, Screen, controls, job, parts
from .cards import file_label
from .folder import FOLDER, FOLDER_SOURCES

_HEADERS = ["File", "C measured (F)", "Predicted", "Error", "ESR measured (Ω)", "Predicted"]


class _Request(ShownCurveRequest, OpenedRequest, PredictionRequest):
    @field_validator("curves")
    @classmethod
    def _predictable(cls, curves: tuple[OpenedCurve, ...]) -> tuple[OpenedCurve, ...]:
        return tuple(curve for curve in curves if curve.compared)


def _row(curve: OpenedCurve, predicted: ShownCycle | None, shown: bool) -> list[Any]:
    measured = curve.compared
    assert measured
    name = controls.button(
        curve.name,
        "Draw this file's prediction.",
        {"_shown_curve": curve.name},
        className="button column",
        aria_pressed=str(shown).lower(),
    )
    if predicted is None:
        return [name, quantity(measured.capacitance_f), "–", "–", quantity(measured.resistance_ohm), "–"]
    error = f"{predicted.capacitance_f / measured.capacitance_f - 1:+.1%}".replace("-", "−")
    farads, ohms = (
        [quantity(getattr(each, key)) for each in (measured, predicted)]
        for key in ("capacitance_f", "resistance_ohm")
    )
    return [name, *farads, error, *ohms]


def _about(request: _Request, fitted: FittedCell) -> list[Any]:
    view = cell_view(fitted.model.cell) | {"liquid": liquid_to_link(request.chosen_liquid)}
    if request.curves:
        view["cell_voltage"] = f"{max(max(curve.whole.voltage_v) for curve in request.curves):.3g}"
    text = (
        f"Fitted to {request.source['file']}, taken at {fitted.bias_v:.2g} V: "
        f"{quantity(fitted.fit.parameters['capacitance_f'].value)} F. The fit gives the cell's size and "
        f"resistances, and the walls and the liquid give their dependence on voltage. The masses and sizes "
        f"that open on the Cell page are effective ones."
    )
    link = parts.link(
        "Open this cell on the Cell page", "cell", view, id="open-fitted-cell", className="button primary"
    )
    return [html.P(text), html.P(link)]


def _drawn(
    request: _Request, fitted: FittedCell, found: Mapping[str, ShownCycle], notes: list[str]
) -> Answer:
    shown = request.shown_curve
    figure = blank(
        "There is no prediction." if shown else "Open a voltammogram or a discharge of the same cell."
    )
    if shown and shown.compared and shown.name in found:
        figure = predicted_cycle(shown.compared, found[shown.name])
    rows = [_row(curve, found.get(curve.name), curve is shown) for curve in request.curves]
    table = [parts.table(_HEADERS, rows)] if rows else []
    content = {
        "prediction-table": [*table, *_about(request, fitted)],
        "prediction-file": file_label(shown.name if shown else ""),
    }
    return Answer({"prediction": figure}, content=content, notes=notes)


@job("predict", _Request, eager=True)
def predict(request: _Request, report: Report) -> Answer:
    if request.curves and not request.shown:
        message = "Open a spectrum of this cell too: the prediction is made from it."
        return Answer(
            {"prediction": blank(message)},
            content={"prediction-table": html.P(message), "prediction-file": []},
        )
    fitted = request.fitted(request.spectrum, lambda fraction: report(fraction / 2))
    found, notes = {}, fitted.notes
    for done, curve in enumerate(
        sorted(request.curves, key=lambda curve: curve is not request.shown_curve), 1
    ):
        try:
            found[curve.name] = fitted.predict(curve.steps)
        except SlitporeError as error:
            notes.append(f"{curve.name} has no prediction: {error}")
        report((1 + done / len(request.curves)) / 2, lambda: _drawn(request, fitted, found, notes))
    return _drawn(request, fitted, found, notes)


SCREEN = Screen(
    "predict",
    "Predict",
    "One spectrum predicts the cell's other curves. Choose the liquid that is nearest to yours.",
    [
        FOLDER,
        predict.strip(),
        parts.grid(
            parts.plot(
                "prediction",
                "Predicted beside measured",
                "The third cycle from rest, or the last if there are fewer.",
                parts.slot("prediction-file"),
            ),
            parts.text_card(
                "prediction-table", "How far off it is", "Both curves are analysed by the same definitions."
            ),
        ),
    ],
    [*FOLDER_SOURCES, predict, *SIZE_SOURCES],
    [
        controls.field(
            "bias",
            "Spectrum taken at",
            "V",
            "The cell's voltage during its spectrum. Left empty, it is the file's, or else 0 V.",
            "as in the file",
        ),
        controls.folded("Carbon and pores", *size_controls()),
    ],
)

"""The cell fitted to one spectrum, run through the protocol of each measured curve."""

from typing import Any

from dash import html
from pydantic import Field

from slitpore.errors import SlitporeError

from ...figures.measured_curves import predicted_cycle
from ...figures.theme import blank, quantity
from ...files.liquid import liquid_to_link
from ...runtime.jobs import Report
from ...service.measure.prediction import FittedCell, PredictionRequest, cell_view
from ...service.study.digest import CycleTrace
from ...service.study.study import SampleCurve
from ..shared.pore_sizes import SIZE_SOURCES, size_controls
from ..shell import Answer, controls, job, parts
from .requests import SampleRequest, pick
from .sidebar import screen, toolbar

_HEADERS = ["File", "C measured (F)", "Predicted", "Error", "ESR measured (Ω)", "Predicted"]


class _Request(SampleRequest, PredictionRequest):
    shown_run: str = Field("", alias="_shown_run")

    @property
    def curves(self) -> list[SampleCurve]:
        return [curve for curve in self.sample.curves if curve.digest.opening and not curve.row.per]


def _row(curve: SampleCurve, predicted: CycleTrace) -> list[Any]:
    assert curve.digest.opening
    name, measured = curve.condition, curve.digest.opening.last
    error = f"{predicted.capacitance_f / measured.capacitance_f - 1:+.1%}".replace("-", "−")
    farads, ohms = (
        [quantity(getattr(each, key)) for each in (measured, predicted)]
        for key in ("capacitance_f", "resistance_ohm")
    )
    return [name, *farads, error, *ohms]


def _about(request: _Request, fitted: FittedCell) -> list[Any]:
    view = cell_view(fitted.model.cell) | {"liquid": liquid_to_link(request.chosen_liquid)}
    if openings := [each.digest.opening for each in request.curves]:
        view["cell_voltage"] = f"{max(top.trace.voltage_v.max() for top in openings if top):.3g}"
    text = (
        f"Fitted to {request.sample.sweeps[0].name}, taken at {fitted.bias_v:.2g} V: "
        f"{quantity(fitted.fit.parameters['capacitance_f'].value)} F. The fit gives the cell's size and "
        f"resistances, and the walls and the liquid give their dependence on voltage. The masses and sizes "
        f"that open on the Cell page are effective ones."
    )
    link = parts.link(
        "Open this cell on the Cell page", "cell", view, id="open-fitted-cell", className="button primary"
    )
    return [html.P(text), html.P(link)]


@job("predict", _Request, eager=True)
def predict(request: _Request, report: Report) -> Answer:
    shown, menu = pick("_shown_run", request.shown_run, request.curves, request.curves)
    if not request.sample.sweeps:
        message = "Add a spectrum of this cell: the prediction is made from it."
        return Answer(
            {"prediction": blank(message)},
            content={"prediction-table": html.P(message)},
            view=request.sample_menu,
        )
    fitted = request.fitted(request.sample.sweeps[0].spectrum, report)
    rows, notes, figure = [], fitted.notes, blank("Add a voltammogram or a discharge of the same cell.")
    for curve in request.curves:
        assert curve.digest.opening
        try:
            predicted = fitted.predict(curve.digest.opening.steps)
        except SlitporeError as error:
            notes.append(f"{curve.name} has no prediction: {error}")
        else:
            rows.append(_row(curve, predicted))
            figure = predicted_cycle(curve.digest.opening.last, predicted) if curve is shown else figure
    content = {"prediction-table": [parts.table(_HEADERS, rows), *_about(request, fitted)]}
    return Answer({"prediction": figure}, content=content, notes=notes, view=request.sample_menu | menu)


SCREEN = screen(
    "predict",
    "Predict",
    "One spectrum predicts the cell's other curves. Choose the liquid that is nearest to yours.",
    [
        toolbar(
            controls.listed("_shown_sample", "Sample", "The cell to predict."),
            controls.listed("_shown_run", "Run", "The curve to draw."),
            predict.strip(),
        ),
        parts.grid(
            parts.plot(
                "prediction",
                "Predicted beside measured",
                "The third cycle from rest, or the last if there are fewer.",
            ),
            parts.text_card(
                "prediction-table", "How far off it is", "Both curves are analysed by the same definitions."
            ),
        ),
    ],
    [predict, *SIZE_SOURCES],
    *[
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

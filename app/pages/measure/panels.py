"""What fills the Fit tab."""

from typing import Any

from dash import html

from slitpore.errors import InputError
from slitpore.measured import Fit

from ...figures import measured as figures
from ...figures.theme import blank
from ...files.export import file_name
from ...service.measured import CheckRequest, FitRequest
from ...service.opened_spectra import OpenedRequest
from ...service.requests import RequestError
from ..shell import Answer, panel, plots
from . import cards

_MOST_OVERLAID = 6
FILE_CARDS = ("nyquist", "parameters", "kramers-kronig", "residuals", "bode", "complex-capacitance")


class CheckPanelRequest(CheckRequest, OpenedRequest):
    pass


class FitPanelRequest(plots.NyquistRequest, FitRequest, OpenedRequest):
    pass


@panel("checking", CheckPanelRequest)
def checking(request: CheckPanelRequest) -> Answer:
    try:
        test = request.check(request.spectrum)
    except InputError as error:
        verdict, figure, notes = str(error), blank("No test is possible."), []
    else:
        verdict, figure = test.summary, figures.residuals(test.spectrum.frequency_hz, test.residuals)
        notes = [] if test.verdict == "consistent" else [verdict]
    content: dict[str, Any] = {
        f"{card}-file": cards.file_label(next(iter(request.spectra))) for card in FILE_CARDS
    }
    content["verdict"] = [] if notes else html.P(verdict, className="aside")  # a note already shows it
    return Answer(figures={"kramers-kronig": figure}, content=content, notes=notes)


@panel("fitting", FitPanelRequest, slow=True)
def fitting(request: FitPanelRequest) -> Answer:
    spectra = dict(list(request.spectra.items())[:_MOST_OVERLAID])
    spectrum = next(iter(spectra.values()))
    alike = {name: other for name, other in spectra.items() if other.unit == spectrum.unit}
    notes = [f"Only the spectra in {spectrum.unit} are overlaid."] * (len(alike) < len(spectra))
    if len(request.spectra) > _MOST_OVERLAID:
        notes.append(f"Only {_MOST_OVERLAID} spectra are overlaid; Fit all has the rest.")
    graphs, zoom = ("nyquist", "bode", "complex-capacitance"), request.zoom
    try:
        report = request.fit(spectrum, request.source)
    except RequestError:
        raise
    except InputError as error:  # the measurement is still worth seeing
        drawn = dict(zip(graphs, figures.spectrum_figures(alike, None, zoom), strict=True))
        drawn["residuals"] = blank("There is no fit.")
        content = {"parameters": html.P(str(error))}
        return Answer(drawn, content=content, notes=[str(error), *notes], view={"_fitted": "0"})
    fit = report.fit
    drawn = dict(zip(graphs, figures.spectrum_figures(alike, fit, zoom), strict=True))
    de_levie = fit.de_levie.residuals if isinstance(fit, Fit) else None
    drawn["residuals"] = figures.residuals(fit.spectrum.frequency_hz, fit.residuals, de_levie)
    texts = {"csv": report.as_csv(), "json": report.as_json()}
    name = [request.source["file"]]
    return Answer(
        drawn,
        content={"parameters": cards.parameter_table(fit)},
        files={f"fit-{kind}": (file_name("fit", name, kind), text) for kind, text in texts.items()},
        notes=[*fit.warnings, *notes, *report.model_notes],
        view={"_fitted": "1"},
        unused=[key for key in FitRequest.defaults() if key not in report.setup],
    )

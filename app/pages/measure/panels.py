"""What fills the Fit tab."""

from functools import partial

from dash import html
from pydantic import Field

from slitpore.errors import InputError
from slitpore.measured import Fit

from ...figures import measured as figures
from ...figures.theme import blank
from ...files.export import file_name
from ...service.measure.fitting import CheckRequest, FitRequest
from ...service.requests import Request, RequestError
from ...service.study.study import SampleSweep
from ..shell import Answer, panel, plots
from . import cards
from .requests import SentStudy, pick

_GRAPHS = ("nyquist", "bode", "complex-capacitance")
_NO_SPECTRUM = "Add a spectrum to fit."


class _SweepRequest(Request):
    study: SentStudy = Field(alias="_study_sweep")
    shown_sweep: str = Field("", alias="_shown_sweep")

    def sweep_and_menu(self) -> tuple[SampleSweep | None, dict[str, str]]:
        sweeps = self.study.sweeps
        return pick(
            "_shown_sweep",
            self.shown_sweep,
            sweeps,
            [each for each in sweeps if each.digest.points is not None],
        )


class CheckPanelRequest(CheckRequest, _SweepRequest):
    pass


class FitPanelRequest(plots.NyquistRequest, FitRequest, _SweepRequest):
    pass


def source_of(sweep: SampleSweep) -> dict[str, object]:
    """Where a spectrum came from, for an exported fit."""
    flip_sign = sweep.file.choices.flip_sign
    return {
        "sample": sweep.sample.name,
        "file": sweep.file.name,
        "sweep": sweep.row.cycle,
        "flip_sign": flip_sign,
    }


@panel("checking", CheckPanelRequest)
def checking(request: CheckPanelRequest) -> Answer:
    sweep, menu = request.sweep_and_menu()
    if sweep is None:
        return Answer({"kramers-kronig": blank(_NO_SPECTRUM)}, content={"verdict": []}, view=menu)
    try:
        test = request.check(sweep.spectrum)
    except InputError as error:
        verdict, figure, notes = str(error), blank("No test is possible."), []
    else:
        verdict, figure = test.summary, figures.residuals(test.spectrum.frequency_hz, test.residuals)
        notes = [] if test.verdict == "consistent" else [verdict]
    shown: html.P | list[str] = [] if notes else html.P(verdict, className="aside")  # a note already shows it
    return Answer({"kramers-kronig": figure}, content={"verdict": shown}, notes=notes, view=menu)


@panel("fitting", FitPanelRequest, slow=True)
def fitting(request: FitPanelRequest) -> Answer:
    if (sweep := request.sweep_and_menu()[0]) is None:
        blanks = dict.fromkeys((*_GRAPHS, "residuals"), blank(_NO_SPECTRUM))
        return Answer(blanks, content={"parameters": html.P(_NO_SPECTRUM)}, view={"_fitted": "0"})
    name = ", ".join(filter(None, [sweep.sample.name, sweep.condition]))
    draw = partial(
        figures.spectrum_figures, {name: sweep.spectrum}, zoom=request.zoom, colour=sweep.sample.colour
    )
    try:
        report = request.fit(sweep.spectrum, source_of(sweep))
    except RequestError:
        raise
    except InputError as error:  # the measurement is still worth seeing
        drawn = dict(zip(_GRAPHS, draw(None), strict=True))
        drawn["residuals"] = blank("There is no fit.")
        content = {"parameters": html.P(str(error))}
        return Answer(drawn, content=content, notes=[str(error)], view={"_fitted": "0"})
    fit = report.fit
    drawn = dict(zip(_GRAPHS, draw(fit), strict=True))
    de_levie = fit.de_levie.residuals if isinstance(fit, Fit) else None
    drawn["residuals"] = figures.residuals(fit.spectrum.frequency_hz, fit.residuals, de_levie)
    texts = {"csv": report.as_csv(), "json": report.as_json()}
    return Answer(
        drawn,
        content={"parameters": cards.parameter_table(fit)},
        files={f"fit-{kind}": (file_name("fit", [sweep.name], kind), text) for kind, text in texts.items()},
        notes=[*fit.warnings, *report.model_notes],
        view={"_fitted": "1"},
        unused=[key for key in FitRequest.defaults() if key not in report.setup],
    )

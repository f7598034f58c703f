"""The three tabs that compare samples: their summary, their curves and their spectra."""

from dash import html
from pydantic import Field

from ...figures.study import plots as figures
from ...figures.study.tables import sources_table, summary_cautions, summary_table
from ...files.export import file_name, table_as_csv
from ...service.study.study import SampleCurve
from ...service.study.summary import SampleSummary, summarise
from ..shell import Answer, panel, parts, plots
from .requests import OverlayRequest, SentStudy
from .sidebar import CYCLE, ONLY_RATE, ONLY_SAMPLE, PER_GRAM, screen, toolbar


class _SummaryRequest(OverlayRequest):
    study: SentStudy = Field(alias="_study_figures")


class _StudyCurvesRequest(OverlayRequest):
    study: SentStudy = Field(alias="_study_curves")


class _SpectraRequest(plots.NyquistRequest, OverlayRequest):
    study: SentStudy = Field(alias="_study_spectra")


def _table(rows: list[list[str]]) -> html.Table:
    return parts.table(rows[0], rows[1:])


@panel("study-summary", _SummaryRequest)
def summary(request: _SummaryRequest) -> Answer:
    study = request.study
    overlay, menus = request.overlay(study)
    columns = dict(zip(SampleSummary._fields, zip(*summarise(study), strict=True), strict=True))
    cautions = [html.P(caution, className="aside") for caution in summary_cautions(study)]
    sources = html.Details([html.Summary("Where each figure comes from"), _table(sources_table(study))])
    return Answer(
        {
            "study-rates": figures.capacitance_against_rate(study, overlay),
            "study-ragone": figures.ragone(study, overlay),
        },
        content={"summary-table": [_table(summary_table(study)), *cautions, sources]},
        files={"summary-csv": (file_name("summary", [], "csv"), table_as_csv(columns))},
        notes=[*study.notes, *figures.left_out(study, overlay)],
        view=menus,
    )


@panel("study-curves", _StudyCurvesRequest)
def curves(request: _StudyCurvesRequest) -> Answer:
    study = request.study
    cycled = sorted((curve for curve in study.curves if curve.sweep_rate_v_s), key=_technique_then_rate)
    overlay, menus = request.overlay(study, [curve.condition for curve in cycled])
    drawings = {
        "study-voltammograms": figures.voltammograms,
        "study-discharges": figures.discharges,
        "study-retention": figures.retention,
        "study-efficiency": figures.efficiency,
    }
    return Answer(
        {name: draw(study, overlay) for name, draw in drawings.items()},
        notes=[*study.notes, *figures.left_out(study, overlay)],
        view=menus,
    )


def _technique_then_rate(curve: SampleCurve) -> tuple[bool, float]:
    return not curve.row.rate_v_s, curve.row.rate_v_s or (curve.row.current_a or 0) * (curve.to_a_g or 1)


@panel("study-spectra", _SpectraRequest)
def spectra(request: _SpectraRequest) -> Answer:
    study = request.study
    overlay, menus = request.overlay(study)
    return Answer(
        {
            "study-nyquist": figures.nyquist(study, overlay, request.zoom),
            "study-bode": figures.bode(study, overlay),
            "study-capacitance": figures.complex_capacitance(study, overlay),
        },
        notes=[*study.notes, *figures.left_out(study, overlay)],
        view=menus,
    )


SUMMARY = screen(
    "summary",
    "Summary",
    "A row for each sample, from its slowest curve and its spectra. Give masses in the sidebar for F/g.",
    [
        toolbar(ONLY_SAMPLE, CYCLE, PER_GRAM),
        parts.grid(
            parts.plot(
                "study-rates", "Capacitance against rate", "A constant current counts at its mean rate, I/C."
            ),
            parts.plot(
                "study-ragone", "Ragone plot", "The energy of each discharge, against that over its duration."
            ),
        ),
        parts.text_card(
            "summary-table",
            "Samples",
            "The capacitance is from the last whole cycle of the slowest curve.",
            parts.download("summary-csv", "CSV", "Download this table with all its digits."),
        ),
    ],
    [summary],
)
CURVES = screen(
    "curves",
    "Curves",
    "One colour for each sample. Choose a sample to compare its rates, or a rate to compare the samples.",
    [
        toolbar(ONLY_SAMPLE, ONLY_RATE, CYCLE, PER_GRAM),
        parts.grid(
            parts.plot("study-voltammograms", "Voltammograms", "The chosen cycle of each."),
            parts.plot("study-discharges", "Constant current", "The chosen cycle of each."),
            parts.plot("study-retention", "Retention against cycle", "Each run against its own first cycle."),
            parts.plot("study-efficiency", "Coulombic efficiency", "The charge out over the charge in."),
        ),
    ],
    [curves],
)
SPECTRA = screen(
    "spectra",
    "Spectra",
    "Every spectrum, in its sample's colour.",
    [
        toolbar(ONLY_SAMPLE, PER_GRAM),
        parts.grid(
            plots.nyquist("study-nyquist"),
            plots.complex_capacitance("study-capacitance"),
            plots.bode("study-bode"),
        ),
    ],
    [spectra],
)

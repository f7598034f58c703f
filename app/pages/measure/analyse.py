"""One run in detail: what gave its figures, and a row for each of its cycles."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from pydantic import Field

from ...figures import measured_curves as figures
from ...figures.study.workbook import cycle_columns
from ...figures.theme import blank
from ...files.export import file_name, table_as_csv
from ...service.measure.analysis import CELL_F_G, F_G, FILE_F_G, WH_KG
from ..shell import Answer, controls, panel, parts
from .cards import column_table
from .requests import CycleNumberRequest, SentStudy, label_of, pick
from .sidebar import CYCLE, screen, toolbar

_GRAPHS = ("curve-cycle", "curve-whole")
_ROWS_SHOWN = 9
"""How many of the first cycles the page shows, besides the last."""
_HEADERS = {
    "cycle": "Cycle",
    "rate_v_s": "Rate (V/s)",
    "current_a": "Current (A)",
    "capacitance_f": "Capacitance (F)",
    F_G: "F/g of one electrode",
    CELL_F_G: "F/g of both",
    FILE_F_G: "F/g of the file's mass",
    "resistance_ohm": "ESR (Ω)",
    "resistance_definition": "ESR from",
    "per_area": "Per area",
    "energy_j": "Energy out (J)",
    WH_KG: "Wh/kg of both",
    "coulombic_efficiency": "Coulombic efficiency",
    "duration_s": "Duration (s)",
    "voltage_v": "Voltage (V)",
    "leakage_current_a": "Leakage (A)",
    "voltage_loss_v": "Voltage lost (V)",
}


class _AnalyseTabRequest(CycleNumberRequest):
    study: SentStudy = Field(alias="_study_run")
    shown_run: str = Field("", alias="_shown_run")


def _table(columns: Mapping[str, Sequence[Any]], notes: Sequence[str]) -> list[Any]:
    few = {name: [*values[:-1][:_ROWS_SHOWN], values[-1]] for name, values in columns.items()}
    if (count := len(columns["cycle"])) > len(few["cycle"]):
        notes = [f"These are its first cycles and its last. The download has all {count:,}.", *notes]
    return [column_table(few, _HEADERS), html.P(" ".join(notes), className="aside")]


@panel("analysing", _AnalyseTabRequest)
def analysing(request: _AnalyseTabRequest) -> Answer:
    curves = request.study.curves
    curve, menu = pick(
        "_shown_run", request.shown_run, curves, [each for each in curves if each.digest.whole]
    )
    if curve is None:
        message = "Add a voltammogram or a constant-current curve."
        return Answer(
            dict.fromkeys(_GRAPHS, blank(message)), content={"cycle-table": html.P(message)}, view=menu
        )
    columns, colour = cycle_columns(request.study, [curve]), curve.sample.colour
    notes = [*request.study.digests[curve.file.id].notes, *curve.digest.notes]
    return Answer(
        {
            "curve-cycle": figures.analysed_cycle(curve.digest, request.cycle_number, colour),
            "curve-whole": figures.whole_curve(curve.digest, label_of(curve), colour),
        },
        content={"cycle-table": _table(columns, notes)},
        files={"cycles-csv": (file_name("cycles", [curve.name], "csv"), table_as_csv(columns))},
        notes=[*curve.sample.problems, *curve.sample.notes],
        view=menu,
    )


_DEFINITIONS = html.P(
    "Voltammetry: the charge that flows out in a cycle, over its range of voltage. Constant current: I "
    "Δt/ΔU from 80% to 40% of the voltage; the ESR is the drop to a line fitted from 90% to 70%, or the drop "
    "itself where the curve bends, over the step in current.",
    className="aside",
)

SCREEN = screen(
    "analyse",
    "Cycles",
    "One run, with the parts of the curve that gave its figures.",
    [
        toolbar(controls.listed("_shown_run", "Run", "The curve to look at."), CYCLE),
        parts.grid(
            parts.plot("curve-cycle", "One cycle", "The chosen cycle, with what gave its figures."),
            parts.plot("curve-whole", "Whole run", "Thinned for drawing; the figures come from every row."),
        ),
        parts.text_card(
            "cycle-table",
            "Its cycles",
            "The workbook has these for every run.",
            parts.download("cycles-csv", "CSV", "Download every row as CSV."),
        ),
        _DEFINITIONS,
    ],
    [analysing],
)

"""Capacitance, resistance, energy and efficiency of every opened file, cycle by cycle."""

import base64
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Annotated, Any

from dash import html
from pydantic import Field

from slitpore.electrode.electrode import MASS_MG
from slitpore.measured import ElectrodeSetup
from slitpore.measured.electrode_setup import ASYMMETRIC, SETUPS

from ...figures import measured_curves as figures
from ...figures.theme import blank
from ...files.export import file_name, table_as_csv, table_as_xlsx
from ...service.analysis import CELL_F_G, F_G, FILE_F_G, WH_KG, AnalysisRow, as_columns, rows_of_spectra
from ...service.opened_curves import ShownCurveRequest
from ...service.opened_spectra import OpenedRequest
from ...service.requests import among, empty_or, within
from ...service.runs import setup_note
from ..shell import Answer, Screen, controls, panel, parts
from .cards import column_table, file_label
from .folder import FOLDER, FOLDER_SOURCES

_GRAPHS = ("curve-cycle", "curve-whole", "curve-rates", "curve-retention")
_XLSX = "data:application/vnd.openxmlformats-officedocument.spreadsheetml.sheet;base64,"
_AS_IN_FILE = "file"
_SETUPS = {_AS_IN_FILE: "As the file says", **{name: name.capitalize() for name in SETUPS}}
_ROWS_SHOWN = 4
"""How many of each file's first rows the page shows, besides its last."""
_HEADERS = {
    "file": "File",
    "run_name": "Run",
    "technique": "Technique",
    "cycle": "Cycle",
    "rate_v_s": "Rate (V/s)",
    "current_a": "Current (A)",
    "capacitance_f": "C (F)",
    F_G: "F/g of one electrode",
    CELL_F_G: "F/g of both",
    FILE_F_G: "F/g of the file's mass",
    "setup": "Set-up",
    "resistance_ohm": "ESR (Ω)",
    "resistance_definition": "ESR from",
    "leakage_current_a": "Leakage (A)",
    "voltage_loss_v": "Voltage lost (V)",
    "per_area": "Per area",
    "energy_j": "Energy out (J)",
    WH_KG: "Wh/kg of both",
    "coulombic_efficiency": "Coulombic efficiency",
}


class _Request(ShownCurveRequest, OpenedRequest):
    mass_mg: Annotated[Any, empty_or(within(MASS_MG))] = Field("", alias="measured_mass")
    negative_mass_mg: Annotated[Any, empty_or(within(MASS_MG))] = Field("", alias="measured_neg_mass")
    chosen_setup: Annotated[str, among("Set-up", _SETUPS)] = Field(_AS_IN_FILE, alias="measured_setup")

    @property
    def setup(self) -> str | None:
        return None if self.chosen_setup == _AS_IN_FILE else self.chosen_setup

    @property
    def masses_mg(self) -> tuple[float | None, float | None]:
        return self.mass_mg, self.negative_mass_mg if self.setup == ASYMMETRIC else None

    @property
    def rows(self) -> list[AnalysisRow]:
        setups = {file.name: file.setup for file in self.opened}
        rows = [row for curve in self.curves for row in curve.rows]
        rows += [
            row
            for name, sweeps in self.sweeps.items()
            for row in rows_of_spectra(name, sweeps, 0, setups[name])
        ]
        return [row._replace(setup=self.setup or row.setup) for row in rows]

    @property
    def setup_notes(self) -> list[str]:
        notes = [setup_note(curve.reference, curve.setup_is_doubtful, self.setup) for curve in self.curves]
        notes += [ElectrodeSetup(row.setup).definition for row in self.rows if self.mass_mg]
        return list(filter(None, dict.fromkeys(notes)))


def _figures(request: _Request) -> Mapping[str, Any]:
    if (curve := request.shown_curve) is None:
        return dict.fromkeys(_GRAPHS, blank("Open a voltammogram or a discharge."))
    f_g_per_f = {
        each.name: ElectrodeSetup(request.setup or each.rows[0].setup, *request.masses_mg).capacitance_f_g(1)
        for each in request.curves
    }
    return {
        "curve-cycle": figures.analysed_cycle(curve),
        "curve-whole": figures.whole_curve(curve),
        "curve-rates": figures.capacitance_against_rate(request.curves, f_g_per_f),
        "curve-retention": figures.retention(request.curves),
    }


def _table(rows: Sequence[AnalysisRow], masses_mg: tuple[float | None, float | None]) -> list[Any]:
    if not rows:
        return [html.P("No file is open.")]
    by_file = (list(own) for _, own in groupby(rows, lambda row: (row.file, row.technique, row.run_name)))
    few = [row for own in by_file for row in (*own[:-1][:_ROWS_SHOWN], own[-1])]
    cut = [
        html.P(
            f"These are each file's first cycles and its last. The downloads have all {len(rows):,} rows.",
            className="aside",
        )
    ]
    return [column_table(as_columns(few, *masses_mg), _HEADERS), *cut * (len(few) < len(rows))]


@panel("analysing", _Request, slow=True)
def analysing(request: _Request) -> Answer:
    rows, curve = request.rows, request.shown_curve
    columns, label = as_columns(rows, *request.masses_mg), file_label(curve.name if curve else "")
    return Answer(
        _figures(request),
        content={
            "cycle-table": _table(rows, request.masses_mg),
            "curve-cycle-file": label,
            "curve-whole-file": label,
        },
        notes=request.setup_notes,
        files={
            "cycles-csv": (file_name("cycles", [], "csv"), table_as_csv(columns)),
            "cycles-xlsx": (
                file_name("cycles", [], "xlsx"),
                _XLSX + base64.b64encode(table_as_xlsx(columns)).decode(),
            ),
        },
    )


_DEFINITIONS = html.P(
    "Voltammetry: the charge that flows out in a cycle, over its range of voltage. Constant current: I "
    "Δt/ΔU from 80% to 40% of the voltage; the ESR is the drop to a line fitted from 90% to 70%, or the drop "
    "itself where the curve bends, over the step in current. Spectrum: −1/(ωZ″) at the lowest frequency.",
    className="aside",
)

SCREEN = Screen(
    "analyse",
    "Analyse",
    "Every file is analysed by the definitions at the foot of the page.",
    [
        FOLDER,
        parts.grid(
            parts.plot(
                "curve-cycle",
                "Last cycle",
                "The last whole cycle, with what gave its figures.",
                parts.slot("curve-cycle-file"),
            ),
            parts.plot(
                "curve-whole",
                "Whole file",
                "Thinned for drawing; the figures come from every row.",
                parts.slot("curve-whole-file"),
            ),
            parts.plot("curve-rates", "Capacitance against rate", "The last cycle of each file."),
            parts.plot(
                "curve-retention", "Retention against cycle", "Each file against its own first cycle."
            ),
            parts.text_card(
                "cycle-table",
                "All files",
                "A row for each cycle, and for each sweep of a spectrum.",
                parts.download("cycles-csv", "CSV", "Download every row as CSV."),
                parts.download("cycles-xlsx", "xlsx", "Download every row as a workbook."),
                wide=True,
            ),
        ),
        _DEFINITIONS,
    ],
    [*FOLDER_SOURCES, analysing],
    [
        controls.select(
            "measured_setup", "Set-up", "Symmetric, unless a header names a reference electrode.", _SETUPS
        ),
        controls.field("measured_mass", "Mass of one electrode", "mg", "For F/g and Wh/kg.", "unknown"),
        controls.shown_when(
            "measured_setup",
            [ASYMMETRIC],
            controls.field("measured_neg_mass", "Mass of the negative", "mg", "The other is the positive's."),
        ),
    ],
)

"""Voltammograms at several rates."""

from collections.abc import Sequence

from slitpore.cell import CellRun
from slitpore.support.batch import Progress

from ...figures.cell import runs as figures
from ...runtime.jobs import Report
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import MOST_RATES, PAGE_CYCLES, VoltammetryRequest
from ..shell import Answer, controls, job, parts
from . import common
from .sidebar import window_controls


class _Request(CellPins, VoltammetryRequest):
    pass


def _drawn(cells: Sequence[figures.Voltammograms], notes: Sequence[str] = ()) -> Answer:
    drawn = {
        "cell-cv-current": figures.voltammograms(cells, per_gram=False),
        "cell-cv-specific": figures.voltammograms(cells, per_gram=True),
        "cell-cv-kept": figures.capacitance_against_rate(cells),
    }
    return Answer(drawn, notes=notes)


@job("cell-voltammetry", _Request, eager=True)
def voltammetry(request: _Request, report: Report) -> Answer:
    finished: list[figures.Voltammograms] = []

    def sweep(shown: Shown[_Request], progress: Progress) -> figures.Voltammograms:
        own, progress = shown.request, common.after_model(shown.request, progress)
        runs: list[CellRun] = []
        so_far = figures.Voltammograms(
            shown.name, common.colour(shown), own.cell.mass_mg, own.rates_mv_s, runs
        )
        for run in own.runs():
            runs.append(run)
            progress(len(runs) / len(own.rates_mv_s))
            report(report.fraction, _drawn([*finished, so_far]))
        return so_far

    cells, notes = with_pins(request, request)
    for _, result in common.each_cell(cells, sweep, report, notes):
        finished.append(result)
    return _drawn(
        finished, [*finished[0].runs[0].window_notes(*request.window), *request.run_notes(), *notes]
    )


SCREEN = common.screen(
    "voltammetry",
    "Voltammetry",
    "An ideal capacitor draws a rectangle. Resistance rounds it, and carbon's rising capacitance widens it.",
    voltammetry,
    [
        parts.grid(
            parts.plot("cell-cv-current", "Current", "The last cycle at each rate."),
            parts.plot(
                "cell-cv-specific",
                "As capacitance",
                "The current over the rate, times 4, per gram of both electrodes.",
            ),
            parts.plot(
                "cell-cv-kept",
                "Capacitance kept against rate",
                "The integral capacitance: the charge that flows out in the last cycle, over the voltage.",
                wide=True,
            ),
        )
    ],
    controls.field(
        "scan_rates", "Scan rates", "mV/s", f"Up to {MOST_RATES}: write a, b, c or start:stop:count."
    ),
    controls.field(
        "cycles", "Cycles", "", f"How many to run from rest, up to {PAGE_CYCLES.high:g}. The last is drawn."
    ),
    window_controls(),
)

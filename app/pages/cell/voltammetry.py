"""Voltammograms at several rates."""

from slitpore.support.batch import Progress

from ...figures.cell import runs as figures
from ...runtime.jobs import Report
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import MOST_RATES, PAGE_CYCLES, VoltammetryRequest
from ..shell import Answer, controls, parts
from ..shell.job import live_job
from ..shell.panel import dragging
from . import common
from .sidebar import window_controls


class _Request(CellPins, VoltammetryRequest):
    pass


def _sweep(shown: Shown[_Request], progress: Progress) -> figures.Voltammograms:
    own = shown.request
    own.prepare(progress)
    return figures.Voltammograms(
        shown.name,
        common.colour(shown),
        own.cell.mass_mg,
        own.rates_mv_s,
        own.own_rate_mv_s,
        own.runs(rough=dragging.get()),
    )


@live_job("cell-voltammetry", _Request, common.any_lacks)
def voltammetry(request: _Request, report: Report) -> Answer:
    shown, notes = with_pins(request, request)
    cells = [found for _, found in common.each_cell(shown, _sweep, report, notes)]
    slowest = max(cells[0].runs, key=lambda run: run.times_s[-1])
    return Answer(
        figures={
            "cell-cv-current": figures.voltammograms(cells, per_gram=False, is_dragged=dragging.get()),
            "cell-cv-specific": figures.voltammograms(cells, per_gram=True, is_dragged=dragging.get()),
            "cell-cv-kept": figures.capacitance_against_rate(cells),
        },
        numbers=common.film_density(request),
        notes=[*slowest.window_notes(*request.window), *common.run_notes(request), *notes],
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
    controls.slider(
        "scan_rate",
        "Scan rate",
        "mV/s",
        "Adds a bold curve at this rate, beside those of the fixed rates. Empty the field to remove it.",
        [1, 10, 100, 1000, 10000],
        0.02,
        log=True,
        placeholder="none",
    ),
    controls.row(
        controls.field(
            "scan_rates", "Fixed rates", "mV/s", f"Up to {MOST_RATES}: write a, b, c or start:stop:count."
        ),
        controls.field(
            "cycles",
            "Cycles",
            "",
            f"How many to run from rest, up to {PAGE_CYCLES.high:g}. The last is drawn.",
        ),
    ),
    window_controls(),
)

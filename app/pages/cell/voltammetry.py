"""Voltammograms at several rates."""

from collections.abc import Sequence

from slitpore.support.batch import Progress

from ...figures.cell import measured as marks
from ...figures.cell import runs as figures
from ...figures.ranges import Ends
from ...figures.theme import Figure
from ...runtime.jobs import Report
from ...service.cell import measured
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import MOST_RATES, PAGE_CYCLES, VoltammetryRequest
from ...service.cell.trust import CalibrationRecordRequest, cell_trust, unless_failed, voltammetry_range
from ...service.study.study import Sample
from ..shell import Answer, controls, parts
from ..shell.job import live_job
from ..shell.panel import dragging
from . import common
from .sample import MeasuredTests, compare, lacks_note, no_mass_note, other_test_note


class _VoltammetryTabRequest(
    CalibrationRecordRequest, measured.ComparedSampleRequest, CellPins, VoltammetryRequest
):
    pass


def _sweep(shown: Shown[_VoltammetryTabRequest], progress: Progress) -> figures.Voltammograms:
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


def _range(
    shown: Shown[_VoltammetryTabRequest], swept: figures.Voltammograms, notes: list[str]
) -> Ends | None:
    """It takes two more runs at each rate, so it waits until the slider is released."""
    if dragging.get():
        return None
    own, rates_v_s = shown.request, [1e-3 * rate_mv_s for rate_mv_s, *_ in swept.lines]
    trust = cell_trust(own, own.calibrated)
    return unless_failed(
        lambda: voltammetry_range(own, rates_v_s, own.cycles, swept.capacitances_f_g, trust), notes, shown.pin
    )


def _measured(request: _VoltammetryTabRequest, sample: Sample) -> MeasuredTests[measured.MeasuredCycle]:
    if not (cycles := measured.voltammograms(sample)):
        return MeasuredTests(notes=[lacks_note(sample, "voltammogram in amperes")])
    rates_mv_s = [*request.rates_mv_s, *filter(None, [request.own_rate_mv_s])]
    drawn, notes = measured.nearest_cycles(cycles, rates_mv_s, request.cell_voltage_v), []
    for cycle in drawn:
        is_simulated = any(measured.is_same_rate(cycle.rate, rate_mv_s) for rate_mv_s in rates_mv_s)
        if not (is_simulated and cycle.spans(request.cell_voltage_v)):
            notes = [other_test_note(sample, f"at {cycle.rate:g} mV/s {cycle.span}")]
    if not sample.setup.total_mass_mg:
        notes.append(no_mass_note(sample))
    return MeasuredTests(drawn, _tests(cycles), notes)


def _tests(cycles: Sequence[measured.MeasuredCycle]) -> dict[str, dict[str, str]]:
    """One for each upper voltage, with all of its rates."""
    tests = {}
    for voltage_v, own in measured.by_voltage(cycles).items():
        rates = [f"{rate:g}" for rate in sorted({cycle.rate for cycle in own})[:MOST_RATES]]
        sets = {"scan_rates": ",".join(rates), "cell_voltage": f"{voltage_v:g}"}
        tests[f"{', '.join(rates)} mV/s to {voltage_v:g} V"] = sets
    return tests


@live_job("cell-voltammetry", _VoltammetryTabRequest, common.any_lacks)
def voltammetry(request: _VoltammetryTabRequest, report: Report) -> Answer:
    shown, notes = with_pins(request, request)
    solved = list(common.each_cell(shown, _sweep, report, notes))
    cells, ranges = [swept for _, swept in solved], [_range(each, swept, notes) for each, swept in solved]
    trust = cell_trust(request, request.calibrated)
    slowest = max(cells[0].runs, key=lambda run: run.times_s[-1])
    comparison = compare(request, _measured)

    def loops(per_gram: bool) -> Figure:
        sample = comparison.sample
        own = marks.voltammograms(sample, comparison.drawn, per_gram) if sample else []
        return figures.voltammograms(cells, per_gram, dragging.get(), own)

    answer = Answer(
        figures={
            "cell-cv-current": loops(per_gram=False),
            "cell-cv-specific": loops(per_gram=True),
            "cell-cv-kept": figures.capacitance_against_rate(cells, ranges, trust.factors is not None),
        },
        numbers=common.film_density(request),
        content={"cell-cv-caveat": common.rate_caveat(request, trust)},
        notes=request.with_window_notes(slowest, [*common.run_notes(request), *notes]),
    )
    return comparison.added_to(answer)


SCREEN = common.screen(
    "voltammetry",
    "Voltammetry",
    "An ideal capacitor draws a rectangle. Resistance rounds it, and carbon's rising capacitance widens it.",
    voltammetry,
    [
        parts.slot("cell-cv-caveat"),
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
                "The integral capacitance: the charge that flows out in the last cycle, over the voltage. "
                "Point at a rate for its range, which pinned cells have too.",
                wide=True,
            ),
        ),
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
)

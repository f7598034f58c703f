"""A charge and a discharge at constant current."""

from dash import html

from slitpore.cell import CellRun
from slitpore.measured.curves.ir_drop import SHORT_LINE
from slitpore.measured.definitions import Discharge, analyse_discharge
from slitpore.support.batch import Progress

from ...figures.cell import measured as marks
from ...figures.cell import runs as figures
from ...figures.theme import interval, quantity
from ...runtime.jobs import Report
from ...service.caveats import Trust
from ...service.cell import measured
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import CURRENT_UNITS, CurrentRequest
from ...service.cell.summary import electrode_f_g
from ...service.cell.trust import CalibrationRecordRequest, cell_trust, run_range, unless_failed
from ...service.study.study import Sample
from ..shell import Answer, controls, parts
from ..shell.job import live_job
from ..shell.panel import dragging
from . import common
from .sample import MeasuredTests, compare, lacks_note, other_test_note


class _CurrentTabRequest(CalibrationRecordRequest, measured.ComparedSampleRequest, CellPins, CurrentRequest):
    pass


def _run(shown: Shown[_CurrentTabRequest], progress: Progress) -> CellRun:
    shown.request.prepare(progress)
    return shown.request.run()


def _discharge(run: CellRun, current_a: float) -> tuple[Discharge, float]:
    """Its analysis, and the energy in J that it delivers."""
    _, leg = run.legs
    return analyse_discharge(run.times_s[leg], run.voltage_v[leg], current_a, current_a), -run.energy_in_j(
        leg
    )


def _ranged_figures(request: _CurrentTabRequest) -> list[float]:
    found, delivered_j = _discharge(request.run(), request.current_a)
    return [found.capacitance_f, electrode_f_g(found.capacitance_f, request.cell.mass_mg), delivered_j]


def _ranges(request: _CurrentTabRequest, trust: Trust, notes: list[str]) -> dict[str, str]:
    """They take two more runs, so they wait until the slider is released."""
    none = dict.fromkeys(("cell-cc-farads-range", "cell-cc-specific-range", "cell-cc-energy-range"), "")
    if dragging.get():
        return none
    ends = unless_failed(lambda: run_range(request, _ranged_figures(request), _ranged_figures, trust), notes)
    if ends is None:
        return none
    return {key: interval((low, high)) for key, low, high in zip(none, *ends, strict=True)}


def _discharge_notes(found: Discharge) -> list[str]:
    if found.resistance_definition != SHORT_LINE:
        return found.notes()
    bent = f"The curve bends much beside its IR drop, so the ESR is taken from the {SHORT_LINE}."
    return [*found.notes(), bent]


def _measured(request: _CurrentTabRequest, sample: Sample) -> MeasuredTests[measured.MeasuredCycle]:
    if not (cycles := measured.discharges(sample)):
        return MeasuredTests(notes=[lacks_note(sample, "discharge in amperes")])
    current_ma, voltage_v = 1e3 * request.current_a, request.cell_voltage_v
    (cycle,) = measured.nearest_cycles(cycles, [current_ma], voltage_v)
    tests = {
        f"{each.rate:g} mA to {own_v:g} V": {
            "current": f"{1e-3 * each.rate:g}",
            "current_unit": "a",
            "cell_voltage": f"{own_v:g}",
        }
        for own_v, own in measured.by_voltage(cycles).items()
        for each in own
    }
    if measured.is_same_rate(cycle.rate, current_ma) and cycle.spans(voltage_v):
        return MeasuredTests([cycle], tests)
    return MeasuredTests([cycle], tests, [other_test_note(sample, f"at {cycle.rate:g} mA {cycle.span}")])


@live_job("cell-current", _CurrentTabRequest, common.any_lacks)
def constant_current(request: _CurrentTabRequest, report: Report) -> Answer:
    cells, notes = with_pins(request, request)
    runs = [
        (shown.name, common.colour(shown), run) for shown, run in common.each_cell(cells, _run, report, notes)
    ]
    run, current_a = runs[0][2], request.current_a
    charging, discharging = run.legs
    found, delivered_j = _discharge(run, current_a)
    trust = cell_trust(request, request.calibrated)
    ranges = _ranges(request, trust, notes)
    comparison, turn_s = compare(request, _measured), float(run.times_s[discharging][0])
    sample = comparison.sample
    own = [marks.discharge(sample, cycle, turn_s) for cycle in comparison.drawn] if sample else []
    answer = Answer(
        figures={
            "cell-cc-voltage": figures.constant_current(runs, found, own),
            "cell-cc-potentials": figures.electrode_potentials(run, request.window),
        },
        numbers={
            **common.film_density(request),
            **ranges,
            "cell-cc-amperes": quantity(1e3 * current_a),
            "cell-cc-farads": quantity(found.capacitance_f),
            "cell-cc-specific": quantity(electrode_f_g(found.capacitance_f, request.cell.mass_mg)),
            "cell-cc-drop": quantity(1e3 * found.drop_v if found.resistance_ohm else None),
            "cell-cc-esr": quantity(found.resistance_ohm),
            "cell-cc-energy": quantity(delivered_j),
            "cell-cc-efficiency": quantity(100 * delivered_j / run.energy_in_j(charging)),
        },
        content={"cell-cc-caveat": common.rate_caveat(request, trust)},
        notes=request.with_window_notes(run, [*_discharge_notes(found), *common.run_notes(request), *notes]),
    )
    return comparison.added_to(answer)


_EXPLAIN_C = "I Δt/ΔU, from 80% to 40% of the voltage before the discharge (IEC 62391)"

SCREEN = common.screen(
    "current",
    "Constant current",
    "The voltage drops at once where the current reverses, and then falls as the charge leaves.",
    constant_current,
    [
        parts.numbers(
            parts.number("cell-cc-amperes", "Current", "mA", "Of both the charge and the discharge."),
            parts.ranged_number("cell-cc-farads", "Integral capacitance", "F", f"{_EXPLAIN_C}."),
            parts.ranged_number(
                "cell-cc-specific",
                "Per gram",
                "F/g of one electrode",
                f"{_EXPLAIN_C}, times 4, per gram of both electrodes.",
            ),
            parts.number(
                "cell-cc-drop",
                "IR drop",
                "mV",
                "To the line through the discharge from 90% to 70% of the voltage, taken back to its start. "
                "Where the curve's bend would spoil that, to a short line just after the drop.",
            ),
            parts.number(
                "cell-cc-esr",
                "Resistance ESR",
                "Ω",
                "The IR drop over twice the current, since the current reverses.",
            ),
            parts.ranged_number(
                "cell-cc-energy", "Energy out", "J", "What the discharge delivers at the terminals."
            ),
            parts.number("cell-cc-efficiency", "Efficiency", "%", "The energy out, over the energy in."),
        ),
        parts.slot("cell-cc-caveat"),
        parts.grid(
            parts.plot("cell-cc-voltage", "Cell voltage", "From rest at 0 V to the cell voltage, and back."),
            parts.plot(
                "cell-cc-potentials",
                "Each electrode's potential",
                "Next to the separator, where it swings furthest.",
            ),
        ),
    ],
    html.Div(
        [
            controls.slider(
                "current",
                "Current",
                "",
                "Of both the charge and the discharge.",
                [0.01, 0.1, 1, 10, 100],
                0.02,
                log=True,
            ),
            controls.choice(
                "current_unit", "Unit of current", "A/g is per gram of both electrodes.", CURRENT_UNITS
            ),
        ],
        className="with-unit",
    ),
)

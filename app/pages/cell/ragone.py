"""Energy against power."""

from slitpore.cell import Ragone
from slitpore.support.batch import Progress

from ...figures.cell import measured as marks
from ...figures.cell import runs as figures
from ...figures.ranges import Ends
from ...figures.theme import Trace
from ...runtime.jobs import Report
from ...service.cell import measured
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import RagoneRequest
from ...service.cell.trust import CalibrationRecordRequest, cell_trust, ragone_range, unless_failed
from ...service.study.study import Sample
from ..shell import Answer, parts
from ..shell.job import live_job
from ..shell.panel import dragging
from . import common
from .sample import MeasuredTests, compare, lacks_note, no_mass_note, other_test_note

_NOT_FROM_REST = (
    "The sample's fast discharges follow a charge at once, so they give less than the model's, which start "
    "at rest."
)


class _RagoneTabRequest(CalibrationRecordRequest, measured.ComparedSampleRequest, CellPins, RagoneRequest):
    pass


def _curve(shown: Shown[_RagoneTabRequest], progress: Progress) -> Ragone:
    shown.request.prepare(progress)
    return shown.request.ragone(rough=dragging.get() and not shown.pin)


def _range(shown: Shown[_RagoneTabRequest], curve: Ragone, notes: list[str]) -> Ends | None:
    """It takes two more curves, so it waits until the slider is released."""
    if dragging.get():
        return None
    trust = cell_trust(shown.request, shown.request.calibrated)
    return unless_failed(lambda: ragone_range(shown.request, curve, trust), notes, shown.pin)


def _measured(request: _RagoneTabRequest, sample: Sample) -> MeasuredTests[Trace]:
    if not (mass_mg := sample.setup.total_mass_mg):
        return MeasuredTests(notes=[no_mass_note(sample)])
    cycles = measured.discharges(sample)
    if not (found := measured.ragones(cycles, mass_mg)):
        return MeasuredTests(notes=[lacks_note(sample, "discharge to half its voltage")])
    from_v = min(found, key=lambda own_v: abs(own_v - request.cell_voltage_v))
    tests = {f"{own_v:g} V": {"cell_voltage": f"{own_v:g}"} for own_v in found}
    is_simulated = measured.is_same_voltage(from_v, request.cell_voltage_v)
    notes = [] if is_simulated else [other_test_note(sample, f"from {from_v:g} V")]
    if any(cycle.starts_far_from_rest for cycle in measured.by_voltage(cycles)[from_v]):
        notes.append(_NOT_FROM_REST)
    return MeasuredTests([marks.ragone(sample, from_v, found[from_v])], tests, notes)


@live_job("cell-ragone", _RagoneTabRequest, common.any_lacks)
def ragone(request: _RagoneTabRequest, report: Report) -> Answer:
    cells, notes = with_pins(request, request)
    solved = list(common.each_cell(cells, _curve, report, notes))
    curves = [(shown.name, common.colour(shown), curve) for shown, curve in solved]
    ranges = [_range(shown, curve, notes) for shown, curve in solved]
    comparison = compare(request, _measured)
    trust = cell_trust(request, request.calibrated)
    answer = Answer(
        {"cell-ragone-plot": figures.ragone(curves, comparison.drawn, ranges, trust.factors)},
        numbers=common.film_density(request),
        content={"cell-ragone-caveat": common.rate_caveat(request, trust)},
        notes=[*common.run_notes(request), *notes],
    )
    return comparison.added_to(answer)


SCREEN = common.screen(
    "ragone",
    "Ragone",
    "Per mass of the two electrodes alone: a packaged cell weighs several times more.",
    ragone,
    [
        parts.slot("cell-ragone-caveat"),
        parts.plot(
            "cell-ragone-plot",
            "Energy against power",
            "Each point is a discharge at constant power to half the voltage. Dotted lines join equal times. "
            "Point at a pinned cell for its range.",
        ),
    ],
)

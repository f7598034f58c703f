"""A study's sample beside the cell, and the note on what has changed since the cell was calibrated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from dash import html

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ...service.cell.calibrated import changed_since
from ...service.cell.measured import ComparedSampleRequest
from ...service.cell.requests import WholeCellRequest
from ...service.study.study import Sample
from ..shell import Answer, controls, panel
from ..shell.panel import dragging

SLOT = "cell-sample"
_MOST_TESTS = 8


class _CalibratedRequest(WholeCellRequest):
    calibrated: str


@panel("cell-calibrated", _CalibratedRequest, on_release=True)
def extrapolation(request: _CalibratedRequest) -> Answer:
    try:
        changed = changed_since(request.calibrated, request) if request.calibrated else []
    except InputError:
        return Answer(notes=["This link's record of the calibrated cell is damaged."])
    if not changed:
        return Answer()
    listed = " and ".join(filter(None, [", ".join(changed[:-1]), changed[-1]]))
    return Answer(notes=[f"You have changed the {listed} since the calibration, so this is extrapolated."])


def lacks_note(sample: Sample, what: str) -> str:
    return f"{quoted(sample.name)} has no {what} to draw."


def no_mass_note(sample: Sample) -> str:
    return f"Give {quoted(sample.name)} its mass on Measure to draw it per mass."


def other_test_note(sample: Sample, condition: str) -> str:
    return f"{quoted(sample.name)} was measured {condition}, which is not what is simulated here."


@dataclass(frozen=True)
class MeasuredTests[T]:
    """What one tab draws of a sample. `tests` has the view's values for each of its tests, by label."""

    drawn: Sequence[T] = ()
    tests: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    notes: Sequence[str] = ()
    sample: Sample | None = None

    def added_to(self, answer: Answer) -> Answer:
        """With the notes, and a button for each test. A drag leaves the buttons as they are."""
        content = dict(answer.content)
        if not dragging.get():
            content[SLOT] = _buttons(self.sample, self.tests) if self.sample else []
        return replace(answer, notes=[*self.notes, *answer.notes], content=content)


def compare[R: ComparedSampleRequest, T](
    request: R, choose: Callable[[R, Sample], MeasuredTests[T]]
) -> MeasuredTests[T]:
    sample, notes = request.compared_sample()
    return replace(choose(request, sample), sample=sample) if sample else MeasuredTests(notes=notes)


def _buttons(sample: Sample, tests: Mapping[str, Mapping[str, str]]) -> html.Div:
    explain = "Simulate this test, as the sample had it."
    buttons = [controls.button(label, explain, sets) for label, sets in list(tests.items())[:_MOST_TESTS]]
    title = html.Span(f"{sample.name}, measured at" if tests else sample.name, className="aside")
    hide = controls.button("Hide it", "Take the sample's measurements out of the plots.", {"sample": None})
    return html.Div([title, *buttons, hide], className="ready-made")

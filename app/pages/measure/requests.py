"""The study as the browser sends it. Each kind of panel has its own key, with the parts that it draws.

assets/scripts/study/requests.js makes them. Until the user adds a file, they all stand for the example.
"""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from slitpore.support.limits import Range

from ...figures.study.plots import Overlay
from ...service.requests import Request, empty_or, within
from ...service.study.digest import MAX_CYCLES
from ...service.study.example import example_study
from ...service.study.study import Sample, SampleRun, Study
from ..shell import controls

EXAMPLE = "example"
SentStudy = Annotated[
    Study,
    BeforeValidator(lambda sent: example_study() if sent == EXAMPLE else sent),
    AfterValidator(lambda study: study if study.document.files else example_study()),
]
_CYCLE = Range("Cycle", 1, MAX_CYCLES, whole=True)


class CycleNumberRequest(Request):
    cycle: Annotated[Any, empty_or(within(_CYCLE))] = ""
    """None for the last."""

    @property
    def cycle_number(self) -> int | None:
        return self.cycle and int(self.cycle)


class OverlayRequest(CycleNumberRequest):
    per_gram: bool = False
    only_sample: str = Field("", alias="_only_sample")
    only_rate: str = Field("", alias="_only_rate")

    def overlay(self, study: Study, conditions: Sequence[str] = ()) -> tuple[Overlay, dict[str, str]]:
        """What to draw, and the view's menus of samples and rates. A choice that has gone means all."""
        samples = {"": "All samples"} | {sample.entry.id: sample.name for sample in study.samples}
        rates = {"": "All rates"} | {condition: condition for condition in conditions}
        sample_id = self.only_sample if self.only_sample in samples else ""
        condition = self.only_rate if self.only_rate in rates else ""
        menus = controls.listing("_only_sample", sample_id, samples)
        if conditions:
            menus |= controls.listing("_only_rate", condition, rates)
        return Overlay(self.cycle_number, self.per_gram, sample_id, condition), menus


def label_of(run: SampleRun) -> str:
    return f"{run.sample.name}: {run.name}"


def pick[R: SampleRun](
    key: str, chosen_id: str, runs: Sequence[R], sent: Sequence[R]
) -> tuple[R | None, dict[str, str]]:
    """The chosen run, or else the first whose data were `sent`, and the view's menu of all the runs."""
    run = next((run for run in sent if run.id == chosen_id), next(iter(sent), None))
    return run, controls.listing(key, run.id if run else "", {each.id: label_of(each) for each in runs})


class SampleRequest(Request):
    """One sample, whole."""

    study: SentStudy = Field(alias="_study_sample")
    shown_sample: str = Field("", alias="_shown_sample")

    @property
    def sample(self) -> Sample:
        samples = self.study.samples
        chosen = (sample for sample in samples if sample.entry.id == self.shown_sample)
        return next(chosen, None) or next(sample for sample in samples if sample.entry.files)

    @property
    def sample_menu(self) -> dict[str, str]:
        choices = {sample.entry.id: sample.name for sample in self.study.samples if sample.entry.files}
        return controls.listing("_shown_sample", self.sample.entry.id, choices)

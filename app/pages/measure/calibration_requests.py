"""What the Calibrate tab is asked. The browser's half is assets/scripts/study/calibration.js."""

from functools import cached_property
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode

from pydantic import BeforeValidator, Field, model_validator

from ...files.material import material_to_link
from ...service.measure.calibration import CalibrationRequest
from ...service.requests import Request
from ...service.study.calibrating import inputs_of, run_key
from ...service.study.document import CalibrationChoices
from ...service.study.saved_calibration import SavedCalibration
from ...service.study.study import Sample
from .requests import SampleRequest

_BySample = Annotated[dict[str, CalibrationChoices], BeforeValidator(lambda sent: sent or {})]
_ASSUMED = {"crowding": "assumed_crowding", "material": "assumed_material"}
"""Keys that are both inputs and results, and where a calibrated cell's record keeps the inputs."""


class ExampleRequest(Request):
    """The example's choices for calibration. It is in no document, so the view holds them."""

    example_choices: _BySample = Field("", alias="_example_calibrations")  # type: ignore[arg-type]

    def with_choices(self, sample: Sample) -> Sample:
        """At first, the example is fitted to its spectra alone, which is quick, and predicts its curves."""
        if not sample.study.is_example:
            return sample
        first = CalibrationChoices(held_out=tuple(map(run_key, sample.curves)))
        choices = self.example_choices.get(sample.entry.id, first)
        return Sample(sample.study, sample.entry.model_copy(update=vars(choices)))


class SampleCalibrationRequest(ExampleRequest, SampleRequest, CalibrationRequest):
    opened: str = Field("", alias="calibrated")
    """The record of the cell that was last opened on Cell."""

    @model_validator(mode="before")
    @classmethod
    def _without_own_results(cls, view: dict[str, Any]) -> dict[str, Any]:
        """A fitted crowding or wall comes back from Cell in the view, and must not become an assumption."""
        opened = dict(parse_qsl(str(view.get("calibrated", ""))))
        return view | {
            key: opened[assumed]
            for key, assumed in _ASSUMED.items()
            if assumed in opened and view.get(key) == opened.get(key)
        }

    def record_of(self, cell: dict[str, str]) -> str:
        """The value of `calibrated` for this cell."""
        inputs = {"crowding": repr(self.crowding), "material": material_to_link(self.material)}
        return urlencode(cell | {assumed: inputs[key] for key, assumed in _ASSUMED.items()})

    @cached_property
    def chosen(self) -> Sample:
        return self.with_choices(self.sample)

    @cached_property
    def saved(self) -> SavedCalibration | None:
        """The sample's calibration, if it was made from these very inputs."""
        saved = self.chosen.entry.calibration
        return saved if saved and saved.inputs == inputs_of(self.chosen, self) else None

    @property
    def address(self) -> dict[str, object]:
        """Tells the browser which sample a change is for."""
        sample = self.chosen
        own: dict[str, object] = {"sampleId": sample.entry.id}
        return own | {"exampleHeldOut": sample.entry.held_out} if sample.study.is_example else own

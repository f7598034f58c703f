"""Two calibrated samples side by side."""

from typing import Any

from dash import html
from pydantic import Field

from ...figures.study.calibration_tables import comparison
from ...service.study.calibrating import current_calibration
from ..shell import Answer, controls, panel, parts
from .calibration_requests import ExampleRequest
from .cards import explained
from .requests import SentStudy
from .sidebar import toolbar

_TOO_FEW = "Calibrate two samples to see whether their contacts, film, pores, area or leak differ."


class _WhatChangedRequest(ExampleRequest):
    study: SentStudy = Field(alias="_study_figures")
    before: str = Field("", alias="_changed_from")
    after: str = Field("", alias="_changed_to")


@panel("what-changed", _WhatChangedRequest)
def what_changed(request: _WhatChangedRequest) -> Answer:
    samples = {sample.entry.id: request.with_choices(sample) for sample in request.study.samples}
    saved = {key: own for key, sample in samples.items() if (own := current_calibration(sample))}
    stale = [
        html.P(f"{sample.name} has changed since it was calibrated: choose it above.", className="aside")
        for key, sample in samples.items()
        if sample.entry.calibration and key not in saved
    ]
    if len(saved) < 2:
        return Answer(content={"what-changed": [html.P(_TOO_FEW), *stale]}, view={"_has_pair": "0"})
    names = {key: samples[key].name for key in saved}
    before = request.before if request.before in names else next(iter(names))
    others = {key: name for key, name in names.items() if key != before}
    after = request.after if request.after in others else next(iter(others))
    found = comparison([names[before], names[after]], saved[before], saved[after])
    if samples[before].setup.kind != samples[after].setup.kind:
        found.cautions.append("Their set-ups differ, which alone can make the parameters differ.")
    rows = [
        [
            explained(label, change.before.meaning),
            *values,
            html.B(outcome) if change.is_significant else outcome,
        ]
        for change, (label, *values, outcome) in found.rows
    ]
    content: list[Any] = [html.P(found.conclusion, className="conclusion")]
    content += [html.P(caution, className="caution") for caution in found.cautions]
    content += [parts.table(["Parameter", names[before], names[after], "Change"], rows), *stale]
    if found.not_compared:
        content.append(html.P(f"Fitted in only one: {'; '.join(found.not_compared)}.", className="aside"))
    menus = controls.listing("_changed_from", before, names) | controls.listing("_changed_to", after, others)
    return Answer(content={"what-changed": content}, view=menus | {"_has_pair": "1"})


CARD = parts.text_card(
    "what-changed",
    "What changed",
    "A change is named only if it exceeds the two 95% intervals, added in quadrature.",
    controls.shown_when(
        "_has_pair",
        ["1"],
        toolbar(
            controls.listed("_changed_from", "From", "The sample to compare with."),
            html.Span("→"),
            controls.listed("_changed_to", "To", "The sample whose changes are named."),
        ),
    ),
)

"""What every tab of Measure has: the list of samples, which assets/scripts/study/sidebar.js fills."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ..shell import Screen, Source, controls
from .reading import READING_JOBS

CYCLE = controls.field("cycle", "Cycle", "", "Which cycle of each run to draw. Empty for its last.", "last")
PER_GRAM = controls.switch("per_gram", "Per gram", "Divide by each sample's mass, as its set-up defines.")
ONLY_SAMPLE = controls.listed("_only_sample", "Sample", "Draw one sample alone, at all its rates.")
ONLY_RATE = controls.listed("_only_rate", "Rate", "Draw one rate alone, for all samples.")


def toolbar(*tools: Any) -> html.Div:
    """The choices of what to draw, above the plots."""
    return html.Div(tools, className="toolbar")


def screen(
    tab: str, title: str, caption: str, body: Sequence[Any], sources: Sequence[Source], *own_controls: Any
) -> Screen:
    samples = html.Div(id="study", className="control")
    return Screen(tab, title, caption, body, [*sources, *READING_JOBS], [samples, *own_controls])

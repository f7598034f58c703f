"""Learn: six short lessons, each with a live figure."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from slitpore.dft.functional import DFTS
from slitpore.liquid import PRESETS

from ..shell import Page, Screen, Source, controls, parts, plots
from ..shell.player import player
from ..shell.sidebar import EXPLAIN_DFT, EXPLAIN_VOLTAGE, EXPLAIN_WIDTH
from . import panels
from .lessons import LESSONS


def _lesson(tab: str, knobs: Sequence[Any], figures: Sequence[Any], *sources: Source) -> Screen:
    lesson = LESSONS[tab]
    text = [
        html.H2(lesson.question),
        dcc.Markdown(lesson.text, mathjax=True, className="minor"),
        html.Div(knobs, className="knobs"),
        html.P([html.Strong("Try this. "), lesson.exercise], className="exercise"),
        parts.slot("onward"),
    ]
    body = html.Div(
        [html.Article(text, className="card"), html.Div(figures, className="figures")], className="lesson"
    )
    return Screen(tab, f"{list(LESSONS).index(tab) + 1} {lesson.title}", lesson.case, [body], sources)


def _width() -> html.Div:
    return controls.slider("lesson_width", "Width", "nm", EXPLAIN_WIDTH, [0.5, 1, 2, 3, 4], 0.01)


def _voltage() -> html.Div:
    return controls.slider("lesson_voltage", "Voltage", "V", EXPLAIN_VOLTAGE, [0, 0.25, 0.5, 0.75, 1], 0.05)


_PROFILES = plots.profiles()

PAGE = Page(
    "learn",
    "Learn",
    [
        _lesson(
            "layers",
            [controls.choice("lesson_dft", "DFT", EXPLAIN_DFT, DFTS), _width()],
            [_PROFILES],
            panels.layers,
        ),
        _lesson(
            "warburg",
            [
                controls.slider(
                    "lesson_frequency",
                    "Frequency",
                    "Hz",
                    "Of the small sine on the walls.",
                    [0.01, 0.1, 1, 10],
                    0.05,
                    log=True,
                )
            ],
            [
                parts.plot(
                    "wave",
                    "The wave in the pore",
                    "The extra ions along the pore, through one period of a 2.5 mV sine.",
                    player("wave", autoplay=True),
                ),
                parts.plot(
                    "nyquist", "Nyquist", "The impedance at every frequency; the large dot is the chosen one."
                ),
            ],
            panels.warburg,
        ),
        _lesson(
            "modes",
            [
                controls.slider(
                    "lesson_ratio",
                    "Diffusivity D₊ / D₋",
                    "",
                    "How much more mobile the cation is than the anion.",
                    [0.01, 0.1, 1, 10, 100],
                    0.1,
                    log=True,
                ),
                _voltage(),
            ],
            [
                parts.numbers(
                    parts.number("fast", "Fast mode τ₁", "s", "The shorter time constant, which is τ∞."),
                    parts.number("slow", "Slow mode τ₂", "s", "The longer time constant."),
                    parts.number(
                        "share",
                        "Slow mode's share",
                        "%",
                        "The part of dQ/dV that arrives with the slow mode.",
                    ),
                ),
                parts.plot(
                    "resistance",
                    "Resistance",
                    "The real part of the impedance, between the two Warburg elements.",
                ),
            ],
            panels.modes,
        ),
        _lesson(
            "slow",
            [_width(), _voltage()],
            [
                parts.plot(
                    "tau-width",
                    "Response time",
                    "τ∞ with and without correlations; a click sets the width.",
                ),
                _PROFILES,
            ],
            panels.slow_profiles,
            panels.slow_widths,
        ),
        _lesson(
            "storage",
            [_voltage()],
            [
                parts.plot(name, liquid.name, "Each point is one width; up and to the left is better.")
                for name, liquid in PRESETS.items()
            ],
            panels.storage,
        ),
        _lesson(
            "nonlinear",
            [
                controls.slider(
                    "lesson_step",
                    "Step from 0 V to",
                    "V",
                    "The voltage that the walls jump to at time zero.",
                    [0.001, 0.01, 0.1, 1],
                    0.1,
                    log=True,
                )
            ],
            [
                panels.nonlinear.strip(),
                parts.plot(
                    "step",
                    "Charge after the step",
                    "The full model, beside what the impedance at 0 V predicts.",
                ),
            ],
            panels.nonlinear,
        ),
    ],
)

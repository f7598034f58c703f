"""One spectrum, checked and fitted."""

from dash import html

from ...service.measure.fitting import CAVEAT
from ..shared.pore_sizes import SIZE_SOURCES
from ..shell import controls, parts, plots
from . import panels
from .fit_controls import FIT_CONTROLS, PORE_MODELS
from .sidebar import screen, toolbar

_METHODS = [
    controls.shown_when(
        "fit_model",
        ["cell"],
        html.P(
            "Leads, a series resistance, a contact arc, and a film whose pores have a spread of lengths and "
            "perhaps a leak. A part is kept only where the data support it. Residuals are weighted by 1/|Z|.",
            className="aside",
        ),
    ),
    controls.shown_when(
        "fit_model",
        PORE_MODELS,
        html.P(
            [
                "Z = R + iωL + R", html.Sub("c"), "/[1 + (iωτ", html.Sub("c"), ")", html.Sup("α"), "] + Z",
                html.Sub("pores"), "/A, by least squares with modulus weighting: Σ |Z", html.Sub("fit"),
                f" − Z|²/|Z|². {CAVEAT}",
            ],
            className="aside",
        ),
    ),
]  # fmt: skip

_DOWNLOADS = controls.shown_when(
    "_fitted",
    ["1"],
    parts.download("fit-csv", "CSV", "Download the points, the fit and its set-up as CSV."),
    parts.download("fit-json", "JSON", "Download the whole fit and its set-up as JSON."),
)

SCREEN = screen(
    "fit",
    "Fit",
    "One spectrum, checked and fitted. A spectrum alone does not give a pore width.",
    [
        toolbar(controls.listed("_shown_sweep", "Spectrum", "The one to fit.")),
        parts.slot("verdict"),
        parts.grid(
            plots.nyquist("nyquist"),
            parts.text_card(
                "parameters",
                "Parameters",
                "Each value with its standard error.",
                _DOWNLOADS,
            ),
            parts.plot(
                "kramers-kronig",
                "Kramers–Kronig residuals",
                "What no linear, stable system with series C and L can fit: scatter is noise, a trend is "
                "drift.",
            ),
            parts.plot(
                "residuals",
                "Fit residuals",
                "The fit less the measurement, as a share of |Z|.",
            ),
            plots.bode("bode"),
            plots.complex_capacitance("complex-capacitance"),
        ),
        *_METHODS,
    ],
    [panels.checking, panels.fitting, *SIZE_SOURCES],
    *FIT_CONTROLS,
)

"""Measure: a measured spectrum beside the model."""

from dash import html

from slitpore.measured.circuit import PARAMETERS

from ...service.measured import CAVEAT, FIX
from ..pore_sizes import SIZE_SOURCES, size_controls
from ..shell import Page, Screen, controls, parts, plots
from . import panels
from .cards import MEANINGS


def _held(name: str, label: str) -> html.Div:
    explain = f"{MEANINGS[name].removesuffix('.')}; type a value to hold it there."
    return controls.field(FIX + name, label, PARAMETERS[name].unit, explain, "fitted")


_MODEL = controls.group(
    "Model",
    controls.choice(
        "fit_model",
        "Fit with",
        "Fit one slit of the width above, or the distribution of widths that the Electrode page uses.",
        {"pore": "One pore", "distribution": "Distribution"},
    ),
    controls.shown_when("fit_model", ["distribution"], *size_controls()),
    controls.switch(
        "symmetric_cell",
        "Symmetric cell",
        "The spectrum is of two equal electrodes; the area is that of one.",
    ),
    controls.switch("contact_arc", "Contact arc", "Add the arc that poor contacts give at high frequency."),
    controls.switch(
        "fit_spread", "Spread of lengths", "Let the pores' lengths be log-normal, not all alike."
    ),
    controls.row(
        controls.field("fit_min", "Fit from", "Hz", "Leave out the points below this frequency.", "lowest"),
        controls.field("fit_max", "Fit up to", "Hz", "Leave out the points above this frequency.", "highest"),
    ),
)
_HELD = controls.group(
    "Hold fixed",
    controls.row(_held("area_m2", "Area A"), _held("length_um", "Length H")),
    controls.row(_held("series_resistance_ohm", "Series R"), _held("inductance_h", "Series L")),
    controls.shown_when(
        "contact_arc",
        ["1"],
        controls.row(_held("contact_resistance_ohm", "Contact R"), _held("contact_tau_s", "Contact τ")),
    ),
    controls.row(
        controls.shown_when("contact_arc", ["1"], _held("contact_exponent", "Contact α")),
        controls.shown_when("fit_spread", ["1"], _held("length_spread", "Length spread")),
    ),
)

_FILES = html.Div(
    [
        controls.upload(
            "_spectrum_files",
            "Drop a potentiostat's files here, or choose them",
            "BioLogic, Gamry, ZPlot, Autolab, CH Instruments, Parstat, VersaStudio, PowerSuite, Ivium, "
            "PalmSens, or any CSV or xlsx table; the server reads them and keeps nothing.",
            multiple=True,
        ),
        html.Div(
            [
                controls.text_area(
                    "_pasted",
                    "Or paste a table",
                    "Frequency with Z′ and Z″, or with |Z| and phase, as copied from a spreadsheet.",
                    "f/Hz   Z'/Ω   -Z''/Ω",
                ),
                controls.button("Add", "Read the pasted table.", {"_add_pasted": "1"}, id="add-pasted"),
            ],
            className="with-button",
        ),
        parts.slot("opened-spectra"),
    ],
    className="spectra",
)

_METHOD = html.P(
    [
        "Z = R + iωL + R", html.Sub("c"), "/[1 + (iωτ", html.Sub("c"), ")", html.Sup("α"), "] + Z",
        html.Sub("pores"), "/A, by least squares with modulus weighting: Σ |Z", html.Sub("fit"),
        f" − Z|²/|Z|². {CAVEAT}",
    ],
    className="aside",
)  # fmt: skip

_FIT = Screen(
    "fit",
    "Fit",
    "Open a spectrum to fit the effective area and length of the chosen pores. A spectrum alone does not "
    "give a pore width.",
    [
        _FILES,
        parts.grid(
            plots.nyquist(),
            parts.text_card(
                "parameters",
                "Parameters",
                "Each value with its standard error, for the pore model and for de Levie's single element.",
                controls.shown_when(
                    "_fitted",
                    ["1"],
                    parts.download("fit-csv", "CSV", "Download the points, the fit and its set-up as CSV."),
                    parts.download("fit-json", "JSON", "Download the whole fit and its set-up as JSON."),
                ),
            ),
            parts.plot(
                "kramers-kronig",
                "Kramers–Kronig residuals",
                "What no linear, stable system with series C and L can fit: scatter is noise, a trend is "
                "drift.",
            ),
            parts.plot("residuals", "Fit residuals", "The fit less the measurement, as a share of |Z|."),
            plots.bode(),
            plots.complex_capacitance(),
        ),
        _METHOD,
    ],
    [panels.opening, panels.checking, panels.fitting, *SIZE_SOURCES],
    [_MODEL, _HELD],
)

PAGE = Page("measure", "Measure", [_FIT], {"material": "carbon", "pores": "yp-50f"})

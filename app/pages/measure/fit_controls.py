"""The choice of a model to fit, and the parameters to hold."""

from dash import html

from slitpore.measured.spectra.circuit import PARAMETERS

from ...service.measure.fitting import FIX
from ..shared.pore_sizes import size_controls
from ..shell import controls
from .cards import MEANINGS

PORE_MODELS = ["pore", "distribution"]


def _held(name: str, label: str) -> html.Div:
    explain = f"{MEANINGS[name].removesuffix('.')}; type a value to hold it there."
    return controls.field(FIX + name, label, PARAMETERS[name].unit, explain, "fitted")


_MODEL = controls.group(
    "Model",
    controls.choice(
        "fit_model",
        "Fit with",
        "A whole cell, which needs no other input; one slit of the width above; or a distribution of widths.",
        {"cell": "Cell", "pore": "One pore", "distribution": "Distribution"},
    ),
    controls.shown_when("fit_model", ["distribution"], *size_controls()),
    controls.shown_when(
        "fit_model",
        PORE_MODELS,
        controls.switch(
            "symmetric_cell",
            "Symmetric cell",
            "The spectrum is of two equal electrodes; the area is that of one.",
        ),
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
_HELD = controls.folded(
    "Hold fixed",
    controls.shown_when(
        "fit_model",
        PORE_MODELS,
        controls.row(_held("area_m2", "Slit area A"), _held("length_um", "Pore length H")),
    ),
    controls.row(_held("series_resistance_ohm", "Series resistance"), _held("inductance_h", "Inductance")),
    controls.shown_when(
        "contact_arc",
        ["1"],
        controls.row(
            _held("contact_resistance_ohm", "Contact resistance"), _held("contact_tau_s", "Contact time τ")
        ),
    ),
    controls.row(
        controls.shown_when("contact_arc", ["1"], _held("contact_exponent", "Contact exponent α")),
        controls.shown_when("fit_spread", ["1"], _held("length_spread", "Length spread")),
    ),
)

FIT_CONTROLS = [_MODEL, _HELD]

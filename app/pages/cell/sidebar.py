"""The controls that describe a cell. The few that matter most come first, and the rest fold away."""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any

from dash import html

from ...service.cell.coin_cells import CALIBRATION_NOTE, READY_MADE
from ...service.cell.pins import CELL_DEFAULTS
from ...service.pore_sizes import NEGATIVE, NegativeSizesRequest, SizesRequest
from ..shared.pore_sizes import size_controls
from ..shell import controls, parts
from ..shell.controls import field, row, shown_when
from ..shell.liquid_picker import conductivity_field

_EXPLAIN_MACMULLIN = (
    "The bulk liquid's conductivity over this layer's. The default is a typical, assumed value."
)


def ready_made() -> html.Div:
    """Each button sets every key of the cell but the carbon's pore sizes and the temperature."""
    kept = {*SizesRequest.defaults(), *NegativeSizesRequest.defaults(), "temperature"}
    cleared = dict.fromkeys(key for key in [*CELL_DEFAULTS, "calibrated"] if key not in kept)
    buttons = [
        controls.button(
            name,
            f"A coin cell of 5 + 5 mg in a typical {name.lower()} electrolyte. It keeps your carbon and "
            "temperature.",
            data_action="ready-made",
            data_cell=json.dumps(cleared | changes),
        )
        for name, changes in READY_MADE.items()
    ]
    return html.Div([html.Span("Coin cells", className="aside"), *buttons], className="ready-made")


@cache
def _liquid() -> html.Details:
    explain = (
        "The potential against the liquid past which the electrolyte decomposes. Left empty, it is assumed: "
        "−1.7 to 1.5 V for organic electrolytes, ±0.6 V for acid and alkali, ±1 V for neutral salts and ±2 V "
        "for others."
    )
    window = row(
        field("window_low", "Stable from", "V", explain, "typical"),
        field("window_high", "Stable to", "V", explain, "typical"),
    )
    return controls.folded("Conductivity and stability window", conductivity_field(), window)


@cache
def _pores() -> html.Details:
    spread = field(
        "length_spread",
        "Length spread",
        "",
        "The standard deviation of ln(pore length). The default is assumed.",
    )
    factor = field(
        "area_factor",
        "Area factor",
        "",
        "Multiplies the carbon's area and pore volume per gram, at all widths.",
    )
    return controls.folded("Carbon and pores", *size_controls(), row(spread, factor))


@cache
def _losses() -> html.Details:
    leak = "A current I₀ sinh(U/U₀) flows past the electrodes."
    arc = "The contacts gain an impedance R/(1 + (iωτ)ⁿ), which runs in time take as a resistance R."
    return controls.folded(
        "Leak, contact arc and leads",
        row(
            field("leak_current", "Leak current I₀", "A", leak, "none"),
            field("leak_voltage", "Leak voltage U₀", "V", f"{leak} It grows by a factor of e with every U₀."),
        ),
        row(
            field("arc_resistance", "Arc resistance R", "Ω", arc, "none"),
            field("arc_time", "Arc time τ", "s", f"{arc} τ is at most 0.01 s."),
        ),
        row(
            field("arc_exponent", "Arc exponent n", "", f"{arc} With n = 1 it is a semicircle."),
            field("inductance", "Inductance", "H", "Of the leads. It shows in spectra alone."),
        ),
    )


@cache
def _layers() -> html.Details:
    return controls.folded(
        "Films and separator",
        controls.switch(
            "film",
            "Films and separator",
            "Off, the pores open onto the bulk, and one resistance is in series.",
        ),
        shown_when(
            "film",
            ["1"],
            row(
                field("area", "Film area", "cm²", "The face of each film and of the separator."),
                field("macmullin", "Film's MacMullin no.", "", _EXPLAIN_MACMULLIN),
            ),
            row(
                field("separator_thickness", "Separator thickness", "µm", "The separator's thickness."),
                field("separator_macmullin", "Its MacMullin number", "", _EXPLAIN_MACMULLIN),
            ),
        ),
        shown_when(
            "film",
            ["0"],
            field("separator", "Series resistance", "Ω", "The resistance in series with the two electrodes."),
        ),
    )


@cache
def _negative() -> html.Details:
    return controls.folded(
        "A different negative electrode",
        row(
            field("neg_mass", "Mass", "mg", "Its mass, if that differs.", "same"),
            shown_when(
                "film",
                ["1"],
                field("neg_thickness", "Thickness", "µm", "Its thickness, if that differs.", "same"),
            ),
        ),
        row(
            field("neg_length", "Pore length", "µm", "Its median pore length, if that differs.", "same"),
            field(
                "neg_length_spread", "Length spread", "", "Its spread of ln(length), if that differs.", "same"
            ),
        ),
        *size_controls(NEGATIVE),
    )


def _thickness() -> html.Div:
    thickness = controls.slider(
        "thickness",
        "Thickness",
        "µm",
        "Of each electrode's film. At a fixed mass a thicker film is only looser: it stores no more.",
        [10, 30, 100, 300, 1000],
        0.01,
        log=True,
    )
    keep_density = controls.in_proportion(
        "_keep_density",
        "Keep the density",
        "The mass and any leak then follow the thickness, as when more of the same slurry is coated. The "
        "density shown is that of the positive film.",
        "thickness",
        ["mass", "neg_mass", "neg_thickness", "leak_current"],
    )
    density = html.Div([keep_density, html.Span(id="cell-density", className="aside")], className="density")
    return shown_when("film", ["1"], thickness, density)


def _resistances() -> html.Div:
    contact = controls.slider(
        "contact",
        "Contacts",
        "Ω",
        "Both collectors and their contacts with the films. The default is assumed.",
        [0.01, 0.1, 1, 10, 100],
        0.02,
        log=True,
    )
    slowdown = controls.slider(
        "slowdown",
        "Slow-down",
        "×",
        f"How much slower ions diffuse in the pores than in the bulk. NMR finds over 100. {CALIBRATION_NOTE}",
        [1, 10, 100, 1000, 10000],
        0.02,
        log=True,
    )
    return shown_when(
        "film", ["1"], contact, slowdown, html.P(CALIBRATION_NOTE, className="aside calibration")
    )


def cell_controls(own: Sequence[Any], pins: bool) -> list[Any]:
    """The whole sidebar. `own` are the controls of one tab alone: the first goes to the top."""
    return [
        *own[:1],
        controls.slider(
            "cell_voltage",
            "Cell voltage",
            "V",
            "The voltage between the two electrodes. Type up to 6 V, or 4 V with metal.",
            [0, 1, 2, 3, 4],
            0.05,
        ),
        _thickness(),
        controls.slider(
            "mass",
            "Mass, each",
            "mg",
            "The mass of carbon in one electrode.",
            [0.1, 1, 10, 100],
            0.01,
            log=True,
        ),
        _resistances(),
        *([parts.slot("cell-pins")] if pins else []),
        *own[1:],
        _pores(),
        _liquid(),
        _layers(),
        _negative(),
        _losses(),
    ]

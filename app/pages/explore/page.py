"""Explore: one pore, live."""

from dash import html

from slitpore.sweep.quantities import QUANTITIES

from ...service.explore import MAX_PINS, PINNED_KEYS
from ..shell import Page, Screen, controls, parts, plots
from . import panels

_COMPARE = controls.group(
    "Compare",
    controls.row(
        controls.switch("compare", "All four DFTs", "Draw the present case in every DFT at once."),
        controls.button(
            "Pin case",
            "Keep this case in the plots while you move on; up to six.",
            id="pin",
            data_action="pin",
        ),
    ),
    parts.slot("pins"),
)
_WARBURG = controls.switch(
    "warburg",
    "Warburg elements",
    "Overlay the two simple elements that match the pore at high and at low frequency.",
)
_ELEMENT_NAMES = {
    "tau-high": "Fastest time",
    "tau-low": "Mean time",
    "resistance-high": "Resistance",
    "resistance-low": "Resistance",
}


def _element_number(name: str, key: str) -> html.Div:
    shown = QUANTITIES[key]
    return parts.number(name, f"{_ELEMENT_NAMES[name]} {shown.symbol}", shown.unit, shown.meaning)


_NUMBERS = parts.numbers(
    parts.number("charge", "Charge Q", "C/m²", "The charge on both walls, per area of slit."),
    parts.number("capacitance", "Capacitance dQ/dV", "F/m²", panels.EXPLAIN_CAPACITANCE),
    parts.number(
        "ions",
        "Ions N, by species",
        "nm⁻²",
        "How many of each species the pore holds per area of slit, in the liquid's order.",
    ),
    *(_element_number(name, key) for name, key in panels.ELEMENT_NUMBERS.items()),
)

_PORE = Screen(
    "pore",
    "Pore",
    "Drag the width or the voltage, or click a response time. Metal walls, as in the paper, hold ten to "
    "twenty times more than real carbon.",
    [
        _NUMBERS,
        parts.grid(
            plots.cross_section(),
            plots.profiles(
                controls.switch("potential", "Potential", "Add the mean electrostatic potential."),
                controls.switch(
                    "log_density",
                    "Log",
                    "A logarithmic scale shows the layers; a linear one, where the charge is.",
                ),
            ),
            parts.plot(
                "tau-width",
                "Response time",
                "Both effective time constants at this voltage; the solid vertical line marks the present "
                "width, and a click moves it.",
            ),
            plots.bode(
                "bode",
                parts.download(
                    "spectrum-file",
                    "Spectrum as f, Z′, Z″",
                    "Download the spectrum without a header, as impedance.py reads it.",
                ),
            ),
            plots.nyquist(),
            columns=3,
        ),
    ],
    [panels.pore, panels.tau_width, panels.pins],
    [_WARBURG, _COMPARE],
)

_SPECTRUM = Screen(
    "spectrum",
    "Spectrum",
    "Each species in the pore adds a time constant. Where they lie far apart, Z′ has two plateaus, and no "
    "single Warburg element fits both ends.",
    [
        _NUMBERS,
        parts.grid(
            parts.plot("resistance", "Resistance", "The real part of the impedance."),
            parts.plot(
                "c-diff", "Differential capacitance", "−1/(ωZ″), which tends to dQ/dV at low frequency."
            ),
            plots.complex_capacitance(),
            parts.text_card(
                "modes",
                "Time constants",
                "The pore as Warburg elements in parallel, one for each species in it.",
            ),
        ),
    ],
    [panels.spectrum, panels.pins],
    [_WARBURG, _COMPARE],
)

_VOLTAGE = Screen(
    "voltage",
    "Voltage",
    "Click a curve to set the voltage. Ions of unequal size move the potential of zero charge away from 0 V.",
    [
        parts.numbers(
            parts.number("charge", "Charge Q", "C/m²", QUANTITIES["charge_c_m2"].meaning),
            parts.number("capacitance", "Capacitance dQ/dV", "F/m²", panels.EXPLAIN_CAPACITANCE),
            parts.number(
                "integral",
                "Integral capacitance Q/(V − V₀)",
                "F/m²",
                QUANTITIES["integral_capacitance_f_m2"].meaning,
            ),
            parts.number(
                "zero-charge", "Potential of zero charge V₀", "V", QUANTITIES["zero_charge_voltage_v"].meaning
            ),
        ),
        parts.grid(
            parts.plot(
                "charge-voltage",
                "Charge",
                "The charge on both walls; a diamond marks the potential of zero charge.",
            ),
            parts.plot(
                "capacitance-voltage",
                "Capacitance",
                "The slope of the charge, and its mean slope from the potential of zero charge.",
            ),
            parts.plot(
                "ions-voltage",
                "Ions in the pore",
                "Whether the pore charges by taking ions in, by expelling them or by swapping them.",
            ),
            parts.plot(
                "tau-voltage",
                "Response time of a 100 µm pore",
                "Both effective time constants at this width.",
            ),
        ),
    ],
    [panels.charge, panels.against_voltage, panels.pins],
    [_COMPARE],
)

_WALL = Screen(
    "wall",
    "Wall",
    "The liquid, the inner layer and the solid are three capacitors in series. The smallest takes most of "
    "the voltage.",
    [
        parts.numbers(
            parts.number(
                "drop-liquid", "Voltage in the liquid", "V", "From the bulk to the liquid's edge at a wall."
            ),
            parts.number(
                "drop-inner_layer",
                "Voltage in the inner layer",
                "V",
                "Between the ions and the solid's electrons.",
            ),
            parts.number(
                "drop-solid",
                "Voltage in the solid",
                "V",
                "The shift of the Fermi level as the solid's few states fill.",
            ),
            parts.number(
                "wall-capacitance",
                "Differential capacitance",
                "µF/cm² of wall",
                "dQ/dV per area of one wall.",
            ),
        ),
        parts.slot("wall-caveat"),
        parts.grid(
            parts.plot(
                "voltage-split",
                "Where the voltage falls",
                "The three drops add up to the applied voltage; a click sets it.",
            ),
            parts.plot(
                "capacitance-split",
                "What limits the capacitance",
                "The parts of 1/(dQ/dV), per area of slit. The liquid's is negative where it overscreens.",
            ),
        ),
    ],
    [panels.wall, panels.wall_curves],
)

PAGE = Page(
    "",
    "Explore",
    [_PORE, _SPECTRUM, _VOLTAGE, _WALL],
    configuration={"pins": {"keys": PINNED_KEYS, "most": MAX_PINS}},
)


def warm_up() -> None:
    """Puts the default view in the cache."""
    panels.pore.answer(panels.pore.request.parse({}))
    panels.tau_width.answer(panels.tau_width.request.parse({}))

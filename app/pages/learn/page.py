"""The controls and figures of each lesson."""

from dash import html

from slitpore.dft.functional import DFTS
from slitpore.liquid import PRESETS

from ..shell import Page, controls, parts, plots
from ..shell.player import player
from ..shell.sidebar import EXPLAIN_DFT, EXPLAIN_VOLTAGE, EXPLAIN_WIDTH
from . import panels
from .layout import lesson_screen
from .sketch import sketch


def _width() -> html.Div:
    return controls.slider("lesson_width", "Width", "nm", EXPLAIN_WIDTH, [0.5, 1, 2, 3, 4], 0.01)


def _voltage() -> html.Div:
    return controls.slider("lesson_voltage", "Voltage", "V", EXPLAIN_VOLTAGE, [0, 0.25, 0.5, 0.75, 1], 0.05)


_PROFILES = plots.profiles()
_CHARGE = parts.number("charge", "Charge Q", "C/m²", "The charge on both walls, per area of the slit.")
_CATIONS = parts.number("cations", "Cations N₊", "per nm²", "The positive ions, per area of the slit.")
_ANIONS = parts.number("anions", "Anions N₋", "per nm²", "The negative ions, per area of the slit.")

PAGE = Page(
    "learn",
    "Learn",
    [
        lesson_screen(
            "supercapacitor",
            [
                controls.slider(
                    "lesson_first_voltage", "Voltage", "V", EXPLAIN_VOLTAGE, [-0.5, -0.25, 0, 0.25, 0.5], 0.01
                )
            ],
            [_CATIONS, _ANIONS, _CHARGE],
            [sketch(), plots.cross_section()],
            panels.charging,
        ),
        lesson_screen(
            "layers",
            [controls.choice("lesson_dft", "Theory (DFT)", EXPLAIN_DFT, DFTS), _width()],
            [
                _CATIONS,
                _ANIONS,
                parts.number(
                    "cations-at-wall",
                    "Cation density at a wall",
                    "per nm³",
                    "The density of the cations that touch a wall: the end of their profile.",
                ),
            ],
            [_PROFILES, plots.cross_section()],
            panels.layers,
        ),
        lesson_screen(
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
                parts.number(
                    "reach", "Wave at the closed end", "%", "Its height there, over its height at the mouth."
                ),
                parts.number("lag", "Phase angle of Z", "°", "0° for a resistor, and 90° for a capacitor."),
                parts.number(
                    "pore-time", "Time constant τ", "s", "The pore's resistance times its capacitance."
                ),
            ],
            [
                parts.plot(
                    "wave",
                    "The wave in the pore",
                    "The extra ions along the pore, through one period of a 2.5 mV sine.",
                    player("wave", autoplay=True),
                ),
                parts.plot(
                    "nyquist",
                    "Impedance (Nyquist plot)",
                    "The impedance at every frequency; the large dot is the chosen one.",
                ),
            ],
            panels.warburg,
        ),
        lesson_screen(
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
                parts.number("fast", "Fast time constant τ₁", "s", "That of the fast mode, which is τ∞."),
                parts.number("slow", "Slow time constant τ₂", "s", "That of the slow mode."),
                parts.number(
                    "share",
                    "Slow mode's share",
                    "%",
                    "The part of dQ/dV that arrives with the slow mode.",
                ),
            ],
            [
                parts.plot(
                    "resistance",
                    "Resistance",
                    "The real part of the impedance, between the two Warburg elements.",
                ),
            ],
            panels.modes,
        ),
        lesson_screen(
            "slow",
            [_width(), _voltage()],
            [
                parts.number(
                    "response-time", "Response time τ∞", "s", "At the chosen width, with correlations (fMSA)."
                ),
                _CATIONS,
            ],
            [
                parts.plot(
                    "tau-width",
                    "Response time against width",
                    "τ∞ with and without correlations; a click sets the width.",
                ),
                _PROFILES,
            ],
            panels.slow_profiles,
            panels.slow_widths,
        ),
        lesson_screen(
            "storage",
            [_voltage()],
            [
                parts.number(
                    "fullest-width", "Fullest width", "nm", "The width that stores the most charge."
                ),
                parts.number("slowest-width", "Slowest width", "nm", "That with the longest response time."),
                parts.number(
                    "fullest-gain",
                    "Charge, fullest / fastest",
                    "×",
                    "The charge of the fullest width over that of the fastest: the two ends of the front.",
                ),
                parts.number(
                    "fullest-cost",
                    "Time, fullest / fastest",
                    "×",
                    "The response time of the fullest width over that of the fastest.",
                ),
            ],
            [
                parts.plot(name, liquid.name, "Each point is one width; up and to the left is better.")
                for name, liquid in PRESETS.items()
            ],
            panels.storage,
        ),
        lesson_screen(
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
                parts.number("final-charge", "Final charge, simulated", "C/m²", "Where the full model ends."),
                parts.number(
                    "final-linear", "Final charge, linear", "C/m²", "Where the linear prediction ends."
                ),
                parts.number(
                    "linear-error",
                    "Error of the linear prediction",
                    "%",
                    "How much more charge it predicts than the full model takes up.",
                ),
            ],
            [
                parts.plot(
                    "step",
                    "Charge after the step",
                    "The full model, beside what the impedance at 0 V predicts.",
                    panels.nonlinear.strip("Resume", "Simulate this step."),
                ),
            ],
            panels.nonlinear,
        ),
        lesson_screen(
            "carbon",
            [
                controls.choice(
                    "lesson_walls",
                    "Walls",
                    "An ideal metal, or carbon calibrated on measured cells.",
                    panels.WALLS,
                ),
                controls.slider(
                    "lesson_wall_voltage", "Voltage", "V", EXPLAIN_VOLTAGE, [0, 0.25, 0.5, 0.75, 1], 0.01
                ),
            ],
            [
                _CHARGE,
                parts.number("drop-liquid", "Drop in the liquid", "V", "The voltage that acts on the ions."),
                parts.number(
                    "drop-inner_layer",
                    "Drop in the inner layer",
                    "V",
                    "The voltage across the gap between ions and electrons.",
                ),
                parts.number(
                    "drop-solid",
                    "Drop in the carbon",
                    "V",
                    "The voltage that it takes to add charge to the solid itself.",
                ),
            ],
            [
                parts.plot(
                    "voltage-split",
                    "Voltage drops with carbon",
                    "The three drops add up to the voltage; a click sets it.",
                ),
                plots.cross_section(),
            ],
            panels.walls,
            panels.wall_curve,
        ),
        lesson_screen(
            "power",
            [
                controls.slider(
                    "lesson_thickness",
                    "Film thickness",
                    "µm",
                    "Of each electrode, whose mass grows in step.",
                    [10, 30, 100, 300, 1000],
                    0.02,
                    log=True,
                ),
                controls.slider(
                    "lesson_length",
                    "Pore length",
                    "µm",
                    "About the radius of a grain.",
                    [0.3, 1, 3, 10, 30],
                    0.02,
                    log=True,
                ),
            ],
            [
                parts.number("cell-watts", "Peak power P", "W", "U²/(4 ESR)."),
                parts.number(
                    "cell-resistance",
                    "Resistance ESR",
                    "Ω",
                    "The equivalent series resistance: Z′ where the cell is about half charged.",
                ),
                parts.number("cell-farads", "Capacitance C", "F", "Of the whole cell, at its full voltage."),
                parts.number(
                    "cell-power", "Power per mass", "kW/kg", "The peak power per kilogram of both films."
                ),
            ],
            [
                parts.plot(
                    "cell-resistances",
                    "Where the resistance lies",
                    "Z′, split by where the current makes its heat. A slower signal goes deeper, and meets "
                    "more.",
                    panels.power.strip("Resume", "Solve the rest of this cell's states."),
                ),
                parts.slot("cell-limit"),
            ],
            panels.power,
        ),
    ],
)

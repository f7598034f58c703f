"""The controls that all pages share. Each shows on the screens whose requests have its key."""

from dataclasses import astuple

from dash import html

from slitpore.dft.functional import DFTS
from slitpore.wall import CARBON, MATERIALS

from . import controls
from .liquid_picker import liquid_controls

HARD_SPHERES = {"white-bear-2": "White Bear II", "white-bear-1": "White Bear I", "rosenfeld": "Rosenfeld"}

EXPLAIN_DFT = (
    "The theory of the ions: DCA-PB has only the mean field, HS-PB adds their size, and BFD and fMSA add "
    "their electrostatic correlations."
)
_DFT_IN_WORDS = {
    "dca-pb": "mean field only",
    "hs-pb": "mean field and ion size",
    "bfd": "ion size and correlations",
    "fmsa": "ion size and correlations",
}
EXPLAIN_WIDTH = "The distance from wall to wall; type any width from 0.1 to 50 nm."
EXPLAIN_VOLTAGE = (
    "The potential of both walls against the bulk liquid; type any within ±2 V for metal, or else ±3 V."
)
_EXPLAIN_MATERIAL = (
    "Metal is the paper's ideal conductor, and typically holds ten to twenty times more than real carbon. "
    "Carbon adds an inner layer and a quantum capacitance, both calibrated on measured cells."
)
_WALL_NUMBERS = {
    "Inner layer, F/m²": "The inner layer's capacitance in F/m² of wall. Carbon's 0.2 is calibrated.",
    "Quantum C₀, F/m²": (
        "The solid's quantum capacitance at zero charge, in F/m² of wall. Carbon's 0.1 is calibrated."
    ),
    "Its slope a, F/m²V": (
        "How fast the quantum capacitance grows with voltage, in F/(m² V). Carbon's 0.235 is graphene's."
    ),
}
_EXPLAIN_CROWDING = (
    "How steeply diffusion slows as a pore fills: D falls as exp[−b (η − η_bulk)], where η is the packing "
    "fraction. The law is assumed, and b = 15 is calibrated on commercial organic cells; 0 keeps D constant."
)
_EXPLAIN_TEMPERATURE = (
    "In kelvins, or with the unit in Celsius: 20 °C or 20C. A note says when the liquid has no law for its "
    "conductivity there. Leave it empty for the temperature of the liquid's own data."
)


def shared_controls() -> list[html.Div | html.Details]:
    materials = {name: name.capitalize() for name in MATERIALS}
    return [
        liquid_controls(),
        controls.name_or_numbers(
            "material", "Walls", _EXPLAIN_MATERIAL, materials, _WALL_NUMBERS, astuple(CARBON)
        ),
        controls.named_choice("dft", "Theory (DFT)", EXPLAIN_DFT, DFTS, _DFT_IN_WORDS),
        controls.slider("width", "Width", "nm", EXPLAIN_WIDTH, [0.3, 1, 2, 3, 4], 0.01),
        controls.slider("voltage", "Voltage", "V", EXPLAIN_VOLTAGE, [-1.5, -1, -0.5, 0, 0.5, 1, 1.5], 0.01),
        controls.slider("crowding", "Crowding", "", _EXPLAIN_CROWDING, [0, 10, 20, 30, 40, 50], 0.5),
        controls.row(
            controls.field(
                "temperature", "Temperature", "", _EXPLAIN_TEMPERATURE, "K, or 20 °C", "the liquid's own"
            ),
            controls.field(
                "length",
                "Pore length",
                "µm",
                "From the pore's mouth to its closed end; times scale as its square.",
            ),
        ),
        controls.folded(
            "More settings",
            controls.row(
                controls.field("f_min", "Frequency from", "Hz", "Where the spectrum starts; from 1e-6 Hz."),
                controls.field("f_max", "Frequency to", "Hz", "Where the spectrum ends; up to 1e9 Hz."),
            ),
            controls.select(
                "hard_spheres",
                "Hard spheres",
                "The functional for the ions' size.",
                HARD_SPHERES,
            ),
        ),
    ]

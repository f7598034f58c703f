"""Ready-made coin cells, as values of the view. Their sizes are typical ones, and describe no real cell."""

from typing import NamedTuple

from slitpore.electrolytes import known_about
from slitpore.liquid import Liquid

COIN_CELL = {
    "liquid": "teabf4-acn",
    "material": "carbon",
    "pores": "yp-50f",
    "mass": "5",
    "neg_mass": "",
    "length": "3",
    "length_spread": "1",
    "cell_voltage": "2.7",
}
"""Where a cell's defaults differ from those of one pore or one electrode. It is part of the link format."""

CALIBRATED = {"crowding": "15", "slowdown": "300"}
CALIBRATION_NOTE = (
    f"Crowding {CALIBRATED['crowding']} and slow-down {CALIBRATED['slowdown']} are calibrated on commercial "
    f"organic cells, and assumed for other liquids."
)

READY_MADE = {
    "Organic": {"liquid": "teabf4-acn", **CALIBRATED},
    "Ionic liquid": {"liquid": "emim-bf4-measured", "cell_voltage": "3.2"},
    "Aqueous": {"liquid": "koh-aq", "cell_voltage": "1", "separator_thickness": "200"},
}
"""Each one's changes to the coin cell."""
PRESETS = {name.lower().replace(" ", "-"): changes for name, changes in READY_MADE.items()}
"""The same, by their names on the command line."""


class Window(NamedTuple):
    """The potentials against the bulk between which an electrolyte does not decompose."""

    lowest_v: float
    highest_v: float


_ASSUMED_WINDOWS = {"Organic": Window(-1.7, 1.5), "Aqueous": Window(-0.6, 0.6)}
_IONIC_LIQUID_WINDOW = Window(-2.0, 2.0)


def typical_window(liquid: Liquid) -> Window:
    return _ASSUMED_WINDOWS.get(known_about(liquid).group, _IONIC_LIQUID_WINDOW)

"""Ready-made coin cells, as values of the view. Their sizes are typical ones, and describe no real cell."""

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

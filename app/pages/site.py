"""The pages in the order of the navigation bar, each with its scale and what it is for."""

from dataclasses import replace

from dash import Dash

from . import cell, electrode, explore, learn, measure, paper, sweeps, time
from .shell.frame import install_frame

_PURPOSES_BY_SCALE = {
    "One pore": {
        explore: "See how ions fill one slit pore, and how fast it charges. Drag the width or the voltage, "
        "and the plots follow.",
        sweeps: "Plot any quantity of one pore against its width, or as a map over width and voltage, for "
        "several liquids and theories at once.",
        time: "Step or cycle the voltage of one pore, and watch the ions move along it. This goes beyond the "
        "small signals of an impedance spectrum.",
        paper: "Compute the figures of the paper afresh, with its own liquids and metal walls.",
    },
    "Electrode and cell": {
        electrode: "Go from a carbon's pore sizes to the capacitance and the spectrum of one electrode. To "
        "use your own pore-size report, drop it at the top of the sidebar.",
        cell: "Predict a whole supercapacitor: its spectrum, voltammograms, discharges and Ragone plot. "
        "Design compares thicknesses, pore widths and electrolytes.",
    },
    "Your measurements": {
        measure: "Drop a folder of your potentiostat's files to compare samples, fit spectra, calibrate a "
        "cell and write a report. They are kept in this browser, and never on the server.",
    },
    "Lessons": {
        learn: "Short lessons with live figures and an exercise each, from what a supercapacitor is to what "
        "limits its power. Present fits them to a projector.",
    },
}

PAGES = [
    replace(module.PAGE, scale=scale, purpose=purpose)
    for scale, purposes in _PURPOSES_BY_SCALE.items()
    for module, purpose in purposes.items()
]


def install(app: Dash) -> None:
    install_frame(app, PAGES)

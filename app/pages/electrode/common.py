"""What the page's three screens share."""

from dash import html

from slitpore.wall import WallMaterial

from ...service.caveats import wall_caveat
from ..shell import controls

EXPLAIN_RELAXATION = "1/f at the peak of C″: a signal with this period reaches about half of the capacitance."


def caveat(material: WallMaterial) -> html.P:
    """How far these walls are from real carbon, and for metal a way to switch."""
    if not material.is_metal:
        return html.P(wall_caveat(material), className="caveat")
    switch = controls.button(
        "Use carbon walls", "Set Walls to Carbon, on every page.", {"material": "carbon"}
    )
    return html.P([wall_caveat(material), switch], className="caveat warning")


def mass(key: str = "mass") -> html.Div:
    return controls.field(key, "Mass", "mg", "The mass of the electrode's porous material.")


def length_spread() -> html.Div:
    explain = "The standard deviation of ln(length) around the median above; 0 makes all pores equally long."
    return controls.field("length_spread", "Length spread", "", explain)


def working_frequency() -> html.Div:
    explain = "The frequency at which the electrode is to work; type any from 1e-6 to 1e9 Hz."
    return controls.slider(
        "working_frequency",
        "Working frequency",
        "Hz",
        explain,
        [0.01, 0.1, 1, 10, 100],
        0.05,
        log=True,
    )

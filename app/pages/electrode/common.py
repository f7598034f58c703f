"""What the page's two screens share."""

from dash import html

from ..shared.pore_sizes import size_controls
from ..shell import controls


def carbon() -> html.Div:
    """The stylesheet puts it first in the sidebar, where a newcomer with a file looks."""
    return html.Div(size_controls(), id="carbon")


def mass() -> html.Div:
    return controls.field("mass", "Mass", "mg", "The mass of the electrode's porous material.")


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

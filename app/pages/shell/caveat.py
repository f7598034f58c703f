"""The line that says how far an electrode's walls are from real carbon."""

from dash import html

from slitpore.wall import WallMaterial

from ...service.caveats import wall_caveat
from . import controls


def caveat(material: WallMaterial) -> html.P:
    """For metal, it comes with a way to switch."""
    if not material.is_metal:
        return html.P(wall_caveat(material), className="caveat")
    switch = controls.button(
        "Use carbon walls", "Set Walls to Carbon, on every page.", {"material": "carbon"}
    )
    return html.P([wall_caveat(material), switch], className="caveat warning")

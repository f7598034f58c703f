"""The line that says how far a predicted capacitance can be trusted, and the ranges beside key numbers."""

from collections.abc import Mapping

from dash import html

from slitpore.wall import WallMaterial

from ...figures.theme import interval, quantity
from ...service.caveats import Trust
from . import controls


def caveat(material: WallMaterial, trust: Trust) -> html.P | html.Details:
    """For metal, it comes with a way to switch."""
    if material.is_metal:
        switch = controls.button(
            "Use carbon walls", "Set Walls to Carbon, on every page.", {"material": "carbon"}
        )
        return html.P([trust.line, switch], className="caveat warning")
    if not trust.more:
        return html.P(trust.line, className="caveat")
    return html.Details([html.Summary(trust.line), html.P(trust.more)], className="caveat")


def with_ranges(trust: Trust, values: Mapping[str, float]) -> dict[str, str]:
    """The text of key numbers that do not depend on rate, and of their ranges."""
    return {number_id: quantity(value) for number_id, value in values.items()} | {
        f"{number_id}-range": interval(trust.range_of(value)) for number_id, value in values.items()
    }

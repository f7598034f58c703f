"""The cards that several pages have, so that they look and read alike."""

from typing import Annotated, Any

from dash import html

from ...service.requests import Request, among
from . import controls, parts

EXPLAIN_RELAXATION = "1/f at the peak of C″: a signal with this period reaches about half of the capacitance."
_RANGES = {"zoom": "High f", "all": "All"}


class NyquistRequest(Request):
    nyquist: Annotated[str, among("Nyquist range", _RANGES)] = "zoom"

    @property
    def zoom(self) -> bool:
        return self.nyquist == "zoom"


def nyquist(graph_id: str = "nyquist", *tools: Any) -> html.Section:
    """Its panel's request must be a `NyquistRequest`."""
    explain = (
        "The impedance in the complex plane: 45° while ions are still entering, upright once pores are full."
    )
    zoom = controls.choice(
        "nyquist", "Range", "Zoom on the high-frequency end, or show every frequency.", _RANGES
    )
    return parts.plot(graph_id, "Nyquist", explain, *tools, zoom)


def bode(graph_id: str = "bode", *tools: Any) -> html.Section:
    return parts.plot(graph_id, "Bode", "The size and phase of the impedance against frequency.", *tools)


def complex_capacitance(graph_id: str = "complex-capacitance", *tools: Any) -> html.Section:
    explain = "C′ is the capacitance that keeps up, and C″ the loss; C′ − iC″ = 1/(iωZ)."
    return parts.plot(graph_id, "Complex capacitance", explain, *tools)


def cross_section() -> html.Section:
    explain = (
        "An illustration of the profile: the computed densities give the number of ions and their distances "
        "from the walls. Their places along the pore are made up. Each sign is one charge."
    )
    return parts.scene(
        "cross-section", "Inside the pore", explain, html.Span("illustration", className="aside")
    )


def profiles(*tools: Any) -> html.Section:
    explain = "Where the centres of the ions lie between the two walls; the bars show their sizes to scale."
    return parts.plot("profiles", "Profiles", explain, *tools)

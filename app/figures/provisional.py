"""Figures that stand in for exact ones while those are computed."""

from .explore import Curves, time_constants
from .theme import Figure


def provisional_time_constants(cases: Curves) -> Figure:
    """Lines only. Markers come and go with the voltage, and a drag could then not send the data alone."""
    figure = time_constants(cases, "width")
    figure["data"] = [trace for trace in figure["data"] if trace.get("mode") != "markers"]
    figure["layout"]["meta"] |= {"provisional": True}
    return figure

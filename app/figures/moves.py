"""A figure's data alone, which is all that a browser needs while a slider is dragged."""

import hashlib
import math
from typing import Any

from .theme import Figure, Trace

_DATA = ("x", "y", "text", "textposition", "customdata")
_PLAIN_META = {"marker", "click", "narrow", "provisional"}


def _is_plain(trace: Trace) -> bool:
    """Whether it is only straight lines, markers and labels through its own points."""
    is_derived = "stackgroup" in trace or "error_y" in trace or "shape" in trace.get("line", ())
    return trace["type"] == "scatter" and not is_derived


def outline(figure: Figure) -> str:
    """A digest of all but the data and the axes' ranges.

    It is empty if new data alone cannot redraw the figure.
    """
    layout = figure["layout"]
    if not all(map(_is_plain, figure["data"])) or set(layout.get("meta", ())) - _PLAIN_META:
        return ""
    styles = [{key: value for key, value in trace.items() if key not in _DATA} for trace in figure["data"]]
    axes = {name: (axis.get("title"), axis.get("type")) for name, axis in _axes(figure).items()}
    return hashlib.sha256(
        repr((styles, axes, layout.get("shapes"), layout.get("annotations"), layout.get("meta"))).encode()
    ).hexdigest()[:12]


def _axes(figure: Figure) -> dict[str, dict[str, Any]]:
    return {name: axis for name, axis in figure["layout"].items() if name[1:5] == "axis"}


def _extent(figure: Figure, name: str) -> tuple[float, float] | None:
    """What an axis has to show, in the units of Plotly's `range`: decades, if it is logarithmic."""
    axis, letter, reference = figure["layout"][name], name[0], name.replace("axis", "")
    log, clips = axis.get("type") == "log", axis.get("autorangeoptions", {})
    traces = (trace for trace in figure["data"] if trace.get(f"{letter}axis", letter) == reference)
    shown = [
        value for trace in traces for value in trace[letter] if value is not None and (value > 0 or not log)
    ]
    if "range" in axis:
        return tuple(axis["range"]) if "constrain" in axis else None  # any other given range is fixed
    if not shown:
        return None
    low, high = clips.get("clipmin", min(shown)), clips.get("clipmax", max(shown))
    if not low < high:
        return None
    return (math.log10(low), math.log10(high)) if log else (low, high)


def as_move(figure: Figure) -> dict[str, Any]:
    extents = {name: extent for name in _axes(figure) if (extent := _extent(figure, name))}
    return {
        "data": [{key: trace[key] for key in _DATA if key in trace} for trace in figure["data"]],
        "extents": extents,
    }

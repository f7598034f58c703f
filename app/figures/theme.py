"""The look of every plot, and the few pieces that all figures are made of.

Figures are plain dicts, which cost a fraction of Plotly's objects. Colours are those of the light theme; the
browser swaps them by `DARK`.
"""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from slitpore.liquid import Liquid

Figure = dict[str, Any]
Trace = dict[str, Any]

FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, Arial, sans-serif"
INK, MUTED, FAINT, GRID, PAPER = "#1c2733", "#566372", "#a9b3bf", "#e8ecf0", "#ffffff"
ACCENT = "#0b7285"
# Okabe and Ito's colours, safe for colour-blind readers. Red and blue are kept for cations and anions.
ORANGE, GREEN, PINK, SKY, VIOLET, OLIVE = "#d98c00", "#009e73", "#cc79a7", "#3fa7dc", "#7a5fd0", "#8c7a1e"
CATIONS = ("#d1401f", "#f08a5d", "#8f1d14", "#e0608a", "#b5651d")
ANIONS = ("#0068b5", "#56b4e9", "#1b3f8b", "#2aa5a5", "#7986cb")
NEUTRALS = ("#6f7b87", "#8c7a1e", "#009e73", "#a9b3bf", "#7a5fd0", "#cc79a7")
SERIES = (ACCENT, ORANGE, VIOLET, PINK, GREEN, SKY, OLIVE)
DFT_COLOURS = {"dca-pb": PINK, "hs-pb": ORANGE, "bfd": VIOLET, "fmsa": ACCENT}
PIN_COLOURS = (CATIONS[0], SKY, OLIVE, ANIONS[2], GREEN, MUTED)
CROWD = 3
"""From this many cases on, plots use a compact layout and a shorter legend."""
WIDE_TITLE_GAP_PX = 14
"""For an axis on the right, or one that equal scales have moved, whose title Plotly sets too close."""
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot", "2px,6px")
DARK = {
    INK: "#e4e9ee", MUTED: "#a3aeba", FAINT: "#5b6673", GRID: "#2a323c", PAPER: "#1a2027",
    ACCENT: "#3bc9db", VIOLET: "#a18cf0", OLIVE: "#c4b04a", CATIONS[0]: "#ff7452", CATIONS[2]: "#d9544a",
    ANIONS[0]: "#4d9fff", ANIONS[1]: "#a5dcfa", ANIONS[2]: "#6f86e0",
}  # fmt: skip

# Plotly labels whole decades where ticks are over 0.7 decades apart, and 1, 2 and 5 where over 0.3.
_TICK_SPACING_FOR_DECADES, _TICK_SPACING_FOR_2_AND_5 = 0.72, 0.32
_MOST_DECADES_WITH_2_AND_5 = 2.2
_FEWEST_LOG_TICKS, _MOST_LOG_TICKS = 3, 7
_WRITTEN_OUT = (1.1e-4, 0.9e5)
"""A logarithmic axis within this range has labels from 0.001 to 10000, and any other has powers of ten."""
_POWERS_FONT_PX = 9.5  # Plotly enlarges powers of ten by a quarter

_AXIS = {
    "gridcolor": GRID,
    "linecolor": FAINT,
    "tickcolor": FAINT,
    "zerolinecolor": FAINT,
    "showline": True,
    "ticks": "outside",
    "ticklen": 3,
    "automargin": True,
    "exponentformat": "power",
    "minorloglabels": "complete",
    "tickfont": {"color": MUTED, "size": 11},
    "title": {"standoff": 4, "font": {"size": 12}},
    "hoverformat": ".4~g",
}
TEMPLATE = {
    "layout": {
        "font": {
            "family": FONT,
            "size": 12,
            "color": INK,
        },
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "colorway": SERIES,
        "margin": {"l": 54, "r": 18, "t": 6, "b": 36},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "font": {"size": 11},
            "maxheight": 0.3,
            "tracegroupgap": 0,
            "itemwidth": 30,
        },
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": PAPER, "font": {"color": INK}, "namelength": -1},
        "modebar": {"orientation": "v", "bgcolor": PAPER, "color": FAINT, "activecolor": ACCENT},
        "annotationdefaults": {"showarrow": False, "font": {"color": MUTED}},
    }
}


def label(text: str) -> str:
    """Text that Plotly shows as it is, and never as markup or a template."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def values(numbers: ArrayLike) -> list[Any]:
    """Numbers at seven digits, which keeps a figure small. What is not finite becomes a gap."""
    array = np.asarray(numbers, dtype=float)
    if array.ndim > 1:
        return [values(row) for row in array]
    return [float(f"{number:.7g}") if math.isfinite(number) else None for number in array.tolist()]


def ion_colours(liquid: Liquid) -> list[str]:
    """Reds for cations and blues for anions, as in the paper."""
    shades = {1: iter(CATIONS), -1: iter(ANIONS), 0: iter(NEUTRALS)}
    return [next(shades[int(np.sign(ion.valence))]) for ion in liquid.ions]


def ramp(colours: Sequence[str], count: int) -> list[str]:
    """Evenly spaced shades from the first of these colours to the last."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    places = np.linspace(0, len(colours) - 1, count)
    shades = np.array([np.interp(places, np.arange(len(colours)), channel) for channel in channels]).T
    return [f"#{bytes(shade).hex()}" for shade in shades.round().astype(int).tolist()]


def _trace(x: ArrayLike, y: ArrayLike, name: str, style: Trace) -> Trace:
    return {"type": "scatter", "x": values(x), "y": values(y), "name": label(name), **style}


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    colour: str = ACCENT,
    dash: str = "solid",
    width: float = 2,
    **extra: Any,
) -> Trace:
    # Simplifying joins points across the edge of a zoomed plot with lines that are not there.
    style = {"color": colour, "dash": dash, "width": width, "simplify": False}
    return _trace(x, y, name, {"mode": "lines", "line": style} | extra)


def markers(
    x: ArrayLike, y: ArrayLike, name: str, colour: str = ACCENT, symbol: str = "circle-open", **extra: Any
) -> Trace:
    return _trace(
        x, y, name, {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 7}} | extra
    )


def decoration(trace: Trace) -> Trace:
    """A trace that only guides the eye, and so has no place in the legend, on hover or in a CSV file."""
    return trace | {"showlegend": False, "hoverinfo": "skip", "meta": {"decoration": True}}


def key(name: str, colour: str, dash: str = "solid") -> Trace:
    """An entry in the legend alone. A click on it hides the traces whose `legendgroup` is its name."""
    return decoration(line([np.nan], [np.nan], name, colour, dash, legendgroup=name)) | {"showlegend": True}


def with_columns(trace: Trace, columns: dict[str, ArrayLike]) -> Trace:
    """Adds values that show on hover and go into the CSV file. Their titles carry their units."""
    hover = "".join(f"<br>{title}: %{{customdata[{index}]:.4~g}}" for index, title in enumerate(columns))
    return trace | {
        "customdata": values(np.column_stack([np.asarray(column) for column in columns.values()])),
        "meta": {"columns": list(columns)},
        "hovertemplate": f"%{{x}}, %{{y}}{hover}",
    }


def axis(
    title: str, log: bool = False, span: tuple[float | None, float | None] = (None, None), **extra: Any
) -> dict[str, Any]:
    """`span` fixes one or both ends. Unlike Plotly's `range`, it may change without undoing a user's zoom."""
    ends = {key: float(end) for key, end in zip(("clipmin", "clipmax"), span, strict=True) if end is not None}
    options = {"autorangeoptions": ends | {"include": list(ends.values())} if ends else {}}
    scale = {"type": "log", "tickformat": "~g"} if log else {"type": "linear"}
    return {"title": {"text": title}, **scale, **options, **extra}


def vertical_line(x: float, colour: str = MUTED) -> dict[str, Any]:
    """A dotted line from the bottom of the plot to its top, for a figure's `shapes`."""
    return {
        "type": "line", "x0": float(x), "x1": float(x), "yref": "paper", "y0": 0, "y1": 1,
        "line": {"color": colour, "dash": "dot", "width": 1},
    }  # fmt: skip


def _log_ticks(name: str, settings: dict[str, Any], traces: Sequence[Trace]) -> dict[str, Any]:
    """Makes Plotly label decades, or 1, 2 and 5, but never every digit. Long numbers become powers of ten."""
    letter, reference = name[0], name.replace("axis", "")
    own = (trace.get(letter, ()) for trace in traces if trace.get(f"{letter}axis", letter) == reference)
    shown = [value for numbers in own for value in numbers if value and value > 0]
    if not shown:
        return {}
    clips = settings.get("autorangeoptions", {})
    low, high = max(clips.get("clipmin", 0), min(shown)), clips.get("clipmax", max(shown))
    if "range" in settings:
        low, high = (10**end for end in settings["range"])
    decades = math.log10(high / low)
    only_decades = decades > _MOST_DECADES_WITH_2_AND_5
    spacing = _TICK_SPACING_FOR_DECADES if only_decades else _TICK_SPACING_FOR_2_AND_5
    count = max(_FEWEST_LOG_TICKS, min(_MOST_LOG_TICKS, int(decades / spacing)))
    ticks = {"nticks": settings.get("nticks", count)}
    if only_decades and not _WRITTEN_OUT[0] < low <= high < _WRITTEN_OUT[1]:
        ticks |= {"tickformat": "", "tickfont": {"size": _POWERS_FONT_PX}}
    return ticks


def figure(traces: Iterable[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    data, layout = list(traces), {"xaxis": x, "yaxis": y, **layout}
    for name, settings in layout.items():
        if name[1:5] == "axis" and settings.get("type") == "log":
            layout[name] = settings | _log_ticks(name, settings, data)
    return {"data": data, "layout": layout}


def blank(message: str = "") -> Figure:
    """A figure with nothing to draw, that says why."""
    note = {
        "text": "<br>".join(map(label, textwrap.wrap(message, 28))),
        "xref": "paper",
        "yref": "paper",
        "x": 0.5,
        "y": 0.5,
        "showarrow": False,  # Plotly's default is an arrow, wherever the template is missing
    }
    return figure([], {"visible": False}, {"visible": False}, annotations=[note])


def interval(ends: tuple[float, float] | None) -> str:
    """A range such as 70–140, or nothing. A narrow one takes a third digit."""
    if ends is None:
        return ""
    digits = 2 if ends[1] > 1.5 * ends[0] else 3
    return "–".join(quantity(end, digits) for end in ends)


def quantity(value: float | Sequence[float] | None, digits: int = 3) -> str:
    """A number, or several, as people read them: 0.00123, 1230, 1.23×10⁻⁵. A dash where there is none."""
    if isinstance(value, Sequence):
        return " / ".join(quantity(item, digits) for item in value)
    if value is None or not math.isfinite(value):
        return "–"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if -4 < power < 5:
        text = f"{float(f'{mantissa}e{power}'):.{max(digits - 1 - power, 0)}f}" if value else "0"
    else:
        text = f"{mantissa}×10{str(power).translate(str.maketrans('-0123456789', '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'))}"
    return text.replace("-", "−")

"""Quantities against width or voltage, with their breaks marked."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from slitpore.dft.functional import DFTS
from slitpore.electrolytes import library_id
from slitpore.equilibrium import DENSE_PACKING
from slitpore.support.arrays import Mask, Real
from slitpore.support.batch import Case
from slitpore.sweep import Curve
from slitpore.sweep.quantities import QUANTITIES

from . import theme
from .exclusion import with_exclusions
from .theme import Figure, Trace, axis

ALONG = {"width_nm": "Pore width (nm)", "voltage_v": "Voltage (V)"}
NEGLIGIBLE = "negligible ions"
NO_VALUE = "This quantity does not exist for these widths."
_MOST_REMARKS = 2
_VISIBLE_SHARE = 0.005
"""A pale stretch shorter than this part of the x axis cannot be seen, and gets no entry in the legend."""
_SPIKE_FACTOR, _LOG_SPIKE_FACTOR = 3, 10
"""A linear or a logarithmic axis is cut where a spike lies this many times beyond the other values."""
_DFT_TRAIT = 1
"""The index of the DFT in `_traits`."""
_RAMP = [theme.VIOLET, theme.SKY, theme.GREEN, theme.ORANGE, theme.PINK]


class Plot(NamedTuple):
    """One quantity of one curve, and how to draw it. `species` picks the column of `ions_nm2`."""

    curve: Curve
    quantity: str
    name: str
    colour: str = theme.ACCENT
    dash: str = "solid"
    species: int = 0

    def line(self) -> tuple[Real, Real, Mask]:
        x, y, negligible = self.curve.line(self.quantity)
        return x, y[:, self.species] if y.ndim > 1 else y, negligible


def title(quantity: str) -> str:
    return f"{QUANTITIES[quantity].symbol} ({QUANTITIES[quantity].unit})"


def _tip(text: str) -> str:
    return "<br>".join(map(theme.label, textwrap.wrap(text, 44)))


def _break_marks(plot: Plot, x: Real, y: Real) -> Iterator[Trace]:
    """A ring on each side of a jump, and a cross where a state failed. Hovering gives the reason."""
    known = np.isfinite(y)
    for kind, symbol in (("jump", "circle-open"), ("failure", "x")):
        places, tips = [], []
        for cut in plot.curve.breaks:
            ends = plot.curve.x[cut.after : cut.after + (2 if kind == "jump" else 1)]
            if cut.kind == kind == "failure" or (cut.kind == kind and cut.at in x):
                places += ends.tolist()
                tips += [_tip(cut.reason)] * len(ends)
        if places and known.any():
            marks = theme.markers(
                places, np.interp(places, x[known], y[known]), plot.name, plot.colour, symbol
            )
            yield theme.decoration(marks) | {"hoverinfo": "x+text", "hovertext": tips}


def curve_traces(plot: Plot) -> list[Trace]:
    """The curve, thin and pale where the pore holds next to no ions, with its jumps and failures."""
    x, y, negligible = plot.line()
    full = np.where(negligible, np.nan, y)
    traces = [theme.line(x, full, plot.name, plot.colour, plot.dash)]
    drawn = np.pad(np.isfinite(y), 1)
    if (alone := np.isfinite(full) & ~drawn[:-2] & ~drawn[2:]).any():  # no line reaches these
        traces.append(theme.decoration(theme.markers(x[alone], y[alone], plot.name, plot.colour, "circle")))
    if np.isfinite(y[negligible]).any():
        joined = np.convolve(negligible, [1, 1, 1])[1:-1] > 0
        name = f"{plot.name}, {NEGLIGIBLE}"
        pale = theme.line(x[joined.argmax() :], np.where(joined, y, np.nan)[joined.argmax() :], name)
        style = {"color": plot.colour, "dash": "2px,2px", "width": 1.5}
        traces.append(pale | {"line": style, "opacity": 0.5, "showlegend": False})
    return [trace | {"legendgroup": plot.name} for trace in (*traces, *_break_marks(plot, x, y))]


def _span(plots: Sequence[Plot], log: bool) -> tuple[float | None, float | None]:
    """Cuts the y axis where an all but empty pore, or a critical point, would flatten the rest."""
    lines = [plot.line() for plot in plots]
    usual = []
    for x, y, negligible in lines:
        places = np.geomspace(x[0], x[-1], 400) if x[0] > 0 else np.linspace(x[0], x[-1], 400)
        sampled = np.interp(places, x, np.where(negligible, np.nan, y))
        ranked = np.sort(sampled[np.isfinite(sampled)])
        usual.append(ranked[: max(len(ranked) - 3, 1)])  # drops spikes under 1% of the x range wide
    kept, every = np.concatenate(usual), np.concatenate([y[np.isfinite(y)] for _, y, _ in lines])
    full = np.concatenate([y[np.isfinite(y) & ~negligible] for _, y, negligible in lines])
    if not (kept > 0).any():
        return None, None
    if not log:
        cut = every.max() > _SPIKE_FACTOR * np.abs(kept).max()
        return (1.05 * min(every.min(), 0), 1.3 * kept.max()) if cut else (None, None)
    low = full[full > 0].min()
    cut = every.max() > _LOG_SPIKE_FACTOR * kept.max() or every[every > 0].min() < low / _LOG_SPIKE_FACTOR
    return (low / 1.3, min(3 * kept.max(), 1.3 * full.max())) if cut else (None, None)


def _negligible_length(plot: Plot) -> float:
    """How much of the x axis the pale part of a curve covers."""
    x, y, negligible = plot.line()
    pale = negligible & np.isfinite(y)
    return float(np.diff(x)[pale[1:] | pale[:-1]].sum())


def width_axis(low_nm: float, high_nm: float, margin: float = 0.04) -> dict[str, Any]:
    """With a margin on the left. A long range is logarithmic, or the narrow pores would be lost."""
    if high_nm > max(20 * low_nm, 6):
        return axis(ALONG["width_nm"], True, (low_nm * (low_nm / high_nm) ** margin, high_nm))
    return axis(ALONG["width_nm"], span=(low_nm - margin * (high_nm - low_nm), high_nm), zeroline=False)


def curves(plots: Sequence[Plot], y_title: str = "", log: bool | None = None) -> Figure:
    """Curves on one pair of axes, which by default are those of the first."""
    first = plots[0]
    log = QUANTITIES[first.quantity].logarithmic if log is None else log
    low = min(plot.curve.x[0] for plot in plots)
    high = max(plot.curve.x[-1] for plot in plots)
    traces = [trace for plot in plots for trace in curve_traces(plot)]
    if any(_negligible_length(plot) > _VISIBLE_SHARE * (high - low) for plot in plots):
        key = theme.line([np.nan], [np.nan], NEGLIGIBLE, theme.FAINT, "2px,2px", 1.5)
        traces.append(theme.decoration(key) | {"showlegend": True})
    layout: dict[str, Any] = {"showlegend": True, "shapes": [], "uirevision": f"{first.quantity} {log}"}
    against_width = first.curve.along == "width_nm"
    x = width_axis(low, high) if against_width else axis(ALONG[first.curve.along], zeroline=False)
    if not any(np.isfinite(plot.line()[1]).any() for plot in plots):
        layout["annotations"] = theme.blank(NO_VALUE)["layout"]["annotations"]
    figure = theme.figure(
        traces,
        x,
        axis(y_title or title(first.quantity), log, _span(plots, log), rangemode="tozero"),
        **layout,
    )
    liquids = [plot.curve.case.pore.liquid for plot in plots]
    return with_exclusions(figure, liquids, low, high) if against_width else figure


def _traits(case: Case) -> tuple[object, ...]:
    return case.voltage_v, case.pore.dft, case.pore.liquid


def _palette(trait: int, values: Sequence[Any]) -> Sequence[str]:
    if trait == _DFT_TRAIT:
        return [theme.DFT_COLOURS[dft] for dft in values]
    if len(values) <= 3:
        return theme.SERIES
    return theme.ramp(_RAMP, len(values))


def case_name(case: Case, cases: Sequence[Case], voltage: bool = True) -> str:
    """The liquid, DFT and voltage, where they differ between the cases; all three for a single case."""
    liquid = case.pore.liquid
    has_namesake = any(
        other.pore.liquid.name == liquid.name and other.pore.liquid != liquid for other in cases
    )
    edited = has_namesake and not library_id(liquid)
    volts = f"{case.voltage_v:g} V".replace("-", "−")
    name = f"{liquid.name} (edited)" if edited else liquid.name
    texts = volts if voltage else "", DFTS[case.pore.dft], name
    differ = [len(set(values)) > 1 or len(cases) == 1 for values in zip(*map(_traits, cases), strict=True)]
    return ", ".join(
        text for text, differs in zip(texts[::-1], differ[::-1], strict=True) if text and differs
    )


def family(
    finished: Sequence[Curve], cases: Sequence[Case], quantity: str, log: bool | None = None
) -> Figure:
    """The curves finished so far, in the order of `cases`. Each keeps its style as more arrive.

    Colour shows the voltage, or else the DFT or the liquid, and the dash shows the rest. Numbers of ions
    have their species' colours.
    """
    traits = [_traits(case) for case in cases]
    lead = next((k for k in range(3) if len({trait[k] for trait in traits}) > 1), _DFT_TRAIT)
    leading = list(dict.fromkeys(trait[lead] for trait in traits))
    others = [trait[:lead] + trait[lead + 1 :] for trait in traits]
    colours, rest = _palette(lead, leading), list(dict.fromkeys(others))
    plots = []
    for index, (curve, case) in enumerate(zip(finished, cases, strict=False)):
        name, liquid = case_name(case, cases, quantity != "zero_charge_voltage_v"), case.pore.liquid
        if quantity == "ions_nm2":
            dash = theme.DASHES[index % len(theme.DASHES)]
            for species, colour in enumerate(theme.ion_colours(liquid)):
                plots.append(
                    Plot(curve, quantity, f"{liquid.ions[species].name}, {name}", colour, dash, species)
                )
        else:
            dash = theme.DASHES[rest.index(others[index]) % len(theme.DASHES)]
            plots.append(Plot(curve, quantity, name, colours[leading.index(traits[index][lead])], dash))
    return curves(plots, log=log)


def remarks(found: Sequence[Curve], jumps: bool = True) -> list[str]:
    """Sentences on the failures, jumps and dense packings of some curves against width."""
    cases = [curve.case for curve in found]
    sentences = []
    leads = {"failure": "A state failed"}
    if jumps:
        leads["jump"] = "A curve breaks"
    for kind, lead in leads.items():
        cuts = [(curve, cut) for curve in found for cut in curve.breaks if cut.kind == kind]
        for curve, cut in cuts[:_MOST_REMARKS]:
            sentences.append(f"{lead} at {cut.at:.4g} nm ({case_name(curve.case, cases)}). {cut.reason}")
        if len(cuts) > _MOST_REMARKS:
            sentences.append(f"There are {len(cuts)} such {kind}s in all.")
    if dense := [
        point for curve in found for point in curve.points if point.packing_fraction > DENSE_PACKING
    ]:
        worst = max(dense, key=lambda point: point.packing_fraction)
        sentences.append(
            f"The packing fraction reaches {worst.packing_fraction:.2f} at {worst.width_nm:.3g} nm and "
            f"{worst.voltage_v:g} V. Above about {DENSE_PACKING} the functional is beyond "
            "what it was built for."
        )
    return sentences

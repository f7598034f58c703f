"""Pore-size distributions, the widths that carry an electrode's capacitance, and the choice of widths."""

from typing import Any

import numpy as np

from slitpore.electrode import ElectrodeState, PorePeaks, TradeOff
from slitpore.electrode.scan import narrowest_nm
from slitpore.electrode.sizes import MEDIAN_NM, PoreSizes, is_discrete, slices
from slitpore.liquid import Liquid
from slitpore.support import limits
from slitpore.support.arrays import Real

from ..service.electrode import Advice
from . import labels, theme
from .exclusion import with_exclusions
from .optimum import edge_notes
from .ranges import range_lines, scaled_ends
from .theme import Figure, Trace, axis, figure, quantity

_PER_DECADE = "dV/dlog w (cm³/g)"
_AT_REST = "At 0 Hz (dQ/dV)"
_TICKS_NM = (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 50)
_ALL_WIDTHS_NM = np.geomspace(0.01, limits.WIDTH_NM.high, 2000)
_JUMP_LOG_WIDTH, _JUMP_CHARGE_SHARE = 2e-4, 0.03
"""Neighbours closer than this in ln(width), whose charges differ by this share, lie across a jump."""
_LABEL_DISTANCE = 0.15
"""The least distance between labelled points, as a share of the plot's height."""
_TRADE_OFF_FRAME = labels.Box(left=0, right=1.9, bottom=0, top=1)
"""The shape of the plot of storage against speed, on a phone."""
_LABEL_ROOM = 0.28
"""On each side of the curve, as a share of its extent."""
_LEAST_CHARGE_SPREAD = 0.005  # of the largest charge, so that a flat curve still has an axis
_LEAST_TIME_FACTOR = 1.3


def _width_axis(edges_nm: Real) -> dict[str, Any]:
    return axis("Pore width (nm)", log=True, span=(edges_nm[0], edges_nm[-1]), tickvals=_TICKS_NM)


def _edges_nm(liquid: Liquid, *distributions: PoreSizes) -> Real:
    """Thin bins over the ions' diameters and all but the far tails of the distributions."""
    diameters_nm = liquid.diameters_nm
    edges_nm = [diameters_nm * factor for factor in (0.8, 0.9999, 1, 1.0001, 4)]
    for sizes in distributions:
        below = sizes.volume_below_cm3_g(_ALL_WIDTHS_NM)
        low, high = _ALL_WIDTHS_NM[np.searchsorted(below, [5e-4 * below[-1], 0.9995 * below[-1]])]
        edges_nm.append(np.geomspace(low / 1.25, min(high * 1.25, limits.WIDTH_NM.high), 300))
    return np.unique(np.concatenate(edges_nm))


def _amount_axis(title: str, *traces: Trace, **extra: Any) -> dict[str, Any]:
    """An axis from zero to just above the traces' largest value."""
    top = max(value for trace in traces for value in trace["y"])
    return axis(title, span=(0, 1.05 * top or 1), **extra)


def _bin_edges_nm(sizes: PoreSizes, edges_nm: Real) -> Real:
    """For discrete pores, bins that each end on one."""
    return np.append(edges_nm[0], slices(sizes, edges_nm)[0]) if is_discrete(sizes) else edges_nm


def _binned_trace(
    sizes: PoreSizes, edges_nm: Real, amounts: Real, name: str, colour: str, **extra: Any
) -> Trace:
    """Amounts per bin: as stems for discrete pores, or else as a filled curve per decade of width."""
    if is_discrete(sizes):
        stems = {"type": "percent", "symmetric": False, "value": 0, "valueminus": 100, "width": 0}
        dots = theme.markers(edges_nm[1:], amounts, name, colour, "circle", **extra)
        dots["marker"]["size"] = 5
        return dots | {"error_y": stems | {"color": colour, "thickness": 1.5}}
    widths_nm = np.sqrt(edges_nm[:-1] * edges_nm[1:])
    density = amounts / np.diff(np.log10(edges_nm))
    return theme.line(widths_nm, density, name, colour, fill="tozeroy", fillcolor=f"{colour}40", **extra)


def _volumes(sizes: PoreSizes, edges_nm: Real, name: str, colour: str, **extra: Any) -> Trace:
    edges_nm = _bin_edges_nm(sizes, edges_nm)
    return _binned_trace(sizes, edges_nm, np.diff(sizes.volume_below_cm3_g(edges_nm)), name, colour, **extra)


def distribution(sizes: PoreSizes, liquid: Liquid) -> Figure:
    """The pore volume by width, with the part that no ion enters set apart."""
    edges_nm = _edges_nm(liquid, sizes)
    cut_nm = float(np.clip(narrowest_nm(liquid), edges_nm[0], edges_nm[-1]))
    parts = [
        (edges_nm[edges_nm >= cut_nm], "Open to ions", theme.ACCENT),
        (edges_nm[edges_nm <= cut_nm], "Lost: no ion enters", theme.ORANGE),
    ]
    traces = [_volumes(sizes, *part) for part in parts if np.ptp(sizes.volume_below_cm3_g(part[0])) > 0]
    title = "Pore volume (cm³/g)" if is_discrete(sizes) else _PER_DECADE
    drawn = figure(
        traces,
        _width_axis(edges_nm),
        _amount_axis(title, *traces),
        showlegend=True,
    )
    return with_exclusions(drawn, [liquid], edges_nm[0], edges_nm[-1])


def carriers(state: ElectrodeState, frequency_hz: float) -> Figure:
    """Which widths carry C′ at a frequency, against what they hold at rest."""
    sizes, liquid = state.electrode.sizes, state.filling.scan.liquid
    span_nm = _edges_nm(liquid, sizes)
    edges_nm = _bin_edges_nm(sizes, span_nm)
    traces = [
        _binned_trace(sizes, edges_nm, state.capacitance_by_width_f_g(edges_nm, frequency), name, colour)
        for frequency, name, colour in [
            (None, _AT_REST, theme.FAINT),
            (frequency_hz, f"At {frequency_hz:g} Hz", theme.ACCENT),
        ]
    ]
    title = "C′ (F/g)" if is_discrete(sizes) else "dC′/dlog w (F/g)"
    drawn = figure(
        traces,
        _width_axis(span_nm),
        _amount_axis(title, *traces),
    )
    return with_exclusions(drawn, [liquid], span_nm[0], span_nm[-1])


def optima_nm(advice: Advice) -> dict[str, tuple[float, float, float]]:
    """The best single width and the best median, each with the least and the most that were tried.

    Widths too narrow to hold any charge do not count as tried.
    """
    useful_nm = advice.widths_nm[advice.by_width_f_cm3 > 0]
    tried_nm = useful_nm if useful_nm.size else advice.widths_nm
    return {
        "width": (advice.widths_nm[advice.by_width_f_cm3.argmax()], tried_nm[0], tried_nm[-1]),
        "median": (advice.best.median_nm, MEDIAN_NM.low, MEDIAN_NM.high),
    }


def optimum_notes(advice: Advice) -> list[str]:
    return [note for name, sizes_nm in optima_nm(advice).items() for note in edge_notes(name, *sizes_nm)]


def capacitance_against_width(
    advice: Advice, liquid: Liquid, frequency_hz: float, factors: tuple[float, float] | None = None
) -> Figure:
    span_nm = advice.widths_nm[[0, -1]]
    traces = [
        theme.line(advice.widths_nm, advice.at_rest_f_cm3, _AT_REST, theme.FAINT),
        theme.line(advice.widths_nm, advice.by_width_f_cm3, f"At {frequency_hz:g} Hz"),
        *range_lines(advice.widths_nm, scaled_ends(advice.by_width_f_cm3, factors)),
    ]
    # At high frequency C′ is so small that an axis up to the full capacitance would flatten its curve.
    top = min(1.25 * advice.at_rest_f_cm3.max(), 3.5 * advice.by_width_f_cm3.max())
    if factors:
        top = max(top, 1.05 * factors[1] * advice.by_width_f_cm3.max())
    drawn = figure(
        traces,
        _width_axis(span_nm),
        axis("C′ (F/cm³)", span=(0, top)),
    )
    return with_exclusions(drawn, [liquid], span_nm[0], span_nm[-1])


def best_beside_own(advice: Advice, liquid: Liquid) -> Figure:
    best = PorePeaks([advice.best])
    edges_nm = _edges_nm(liquid, best, advice.own)
    apart = {"yaxis": "y2"} if is_discrete(advice.own) else {}
    traces = [
        _volumes(advice.own, edges_nm, f"Yours: {quantity(advice.own_f_cm3)} F/cm³", theme.VIOLET, **apart),
        _volumes(best, edges_nm, f"Best: {quantity(advice.best_f_cm3)} F/cm³", theme.ACCENT),
    ]
    own_axis = _amount_axis(
        "Your pore volume (cm³/g)",
        traces[0],
        overlaying="y",
        side="right",
        showgrid=False,
        tickmode="auto",
    )
    drawn = figure(
        traces,
        _width_axis(edges_nm),
        _amount_axis(_PER_DECADE, *traces[bool(apart) :]),
        **({"yaxis2": own_axis} if apart else {}),
    )
    return with_exclusions(drawn, [liquid], edges_nm[0], edges_nm[-1])


def verdict(trade: TradeOff) -> str:
    """Whether storage and speed are in conflict, in a sentence."""
    if not len(trade.widths_nm):
        return "The pores are uncharged at this voltage."
    fullest = f"the width that stores most, {trade.widths_nm[trade.front[-1]]:.2g} nm,"
    if trade.in_conflict:
        return f"In conflict: {fullest} is among the slower ones."
    return f"No conflict: {fullest} is among the faster ones."


def storage_against_speed(trade: TradeOff) -> Figure:
    """Stored charge against τ∞ along the widths, with the Pareto front marked."""
    if not len(trade.widths_nm):
        return theme.blank(verdict(trade))
    widths_nm, times_s, charges, front = trade.widths_nm, trade.times_s, trade.charges_c_m2, trade.front
    colour = theme.ORANGE if trade.in_conflict else theme.GREEN
    jumps = 1 + np.flatnonzero(
        (np.diff(np.log(widths_nm)) < _JUMP_LOG_WIDTH)
        & (np.abs(np.diff(charges)) > _JUMP_CHARGE_SHARE * charges.max())
    )
    path = [np.insert(values, jumps, np.nan) for values in (times_s, charges, widths_nm)]
    spread = np.ptp(charges) + _LEAST_CHARGE_SPREAD * charges.max()
    charge_span = charges.min() - _LABEL_ROOM * spread, charges.max() + _LABEL_ROOM * spread
    factor = max((times_s.max() / times_s.min()) ** _LABEL_ROOM, _LEAST_TIME_FACTOR)
    time_span_s = times_s.min() / factor, times_s.max() * factor
    steps = theme.line(times_s[front], charges[front], "Pareto front", colour, "dot", 1)
    steps["line"]["shape"] = "hv"
    traces = [
        theme.with_columns(
            theme.line(path[0], path[1], "All widths", theme.MUTED, width=1.5), {"Width (nm)": path[2]}
        ),
        theme.decoration(steps),
        theme.with_columns(
            theme.markers(times_s[front], charges[front], "Pareto front", colour, "circle"),
            {"Width (nm)": widths_nm[front]},
        ),
        _width_labels(trade, time_span_s, charge_span),
    ]
    heading = {"text": f"<b>{verdict(trade).partition(':')[0]}</b>", "font": {"color": colour, "size": 12}}
    return figure(  # on exactly the ranges for which the labels were placed
        traces,
        axis("Response time τ∞ (s)", log=True, range=theme.values(np.log10(time_span_s))),
        axis("Charge |Q| (C/m²)", range=theme.values(charge_span)),
        legend={"title": heading},
    )


def _width_labels(
    trade: TradeOff, time_span_s: tuple[float, float], charge_span: tuple[float, float]
) -> Trace:
    """The widths of the extreme points, where there is room for them."""
    times_s, charges = trade.times_s, trade.charges_c_m2
    across = np.interp(np.log(times_s), np.log(time_span_s), (0, _TRADE_OFF_FRAME.right))
    points = across + 1j * np.interp(charges, charge_span, (0, 1))
    chosen: list[int] = []
    for index in (charges.argmax(), times_s.argmin(), times_s.argmax(), charges.argmin(), len(charges) - 1):
        if all(abs(points[index] - points[other]) > _LABEL_DISTANCE for other in chosen):
            chosen.append(int(index))
    texts = [f"{trade.widths_nm[index]:.2g} nm" for index in chosen]
    places = labels.places(points[chosen], texts, [points], _TRADE_OFF_FRAME)
    texts[0] += " stores most"
    # Nothing lies above the fullest width, so its longer label has room there.
    places[0] = "top left" if across[chosen[0]] > _TRADE_OFF_FRAME.right / 2 else "top right"
    dots = theme.markers(times_s[chosen], charges[chosen], "Widths", theme.INK, cliponaxis=False)
    return theme.decoration(labels.with_texts(dots, texts, places))

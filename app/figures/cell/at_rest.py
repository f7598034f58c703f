"""A cell at rest: where its resistance lies, and its capacitance against voltage."""

import numpy as np

from slitpore.electrode import CellState
from slitpore.support.arrays import Real

from .. import theme
from ..ranges import range_lines, scaled_ends
from ..theme import Figure, axis

_PART_COLOURS = (theme.FAINT, theme.SKY, theme.ORANGE, theme.VIOLET)


def resistance_split(state: CellState, frequency_hz: Real) -> Figure:
    """The parts of Z′, stacked."""
    parts = state.resistances_ohm(frequency_hz)._asdict().items()
    traces = [
        theme.line(
            frequency_hz,
            ohms,
            name.capitalize(),
            colour,
            width=1,
            stackgroup="parts",
            fillcolor=f"{colour}80",
        )
        for (name, ohms), colour in zip(parts, _PART_COLOURS, strict=True)
    ]
    esr_hz = 1 / state.relaxation_time_s
    if frequency_hz[0] < esr_hz < frequency_hz[-1]:
        traces.append(theme.markers([esr_hz], [state.resistance_ohm], "ESR", theme.INK, "diamond"))
    top_ohm = min(1.05 * np.sum([ohms for _, ohms in parts], axis=0).max(), 3 * state.resistance_ohm)
    return theme.figure(
        traces,
        axis("Frequency (Hz)", log=True),
        axis("Z′ (Ω)", span=(0, top_ohm)),
        showlegend=True,
        legend={"traceorder": "normal"},
    )


def capacitance_against_voltage(
    voltages_v: Real, capacitances_f: Real, factors: tuple[float, float] | None
) -> Figure:
    bounds = range_lines(voltages_v, scaled_ends(capacitances_f, factors))
    return theme.figure(
        [theme.line(voltages_v, capacitances_f, "C(U)"), *bounds],
        axis("Cell voltage (V)"),
        axis("Differential capacitance (F)", rangemode="tozero"),
        showlegend=bool(bounds),
    )

"""Two electrodes and a separator."""

from typing import Any

from dash import html

from slitpore.electrode import CellState

from ...figures import spectrum, theme
from ...figures.theme import quantity
from ...service.electrode import CellRequest
from ...service.jobs import Report
from ...service.pore_sizes import NEGATIVE
from ...service.requests import BandRequest
from ..pore_sizes import NEGATIVE_SIZE_SOURCES, SIZE_SOURCES, size_controls
from ..shell import Answer, Screen, controls, job, parts, plots
from . import common


class _Request(plots.NyquistRequest, BandRequest, CellRequest):
    pass


def _electrodes(state: CellState) -> list[Any]:
    sides = state.positive, state.negative
    rows = {
        "Potential (V)": [side.voltage_v for side in sides],
        "Charge (C)": [side.charge_c for side in sides],
        "Differential capacitance (F)": [side.capacitance_f for side in sides],
        "Per its own mass (F/g)": [side.capacitance_f_g for side in sides],
        "Relaxation time (s)": [side.relaxation_time_s for side in sides],
    }
    table = parts.table(
        ["Quantity", "Positive", "Negative"], [[name, *map(quantity, row)] for name, row in rows.items()]
    )
    if (ratio := state.even_mass_ratio) is None:
        return [table]
    masses = {"mass": state.mass_mg * ratio / (1 + ratio), "neg_mass": state.mass_mg / (1 + ratio)}
    explain = "Share out the same total mass so that the two potentials are equal and opposite."
    sets = {key: f"{mass:.4g}" for key, mass in masses.items()}
    return [table, html.P(controls.button("Split the voltage evenly", explain, sets, id="cell-even"))]


@job("cell", _Request, eager=True, quick=_Request.is_solved)
def cell(request: _Request, report: Report) -> Answer:
    state, frequencies_hz = request.solve(report), request.frequencies_hz
    series = [
        spectrum.Series(name, frequencies_hz, part.impedance_ohm(frequencies_hz), colour, dash)
        for name, part, colour, dash in (
            ("Cell", state, theme.ACCENT, "solid"),
            ("Positive", state.positive, theme.ORANGE, "dash"),
            ("Negative", state.negative, theme.VIOLET, "dot"),
        )
    ]
    mass_g = 1e-3 * state.mass_mg
    return Answer(
        figures={
            "cell-nyquist": spectrum.nyquist(series, "Ω", request.zoom),
            "cell-bode": spectrum.bode(series, "Ω"),
            "cell-capacitance": spectrum.complex_capacitance(series[:1], "Ω"),
        },
        numbers={
            "cell-farads": quantity(state.capacitance_f),
            "cell-specific": quantity(state.capacitance_f / mass_g),
            "cell-integral": quantity(4 * state.integral_capacitance_f / mass_g),
            "cell-energy": quantity(state.energy_j),
            "cell-specific-energy": quantity(state.energy_j / mass_g / 3.6),
            "cell-relaxation": quantity(state.relaxation_time_s),
            "cell-ratio": quantity(state.even_mass_ratio),
        },
        content={"cell-electrodes": _electrodes(state), "cell-caveat": common.caveat(request.material)},
        notes=state.notes,
    )


SCREEN = Screen(
    "cell",
    "Cell",
    "The two electrodes hold opposite charges, so the one with less capacitance takes more of the voltage.",
    [
        cell.strip(),
        parts.numbers(
            parts.number(
                "cell-farads", "Differential C", "F", "dQ/dU of the cell: its two electrodes in series."
            ),
            parts.number(
                "cell-specific",
                "Differential, both electrodes",
                "F/g",
                "The cell's dQ/dU per gram of both electrodes.",
            ),
            parts.number(
                "cell-integral",
                "Integral, one electrode",
                "F/g",
                "Four times Q/U per gram of both electrodes: the figure that papers give for a carbon.",
            ),
            parts.number(
                "cell-energy", "Stored energy", "J", "The work of charging the cell slowly from 0 V."
            ),
            parts.number(
                "cell-specific-energy",
                "Both electrodes",
                "Wh/kg",
                "That energy per kilogram of both electrodes.",
            ),
            parts.number("cell-relaxation", "Relaxation time", "s", common.EXPLAIN_RELAXATION),
            parts.number(
                "cell-ratio",
                "Even split at m₊/m₋",
                "",
                "The ratio of positive to negative mass that makes the two potentials equal and opposite.",
            ),
        ),
        parts.slot("cell-caveat"),
        parts.grid(
            plots.nyquist("cell-nyquist"),
            parts.text_card(
                "cell-electrodes", "The two electrodes", "Potentials are against the bulk liquid."
            ),
            plots.bode("cell-bode"),
            plots.complex_capacitance("cell-capacitance"),
        ),
    ],
    [cell, *SIZE_SOURCES, *NEGATIVE_SIZE_SOURCES],
    [
        controls.row(
            controls.field(
                "cell_voltage",
                "Cell voltage",
                "V",
                "The positive potential less the negative, up to 6 V, or 4 V with metal.",
            ),
            controls.field(
                "separator", "Separator", "Ω", "The resistance in series with the two electrodes."
            ),
        ),
        controls.group(
            "Positive electrode", controls.row(common.mass(), common.length_spread()), *size_controls()
        ),
        controls.group(
            "Negative electrode",
            controls.row(
                common.mass("neg_mass"),
                controls.field(
                    "neg_length", "Length", "µm", "Its median pore length, if that differs.", "same"
                ),
                controls.field(
                    "neg_length_spread",
                    "Its spread",
                    "",
                    "Its spread of ln(length), if that differs.",
                    "same",
                ),
            ),
            *size_controls(NEGATIVE),
        ),
    ],
)

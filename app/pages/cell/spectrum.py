"""The cell at rest: its key figures, its spectrum, and where its resistance lies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from slitpore.electrode import CellState
from slitpore.support import limits
from slitpore.support.arrays import Real

from ...figures import spectrum, theme
from ...figures.cell import measured as marks
from ...figures.cell.at_rest import resistance_split
from ...figures.theme import quantity
from ...runtime.jobs import Report
from ...service.cell import measured
from ...service.cell.pins import CellPins, Shown, with_pins
from ...service.cell.requests import WholeCellRequest
from ...service.cell.summary import key_figures, limiting_sentence
from ...service.cell.trust import CalibrationRecordRequest, cell_trust
from ...service.requests import BandRequest
from ...service.study.study import Sample
from ..shell import Answer, controls, parts, plots
from ..shell.caveat import caveat, with_ranges
from ..shell.job import live_job
from . import common
from .sample import MeasuredTests, compare, lacks_note, other_test_note


class _SpectrumTabRequest(
    CalibrationRecordRequest,
    measured.ComparedSampleRequest,
    CellPins,
    plots.NyquistRequest,
    BandRequest,
    WholeCellRequest,
):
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
    remarks = [html.P(note, className="aside") for note in state.notes if note not in state.warnings]
    if (ratio := state.even_mass_ratio) is None:
        return [table, *remarks]
    masses = {"mass": state.mass_mg * ratio / (1 + ratio), "neg_mass": state.mass_mg / (1 + ratio)}
    explain = "Share out the same total mass so that the two potentials are equal and opposite."
    sets = {key: f"{mass:.4g}" for key, mass in masses.items()}
    button = controls.button("Split the voltage evenly", explain, sets, id="cell-even")
    ratio_text = html.Span(quantity(ratio), id="cell-ratio")
    return [table, html.P([button, " at a mass ratio m₊/m₋ of ", ratio_text]), *remarks]


def _series(
    solved: Sequence[tuple[Shown[_SpectrumTabRequest], CellState]], frequency_hz: Real
) -> list[spectrum.Series]:
    """The cells, or if there is only one, that and its two electrodes."""
    if len(solved) > 1:
        return [
            spectrum.Series(shown.name, frequency_hz, state.impedance_ohm(frequency_hz), common.colour(shown))
            for shown, state in solved
        ]
    state = solved[0][1]
    positive_ohm, negative_ohm = (
        side.impedance_ohm(frequency_hz) for side in (state.positive, state.negative)
    )
    return [
        spectrum.Series("Cell", frequency_hz, state.impedance_ohm(frequency_hz)),
        spectrum.Series("Positive", frequency_hz, positive_ohm, theme.ORANGE, "dash"),
        spectrum.Series("Negative", frequency_hz, negative_ohm, theme.VIOLET, "dot"),
    ]


def _measured(request: _SpectrumTabRequest, sample: Sample) -> MeasuredTests[spectrum.Series]:
    if not (spectra := measured.spectra(sample)):
        return MeasuredTests(notes=[lacks_note(sample, "spectrum in ohms")])
    (nearest,) = measured.nearest_spectrum(spectra, request.cell_voltage_v)
    biases_v = sorted({round(each.bias_v or 0, 2) + 0.0 for each in spectra})
    tests = {f"{bias_v:g} V": {"cell_voltage": f"{bias_v:g}"} for bias_v in biases_v if bias_v >= 0}
    notes = []
    if nearest.bias_v is not None and not measured.is_same_voltage(nearest.bias_v, request.cell_voltage_v):
        notes.append(other_test_note(sample, f"at {round(nearest.bias_v, 2) + 0.0:g} V"))
    return MeasuredTests([marks.series(sample, nearest)], tests, notes)


def _widened(frequencies_hz: Real, spectra: Sequence[spectrum.Series]) -> Real:
    """With the measured frequencies that lie outside the band."""
    own_hz = np.concatenate([frequencies_hz, *(each.frequency_hz for each in spectra)])
    own_hz = own_hz.clip(limits.FREQUENCY_HZ.low, limits.FREQUENCY_HZ.high)
    return np.union1d(frequencies_hz, own_hz[(own_hz < frequencies_hz[0]) | (own_hz > frequencies_hz[-1])])


@live_job("cell", _SpectrumTabRequest, common.any_lacks)
def cell(request: _SpectrumTabRequest, report: Report) -> Answer:
    cells, notes = with_pins(request, request)
    solved = list(
        common.each_cell(cells, lambda shown, progress: shown.request.solve(progress), report, notes)
    )
    state, frequencies_hz = solved[0][1], request.frequencies_hz
    comparison = compare(request, _measured)
    series, figures = _series(solved, _widened(frequencies_hz, comparison.drawn)), key_figures(state)
    whole_cells = [*series[: len(solved)], *comparison.drawn]
    if comparison.drawn:
        series = whole_cells
    trust = cell_trust(request, request.calibrated)
    stored = {
        "cell-farads": state.capacitance_f,
        "cell-integral": figures["integral_capacitance_f_g"],
        "cell-energy": state.energy_j,
        "cell-specific-energy": figures["energy_wh_kg"],
    }
    answer = Answer(
        figures={
            "cell-nyquist": spectrum.nyquist(series, "Ω", request.zoom),
            "cell-resistances": resistance_split(state, frequencies_hz),
            "cell-bode": spectrum.bode(series, "Ω"),
            "cell-capacitance": spectrum.complex_capacitance(whole_cells, "Ω"),
        },
        numbers={
            **common.film_density(request),
            **with_ranges(trust, stored),
            "cell-resistance": quantity(state.resistance_ohm),
            "cell-relaxation": quantity(state.relaxation_time_s),
            "cell-power": quantity(1e-3 * figures["power_w_kg"]),
        },
        content={
            "cell-limit": html.P(limiting_sentence(state), className="finding"),
            "cell-electrodes": _electrodes(state),
            "cell-caveat": caveat(request.material, trust),
        },
        notes=[*state.warnings, *notes],
    )
    return comparison.added_to(answer)


_NUMBERS = parts.numbers(
    parts.ranged_number(
        "cell-farads", "Capacitance", "F, differential", "dQ/dU of the cell: its two electrodes in series."
    ),
    parts.ranged_number(
        "cell-integral",
        "Integral Q/U",
        "F/g of one electrode",
        "Four times Q/U, per gram of both electrodes: the figure that papers give for a carbon.",
    ),
    parts.number(
        "cell-resistance",
        "Resistance ESR",
        "Ω",
        "The equivalent series resistance: Z′ without any leak, at the frequency where C″ peaks, which is 1 "
        "over the relaxation time.",
    ),
    parts.number("cell-relaxation", "Relaxation time", "s", plots.EXPLAIN_RELAXATION),
    parts.ranged_number("cell-energy", "Energy", "J", "The work of charging the cell slowly from 0 V."),
    parts.ranged_number(
        "cell-specific-energy", "Per mass", "Wh/kg of both", "That energy per kilogram of both electrodes."
    ),
    parts.number("cell-power", "Peak power", "kW/kg of both", "U²/(4 ESR), per kilogram of both electrodes."),
)

SCREEN = common.screen(
    "spectrum",
    "Spectrum",
    "Everything here is predicted from the ions, the pores and the cell's sizes.",
    cell,
    [
        _NUMBERS,
        parts.slot("cell-limit"),
        parts.slot("cell-caveat"),
        parts.grid(
            plots.nyquist("cell-nyquist"),
            parts.plot(
                "cell-resistances",
                "Where the resistance lies",
                "Z′ without any leak, split by where the current makes its heat. A slower signal goes "
                "deeper, and meets more.",
            ),
            plots.bode("cell-bode"),
            plots.complex_capacitance("cell-capacitance"),
            parts.text_card(
                "cell-electrodes", "The two electrodes", "Potentials are against the bulk liquid.", wide=True
            ),
        ),
    ],
)

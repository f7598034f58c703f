"""What fills Explore's tabs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from dash import html

from slitpore.equilibrium import Equilibrium
from slitpore.errors import InputError, SlitporeError
from slitpore.response import Response
from slitpore.support import units
from slitpore.support.batch import Case
from slitpore.sweep import Curve
from slitpore.sweep.point import summarise

from ...figures import explore as figures
from ...figures import spectrum as spectra
from ...figures import wall as wall_figures
from ...figures.cross_section import cross_section
from ...figures.profiles import profiles
from ...figures.provisional import provisional_time_constants
from ...figures.theme import quantity
from ...files.export import as_cell, file_name
from ...service import explore, states, tau_filling
from ...service.caveats import predicted_trust
from ...service.requests import (
    BandRequest,
    ModelRequest,
    PoreRequest,
    Request,
    VoltageRequest,
    WidthRequest,
)
from ...service.tau_table import provisional_curve
from ..shell import Answer, panel, parts, plots
from ..shell.pins import pin_row

EXPLAIN_CAPACITANCE = (
    "The charge that a small, slow rise in voltage adds, for both walls; times 50, it is in µF/cm² of wall."
)
ELEMENT_NUMBERS = {
    "tau-high": "tau_high_s",
    "tau-low": "tau_low_s",
    "resistance-high": "resistance_high_ohm_m2",
    "resistance-low": "resistance_low_ohm_m2",
}


class SpectrumRequest(explore.ComparisonRequest, BandRequest, PoreRequest):
    warburg: bool = False


class PorePanelRequest(plots.NyquistRequest, SpectrumRequest):
    potential: bool = False
    log_density: bool = True


class ChargeRequest(VoltageRequest, WidthRequest, ModelRequest):
    pass


class WallCurvesRequest(WidthRequest, ModelRequest):
    pass


class PinsRequest(Request):
    pins: str = ""


class _SolvedCases(NamedTuple):
    """The present case and those that it is compared with."""

    states: dict[str, Equilibrium]
    response: Response
    series: list[spectra.Series]
    numbers: dict[str, str]
    notes: list[str]


def _solve(request: SpectrumRequest) -> _SolvedCases:
    state, frequency_hz = states.state(*request.case), request.frequencies_hz
    point = summarise(request.case, state, request.length_um).crowded(request.crowding)
    numbers = {
        "charge": point.charge_c_m2,
        "capacitance": point.capacitance_f_m2,
        "ions": point.ions_nm2.tolist(),
    }
    numbers |= {name: getattr(point, key) for name, key in ELEMENT_NUMBERS.items()}
    texts = {name: quantity(value) for name, value in numbers.items()}
    solved = _SolvedCases(
        {}, state.response(request.length_um, request.crowding), [], texts, list(state.notes)
    )
    for case in request.cases():
        try:
            solved.states[case.short_name] = other = states.state(*case.request.case)
        except SlitporeError as error:
            solved.notes.append(f"{case.name} is left out: {error}")
            continue
        response = other.response(case.request.length_um, case.request.crowding)
        impedance = response.impedance_ohm_m2(frequency_hz)
        solved.series.append(spectra.Series(case.short_name, frequency_hz, impedance, figures.colour(case)))
    if request.warburg:
        solved.series.extend(figures.warburg_overlays(solved.response, frequency_hz))
    return solved


def _gaps(curves: Iterable[Curve]) -> list[str]:
    return [
        f"A curve has a gap: {cut.reason}"
        for curve in curves
        for cut in curve.breaks
        if cut.kind == "failure"
    ]


@panel("pore", PorePanelRequest)
def pore(request: PorePanelRequest) -> Answer:
    solved = _solve(request)
    own = solved.series[0]
    rows = np.column_stack([own.frequency_hz, own.impedance.real, own.impedance.imag])
    text = "".join(",".join(map(as_cell, row)) + "\n" for row in rows[np.isfinite(own.impedance)].tolist())
    return Answer(
        figures={
            "profiles": profiles(solved.states, request.potential, request.log_density),
            "nyquist": spectra.nyquist(solved.series, zoom=request.zoom),
            "bode": spectra.bode(solved.series),
        },
        scenes={"cross-section": cross_section(next(iter(solved.states.values())))},
        numbers=solved.numbers,
        files={"spectrum-file": (file_name("spectrum", request.caption_parts, "csv"), text)},
        notes=solved.notes,
        view={"_wide": "1" if request.width_nm > explore.SLIDER_WIDTHS_NM[1] else None},
    )


def tau_width_preview(request: explore.WidthCurvesRequest) -> Answer:
    """τ interpolated between cached curves, and only if that is possible for every case."""
    cases = request.cases(width_nm=1.0)
    for case in reversed(cases):  # the present case is then filled first
        tau_filling.rows_to_fill.add(case.request, request.wide)
    curves = [(case, curve) for case in cases if (curve := provisional_curve(case.request, request.wide))]
    return Answer({"tau-width": provisional_time_constants(curves)} if len(curves) == len(cases) else {})


@panel("tau-width", explore.WidthCurvesRequest, slow=True, preview=tau_width_preview)
def tau_width(request: explore.WidthCurvesRequest) -> Answer:
    cases = explore.width_curves(request)
    return Answer(
        {"tau-width": figures.time_constants(cases, "width")}, notes=_gaps(curve for _, curve in cases)
    )


@panel("spectrum", SpectrumRequest)
def spectrum(request: SpectrumRequest) -> Answer:
    solved = _solve(request)
    response = solved.response
    modes = zip(response.time_constants_s, response.weights, response.conductances_s_m2, strict=True)
    rows = [[quantity(tau_s), f"{weight:.1%}", quantity(conductance)] for tau_s, weight, conductance in modes]
    remark = {
        0: "The pore is empty.",
        1: "One species fits, so the pore is exactly one Warburg element.",
    }.get(len(rows), "τ∞ is the shortest of these, and τ₀ is their mean, weighted by the shares.")
    table = parts.table(["Time constant (s)", "Share of dQ/dV", "Conductance (S/m²)"], rows)
    return Answer(
        figures={
            "resistance": spectra.resistance(solved.series),
            "c-diff": spectra.differential_capacitance(solved.series),
            "complex-capacitance": spectra.complex_capacitance(solved.series),
        },
        numbers=solved.numbers,
        content={"modes": [table, html.P(remark, className="aside")]},
        notes=solved.notes,
    )


@panel("charge", ChargeRequest)
def charge(request: ChargeRequest) -> Answer:
    case = Case(request.pore_of(request.width_nm), request.voltage_v)
    state, zero_v = states.state(*case), states.zero_charge_voltage_v(case.pore)
    numbers = {
        "charge": state.charge_c_m2,
        "capacitance": state.capacitance_f_m2,
        "integral": None if zero_v is None else state.integral_capacitance_f_m2(zero_v),
        "zero-charge": zero_v,
    }
    notes = (
        ["The charge never changes sign, so there is no potential of zero charge."] if zero_v is None else []
    )
    return Answer(
        numbers={name: quantity(value) for name, value in numbers.items()}, notes=[*state.notes, *notes]
    )


@panel("against-voltage", explore.VoltageCurvesRequest, slow=True)
def against_voltage(request: explore.VoltageCurvesRequest) -> Answer:
    results = list(explore.voltage_curves(request))
    cases = [(case, curve) for case, curve, _ in results]
    return Answer(
        figures={
            "charge-voltage": figures.charge(cases, [zero_v for *_, zero_v in results]),
            "capacitance-voltage": figures.capacitances(cases),
            "ions-voltage": figures.ions(cases[0][1]),
            "tau-voltage": figures.time_constants(cases, "voltage"),
        },
        notes=_gaps(curve for _, curve in cases),
    )


@panel("wall", ChargeRequest)
def wall(request: ChargeRequest) -> Answer:
    state = states.state(request.pore_of(request.width_nm), request.voltage_v)
    numbers = {f"drop-{part}": quantity(drop_v) for part, drop_v in state.voltage_split_v._asdict().items()}
    numbers["wall-capacitance"] = quantity(units.UF_CM2_PER_F_M2 * state.capacitance_f_m2 / 2)
    metal = "A metal wall takes none of the voltage. Set Walls to Carbon to see it divide."
    return Answer(
        numbers=numbers,
        content={"wall-caveat": html.P(predicted_trust(request).line, className="aside")},
        notes=[metal, *state.notes] if request.material.is_metal else [*state.notes],
    )


@panel("wall-curves", WallCurvesRequest, slow=True)
def wall_curves(request: WallCurvesRequest) -> Answer:
    curve = explore.voltage_curve(request.pore_of(request.width_nm))
    return Answer(
        figures={
            "voltage-split": wall_figures.voltage_split(curve),
            "capacitance-split": wall_figures.inverse_capacitance_split(curve),
        },
        notes=_gaps([curve]),
    )


@panel("pins", PinsRequest)
def pins(request: PinsRequest) -> Answer:
    """The list of pins. It shows damaged ones too, so that they can be removed."""
    texts = explore.split_pins(request.pins)[: explore.MAX_PINS + 1]
    rows = []
    for index, text in enumerate(texts):
        try:
            view = explore.pinned_view(text)
            caption = PoreRequest.parse(view).caption
        except InputError:
            view, caption = {}, "Damaged pin"
        rows.append(pin_row("pins", texts, index, caption, view))
    return Answer(content={"pins": rows})

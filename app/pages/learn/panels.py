"""What fills the lessons. They have keys of their own, so they leave the user's set-up as it is."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from dash import html

from slitpore.electrode.design import TradeOff
from slitpore.electrode.film import THICKNESS_UM
from slitpore.equilibrium import Equilibrium
from slitpore.liquid import EMIM_BF4, EMIM_TFSI, PRESETS
from slitpore.pore import Pore
from slitpore.support import limits
from slitpore.support.batch import Case
from slitpore.sweep import Curve
from slitpore.sweep.point import summarise
from slitpore.transient import linear_step
from slitpore.transient.allowed import PROBE_V
from slitpore.wall import CARBON, METAL

from ...figures import spectrum, sweeps, theme
from ...figures.cell.at_rest import resistance_split
from ...figures.cross_section import cross_section
from ...figures.electrode import storage_against_speed
from ...figures.explore import against_width, clickable, warburg_overlays
from ...figures.profiles import profiles
from ...figures.transient import step_charge
from ...figures.wall import voltage_split
from ...figures.wave import wave
from ...files.liquid import liquid_to_link
from ...runtime.jobs import Report
from ...service import explore, states
from ...service.cell.coin_cells import COIN_CELL
from ...service.cell.pins import CELL_DEFAULTS
from ...service.cell.requests import WholeCellRequest
from ...service.cell.summary import key_figures, limiting_sentence
from ...service.electrode import trade_off_at
from ...service.requests import (
    BandRequest,
    Dft,
    Frequency,
    PoreRequest,
    Request,
    Voltage,
    Width,
    among,
    within,
)
from ...service.transient import StepRequest
from ..shell import Answer, job, panel, parts
from ..shell.job import live_job

WALLS = {"metal": "Metal", "carbon": "Carbon"}
_PORE = Pore(EMIM_TFSI, "fmsa", 1.0)
"""The pore of the first lesson, and of the one on real carbon."""
_LENGTH_UM = 100.0
_WALL_VOLTAGES_V = np.linspace(0, 1, 21)
_MODES_BAND = {"f_min": "0.00001", "f_max": "100"}
_CELL = COIN_CELL | {"pores": "width", "pore_width": "0.8", "length_spread": "0"}
_FILM_MG_PER_UM = 0.05
_CELL_BAND_HZ = np.geomspace(1e-3, 1e4, 85)


class _Charging(Request):
    lesson_first_voltage: Voltage = 0.0


class _AtWidth(Request):
    lesson_width: Width = 2.0


class _AtVoltage(Request):
    lesson_voltage: Voltage = 0.5


class _Layers(_AtWidth):
    lesson_dft: Dft = "dca-pb"


class _Wave(Request):
    lesson_frequency: Frequency = 1.0


class _Modes(_AtVoltage):
    lesson_ratio: Annotated[float, within(limits.Range("Diffusivity ratio", 1e-3, 1e3))] = 0.1


class _Slow(_AtWidth, _AtVoltage):
    pass


class _StepLessonRequest(Request):
    lesson_step: Voltage = 0.5

    @property
    def step(self) -> StepRequest:
        return StepRequest.parse({"liquid": EMIM_TFSI, "width": 1.3, "voltage": self.lesson_step})


class _Walls(Request):
    lesson_walls: Annotated[str, among("Walls", WALLS)] = "carbon"
    lesson_wall_voltage: Voltage = 0.5


class _PowerLessonRequest(Request):
    lesson_thickness: Annotated[float, within(replace(THICKNESS_UM, low=1))] = 100.0
    lesson_length: Annotated[float, within(limits.LENGTH_UM)] = 3.0

    @property
    def view(self) -> dict[str, str]:
        """The cell in the keys of the Cell page. A film's mass grows with its thickness."""
        mass_mg = f"{_FILM_MG_PER_UM * self.lesson_thickness:g}"
        sizes = {"thickness": f"{self.lesson_thickness:g}", "length": f"{self.lesson_length:g}"}
        return _CELL | sizes | {"mass": mass_mg, "neg_mass": mass_mg}

    @property
    def cell(self) -> WholeCellRequest:
        return WholeCellRequest.parse(self.view)


def _with_y_name(figure: theme.Figure, name: str) -> theme.Figure:
    """Puts a name before the symbol on the vertical axis, for readers who are new to the symbol."""
    title = figure["layout"].get("yaxis", {}).get("title", {})
    if title.get("text") and not title["text"].startswith(name):
        title["text"] = f"{name} {title['text']}"
    return figure


def _ion_numbers(state: Equilibrium) -> dict[str, str]:
    cations, anions = state.ions_nm2.tolist()
    return {"cations": f"{cations:.2f}", "anions": f"{anions:.2f}"}


def _onward(label: str, path: str, pore: Pore, voltage_v: float, **view: object) -> dict[str, Any]:
    """The link that opens the lesson's case in the full tool."""
    case = {
        "liquid": liquid_to_link(pore.liquid),
        "dft": pore.dft,
        "width": f"{pore.width_nm:g}",
        "voltage": f"{voltage_v:g}",
    }
    return {
        "onward": parts.link(
            label,
            path,
            case
            | {"length": "", "hard_spheres": "", "material": "", "temperature": "", "crowding": ""}
            | view,
            className="button primary",
        )
    }


@panel("lesson-charging", _Charging)
def charging(request: _Charging) -> Answer:
    state = states.state(_PORE, request.lesson_first_voltage)
    return Answer(
        scenes={"cross-section": cross_section(state)},
        numbers=_ion_numbers(state) | {"charge": theme.quantity(round(state.charge_c_m2, 6))},
        content=_onward("Open this case in Explore", "", state.pore, state.voltage_v),
        notes=state.notes,
    )


@panel("lesson-layers", _Layers)
def layers(request: _Layers) -> Answer:
    state = states.state(Pore(EMIM_TFSI, request.lesson_dft, request.lesson_width), 0.5)
    onward = _onward("Open this case in Explore", "", state.pore, 0.5)
    at_wall_nm3 = state.density_nm3(EMIM_TFSI.diameters_nm[:1] / 2)[0, 0]
    return Answer(
        {"profiles": profiles({"": state})},
        {"cross-section": cross_section(state)},
        numbers=_ion_numbers(state) | {"cations-at-wall": f"{at_wall_nm3:.2f}"},
        content=onward,
        notes=state.notes,
    )


@panel("lesson-warburg", _Wave)
def warburg(request: _Wave) -> Answer:
    state = states.state(Pore(EMIM_BF4, "fmsa", 0.4), 0.5)
    response, chosen_hz = state.response(), request.lesson_frequency
    band_hz = BandRequest.parse({"f_min": min(0.06, chosen_hz), "f_max": max(100, chosen_hz)}).frequencies_hz
    z = response.impedance_ohm_m2([chosen_hz])
    series = spectrum.Series("Pore", band_hz, response.impedance_ohm_m2(band_hz))
    nyquist = spectrum.nyquist([series], zoom=False)
    dot = {"color": theme.ORANGE, "size": 14}
    nyquist["data"].append(theme.markers(z.real, -z.imag, f"{chosen_hz:g} Hz", marker=dot))
    mouth, end = np.abs(response.ion_waves_nm2_v(chosen_hz, np.array([0, _LENGTH_UM])).sum(axis=0))
    return Answer(
        {"wave": _with_y_name(wave(state, chosen_hz, PROBE_V), "Extra ions"), "nyquist": nyquist},
        numbers={
            "reach": f"{100 * end / mouth:.0f}",
            "lag": f"{-np.angle(z[0], deg=True):.0f}",
            "pore-time": theme.quantity(response.time_constants_s[0]),
        },
        content=_onward("Open this case in Explore", "", state.pore, 0.5),
    )


@panel("lesson-modes", _Modes)
def modes(request: _Modes) -> Answer:
    cation, anion = EMIM_TFSI.ions
    cation = replace(cation, diffusivity_m2_s=request.lesson_ratio * anion.diffusivity_m2_s)
    liquid = replace(EMIM_TFSI, name=f"D₊/D₋ = {request.lesson_ratio:g}", ions=(cation, anion))
    state = states.state(Pore(liquid, "bfd"), request.lesson_voltage)
    response = state.response()
    band_hz = BandRequest.parse(_MODES_BAND).frequencies_hz
    series = [spectrum.Series("Pore", band_hz, response.impedance_ohm_m2(band_hz))]
    figure = spectrum.resistance([*series, *warburg_overlays(response, band_hz)], log=True)
    fast_s, slow_s = response.time_constants_s
    return Answer(
        {"resistance": _with_y_name(figure, "Resistance")},
        numbers={
            "fast": theme.quantity(fast_s),
            "slow": theme.quantity(slow_s),
            "share": f"{100 * response.weights[1]:.1f}",
        },
        content=_onward(
            "Open this case in Explore",
            "",
            state.pore,
            state.voltage_v,
            tab="spectrum",
            warburg=1,
            **_MODES_BAND,
        ),
        notes=state.notes,
    )


@panel("lesson-slow", _Slow)
def slow_profiles(request: _Slow) -> Answer:
    state = states.state(Pore(EMIM_TFSI, "fmsa", request.lesson_width), request.lesson_voltage)
    onward = _onward("Open this case in Explore", "", state.pore, state.voltage_v)
    time_s = state.response().time_constants_s[0] if state.pore.fits.any() else None
    return Answer(
        {"profiles": profiles({"": state})},
        numbers={"response-time": theme.quantity(time_s), "cations": _ion_numbers(state)["cations"]},
        content=onward,
        notes=state.notes,
    )


@panel("lesson-widths", _AtVoltage, slow=True)
def slow_widths(request: _AtVoltage) -> Answer:
    plots = []
    for dft, name in (("fmsa", "With correlations (fMSA)"), ("hs-pb", "Without (HS-PB)")):
        case = PoreRequest.parse({"liquid": EMIM_TFSI, "dft": dft, "voltage": request.lesson_voltage})
        plots.append(sweeps.Plot(explore.width_curve(case), "tau_high_s", name, theme.DFT_COLOURS[dft]))
    figure = against_width(sweeps.curves(plots), "lesson_width")
    return Answer({"tau-width": _with_y_name(figure, "Response time")})


def _storage_figure(trade: TradeOff) -> theme.Figure:
    """The lesson's plots are narrow, so a label to the left of the fastest width would cover the axis."""
    figure = storage_against_speed(trade)
    for trace in figure["data"]:
        if places := trace.get("textposition"):
            leftmost = int(np.argmin(trace["x"]))
            if places[leftmost].endswith("left"):
                places[leftmost] = "bottom center"
    return figure


def _front_numbers(trade: TradeOff) -> dict[str, str]:
    names = "fullest-width", "slowest-width", "fullest-gain", "fullest-cost"
    if not len(trade.widths_nm):
        return dict.fromkeys(names, theme.quantity(None))
    fastest, fullest = trade.front[[0, -1]]
    values = (
        trade.widths_nm[fullest],
        trade.widths_nm[trade.times_s.argmax()],
        trade.charges_c_m2[fullest] / trade.charges_c_m2[fastest],
        trade.times_s[fullest] / trade.times_s[fastest],
    )
    return {name: f"{value:.2f}" for name, value in zip(names, values, strict=True)}


@panel("lesson-storage", _AtVoltage, slow=True)
def storage(request: _AtVoltage) -> Answer:
    voltage_v = request.lesson_voltage
    trades = {name: trade_off_at(Pore(liquid), voltage_v) for name, liquid in PRESETS.items()}
    return Answer(
        {name: _storage_figure(trade) for name, trade in trades.items()},
        numbers=_front_numbers(trades["emim-tfsi"]),
        content=_onward(
            "Design an electrode",
            "electrode",
            Pore(EMIM_TFSI),
            voltage_v,
            tab="design",
            material="metal",
            conductivity="",
        ),
    )


@job("lesson-step", _StepLessonRequest, eager=True, quick=lambda request: request.step.is_solved())
def nonlinear(request: _StepLessonRequest, report: Report) -> Answer:
    run, (pore, voltage_v) = request.step.run(report), request.step.case
    linear = linear_step(run)
    full_c_m2, linear_c_m2 = (each.charge_c_m2[each.times_s.argmax()] for each in (run, linear))
    return Answer(
        {"step": step_charge(run, linear, states.state(pore, voltage_v).charge_c_m2)},
        numbers={
            "final-charge": theme.quantity(round(full_c_m2, 6)),
            "final-linear": theme.quantity(round(linear_c_m2, 6)),
            "linear-error": theme.quantity(100 * (linear_c_m2 / full_c_m2 - 1) if voltage_v else None, 2),
        },
        content=_onward(
            "Open this case in Time domain", "time", pore, voltage_v, tab="step", from_voltage="", times=""
        ),
        notes=run.notes,
    )


@panel("lesson-walls", _Walls)
def walls(request: _Walls) -> Answer:
    material = CARBON if request.lesson_walls == "carbon" else METAL
    state = states.state(replace(_PORE, material=material), request.lesson_wall_voltage)
    drops_v = {f"drop-{part}": drop_v for part, drop_v in state.voltage_split_v._asdict().items()}
    numbers = {"charge": state.charge_c_m2, **drops_v}
    return Answer(
        scenes={"cross-section": cross_section(state)},
        numbers={name: theme.quantity(round(value, 6)) for name, value in numbers.items()},
        content=_onward(
            "Open this case in Explore",
            "",
            state.pore,
            state.voltage_v,
            tab="wall",
            material=request.lesson_walls,
        ),
        notes=state.notes,
    )


@panel("lesson-wall-curve", Request, slow=True)
def wall_curve(_: Request) -> Answer:
    cases = [Case(replace(_PORE, material=CARBON), voltage_v) for voltage_v in _WALL_VOLTAGES_V.tolist()]
    points = (summarise(*pair, _LENGTH_UM) for pair in zip(cases, states.solve(cases), strict=True))
    figure = voltage_split(Curve(tuple(points), "voltage_v"))
    return Answer({"voltage-split": clickable(figure, "lesson_wall_voltage")})


@live_job("lesson-power", _PowerLessonRequest, lambda request: request.cell.lacks())
def power(request: _PowerLessonRequest, report: Report) -> Answer:
    state = request.cell.solve(report)
    view = dict.fromkeys(CELL_DEFAULTS, "") | request.view
    return Answer(
        {"cell-resistances": _with_y_name(resistance_split(state, _CELL_BAND_HZ), "Resistance")},
        numbers={
            "cell-farads": theme.quantity(state.capacitance_f),
            "cell-resistance": theme.quantity(state.resistance_ohm),
            "cell-watts": theme.quantity(key_figures(state)["power_w"]),
            "cell-power": theme.quantity(1e-3 * key_figures(state)["power_w_kg"]),
        },
        content={
            "cell-limit": html.P(limiting_sentence(state), className="finding"),
            "onward": parts.link("Open this case in Cell", "cell", view, className="button primary"),
        },
        notes=state.warnings,
    )

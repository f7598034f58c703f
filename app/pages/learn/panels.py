"""What fills the lessons. They have keys of their own, so they leave the user's set-up as it is."""

from dataclasses import replace
from typing import Annotated, Any

from slitpore import limits
from slitpore.liquid import EMIM_BF4, EMIM_TFSI, PRESETS
from slitpore.pore import Pore
from slitpore.transient import linear_step
from slitpore.transient.allowed import PROBE_V

from ...figures import spectrum, sweeps, theme
from ...figures.electrode import storage_against_speed
from ...figures.explore import against_width, warburg_overlays
from ...figures.profiles import profiles
from ...figures.transient import step_charge
from ...figures.wave import wave
from ...files.liquid import liquid_to_link
from ...service import explore, states
from ...service.electrode import trade_off_at
from ...service.jobs import Report
from ...service.requests import BandRequest, Dft, Frequency, PoreRequest, Request, Voltage, Width, within
from ...service.transient import StepRequest
from ..shell import Answer, job, panel, parts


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


class _Step(Request):
    lesson_step: Voltage = 0.5

    @property
    def step(self) -> StepRequest:
        return StepRequest.parse({"liquid": EMIM_TFSI, "width": 1.3, "voltage": self.lesson_step})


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
            case | {"length": "", "hard_spheres": "", "material": "", "temperature": ""} | view,
            className="button primary",
        )
    }


@panel("lesson-layers", _Layers)
def layers(request: _Layers) -> Answer:
    state = states.state(Pore(EMIM_TFSI, request.lesson_dft, request.lesson_width), 0.5)
    onward = _onward("Open this case in Explore", "", state.pore, 0.5)
    return Answer({"profiles": profiles({"": state})}, content=onward, notes=state.notes)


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
    return Answer(
        {"wave": wave(state, chosen_hz, PROBE_V), "nyquist": nyquist},
        content=_onward("Open this case in Explore", "", state.pore, 0.5),
    )


@panel("lesson-modes", _Modes)
def modes(request: _Modes) -> Answer:
    cation, anion = EMIM_TFSI.ions
    cation = replace(cation, diffusivity_m2_s=request.lesson_ratio * anion.diffusivity_m2_s)
    liquid = replace(EMIM_TFSI, name=f"D₊/D₋ = {request.lesson_ratio:g}", ions=(cation, anion))
    state = states.state(Pore(liquid, "bfd"), request.lesson_voltage)
    response, band = state.response(), {"f_min": "0.0001", "f_max": "100"}
    band_hz = BandRequest.parse(band).frequencies_hz
    series = [spectrum.Series("Pore", band_hz, response.impedance_ohm_m2(band_hz))]
    figure = spectrum.resistance([*series, *warburg_overlays(response, band_hz)], log=True)
    fast_s, slow_s = response.time_constants_s
    return Answer(
        {"resistance": figure},
        {
            "fast": theme.quantity(fast_s),
            "slow": theme.quantity(slow_s),
            "share": f"{100 * response.weights[1]:.1f}",
        },
        _onward(
            "Open this case in Explore", "", state.pore, state.voltage_v, tab="spectrum", warburg=1, **band
        ),
        notes=state.notes,
    )


@panel("lesson-slow", _Slow)
def slow_profiles(request: _Slow) -> Answer:
    state = states.state(Pore(EMIM_TFSI, "fmsa", request.lesson_width), request.lesson_voltage)
    onward = _onward("Open this case in Explore", "", state.pore, state.voltage_v)
    return Answer({"profiles": profiles({"": state})}, content=onward, notes=state.notes)


@panel("lesson-widths", _AtVoltage, slow=True)
def slow_widths(request: _AtVoltage) -> Answer:
    plots = []
    for dft, name in (("fmsa", "With correlations (fMSA)"), ("hs-pb", "Without (HS-PB)")):
        case = PoreRequest.parse({"liquid": EMIM_TFSI, "dft": dft, "voltage": request.lesson_voltage})
        plots.append(sweeps.Plot(explore.width_curve(case), "tau_high_s", name, theme.DFT_COLOURS[dft]))
    return Answer({"tau-width": against_width(sweeps.curves(plots), "lesson_width")})


@panel("lesson-storage", _AtVoltage, slow=True)
def storage(request: _AtVoltage) -> Answer:
    voltage_v = request.lesson_voltage
    return Answer(
        {
            name: storage_against_speed(trade_off_at(Pore(liquid), voltage_v))
            for name, liquid in PRESETS.items()
        },
        content=_onward(
            "Design an electrode", "electrode", Pore(EMIM_TFSI), voltage_v, tab="design", material="metal"
        ),
    )


@job("lesson-step", _Step, eager=True, quick=lambda request: request.step.is_solved())
def nonlinear(request: _Step, report: Report) -> Answer:
    run, (pore, voltage_v) = request.step.run(report), request.step.case
    return Answer(
        {"step": step_charge(run, linear_step(run), states.state(pore, voltage_v).charge_c_m2)},
        content=_onward(
            "Open this case in Time domain", "time", pore, voltage_v, tab="step", from_voltage="", times=""
        ),
        notes=run.notes,
    )

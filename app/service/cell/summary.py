"""A cell's key figures, and the sentences on what went into it and what limits it."""

from slitpore.cell import CellRun
from slitpore.electrode import CellState
from slitpore.measured.definitions import voltammetry_capacitance_f
from slitpore.support import units

from ..in_force import carbon_name, inputs_line
from .requests import WholeCellRequest

_REMEDIES = {
    "contacts": "the contacts, which make {share} of its resistance: better collectors would help most",
    "separator": (
        "the separator, which makes {share} of its resistance: a thinner or more open one would help most"
    ),
    "film": (
        "the liquid in the film's gaps, which makes {share} of its resistance: a thinner film would help most"
    ),
    "pores": "the pores, which make {share} of its resistance: smaller grains or wider pores would help most",
}


def inputs_in_force(request: WholeCellRequest) -> str:
    """One line on the carbon, the liquid, and the values that are seldom measured."""
    carbon = carbon_name(request, is_scaled=request.area_factor != 1)
    if request.neg_pores != "same":
        carbon += " against another"
    assumed = [f"pores {request.length_um:g} µm long", f"crowding {request.crowding:g}"]
    if request.film:
        assumed += [f"slow-down {request.slowdown:g}", f"contacts {request.contact_ohm:g} Ω"]
    return inputs_line(carbon, request, request.cell_voltage_v, assumed, request.window)


def limiting_sentence(state: CellState) -> str:
    parts_ohm = {name: float(ohms) for name, ohms in state.working_resistances_ohm._asdict().items()}
    largest = max(parts_ohm, key=lambda name: parts_ohm[name])
    return (
        f"This cell is limited by "
        f"{_REMEDIES[largest].format(share=f'{parts_ohm[largest] / state.resistance_ohm:.0%}')}."
    )


def electrode_f_g(cell_f: float, mass_mg: float) -> float:
    """A cell's capacitance per gram of one electrode, as if the two were alike. The mass is that of both."""
    return 4 * cell_f / (1e-3 * mass_mg)


def last_cycle(run: CellRun) -> slice:
    return slice(run.turns[-3], None)


def voltammetry_f_g(run: CellRun, mass_mg: float) -> float:
    """The integral capacitance of the last cycle, per gram of one electrode."""
    rows = last_cycle(run)
    return electrode_f_g(voltammetry_capacitance_f(run.voltage_v[rows], run.charge_c[rows]), mass_mg)


def key_figures(state: CellState) -> dict[str, float]:
    """Energy and power are per mass of both electrodes, and F/g per mass of one."""
    mass_g = 1e-3 * state.mass_mg
    power_w = state.voltage_v**2 / (4 * state.resistance_ohm)
    return {
        "capacitance_f": state.capacitance_f,
        "integral_capacitance_f": state.integral_capacitance_f,
        "integral_capacitance_f_g": electrode_f_g(state.integral_capacitance_f, state.mass_mg),
        "resistance_ohm": state.resistance_ohm,
        **{f"{name}_ohm": float(ohms) for name, ohms in state.working_resistances_ohm._asdict().items()},
        "relaxation_time_s": state.relaxation_time_s,
        "energy_j": state.energy_j,
        "energy_wh_kg": state.energy_j / mass_g / units.J_G_PER_WH_KG,
        "power_w": power_w,
        "power_w_kg": 1e3 * power_w / mass_g,
        "positive_v": state.positive.voltage_v,
        "negative_v": state.negative.voltage_v,
    }

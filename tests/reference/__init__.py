"""Converged values from a separate solver of the same equations."""

import json
from pathlib import Path

import numpy as np

from slitpore import Ion, Liquid, Pore, WallMaterial

EQUILIBRIUM = json.loads(Path(__file__).with_name("equilibrium.json").read_text())
CHARGING = json.loads(Path(__file__).with_name("charging.json").read_text())
CARBON = json.loads(Path(__file__).with_name("carbon.json").read_text())
ELECTROLYTES = json.loads(Path(__file__).with_name("electrolytes.json").read_text())


def liquid(name):
    spec = (EQUILIBRIUM["liquids"] | ELECTROLYTES)[name]
    rows = zip(
        spec["valence"], spec["diameter_nm"], spec["diffusivity_m2_s"], spec["density_nm3"], strict=True
    )
    ions = [Ion(f"ion {number}", *row) for number, row in enumerate(rows, 1)]
    return Liquid(name, spec["permittivity"], spec["temperature_k"], ions)


def pore(case, accuracy="standard"):
    return Pore(liquid(case["liquid"]), case["dft"], case["width_nm"], case["hard_spheres"], accuracy)


def walled_pore(case):
    material = WallMaterial(*case["material"])
    return Pore(liquid(case["liquid"]), case["dft"], case["width_nm"], material=material)


def assert_agrees(state, case, settings):
    """Compare a state and its response with every result that the case lists."""
    response = state.response(settings["length_um"])
    impedance = response.impedance_ohm_m2(settings["frequencies_hz"])
    ours = {
        "ions_nm2": state.ions_nm2,
        "charge_c_m2": state.charge_c_m2,
        "capacitance_f_m2": state.capacitance_f_m2,
        "time_constants_s": response.time_constants_s,
        "impedance_real_ohm_m2": impedance.real,
        "impedance_imag_ohm_m2": impedance.imag,
    }
    if settings is EQUILIBRIUM:  # the carbon states do not list the two limits
        ours["tau_low_s"] = response.low.tau_s
        ours["resistance_low_ohm_m2"] = response.low.resistance_ohm_m2
        ours["resistance_high_ohm_m2"] = response.high.resistance_ohm_m2
    for key, value in ours.items():
        np.testing.assert_allclose(value, case[key], rtol=1e-3, err_msg=key)


def label(case):
    keys = ("liquid", "dft", "width_nm", "voltage_v", "hard_spheres")
    return "-".join(str(case[key]) for key in keys if key in case)

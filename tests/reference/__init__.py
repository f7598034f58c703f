"""Converged values from a separate solver of the same equations."""

import json
from pathlib import Path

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


def label(case):
    keys = ("liquid", "dft", "width_nm", "voltage_v", "hard_spheres")
    return "-".join(str(case[key]) for key in keys if key in case)

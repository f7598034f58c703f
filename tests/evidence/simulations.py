"""The solver beside other people's simulations, read from a folder that is not part of the project."""

from typing import NamedTuple

import numpy as np

from slitpore import Ion, Liquid, Pore
from slitpore.support.units import C_M2_PER_E_NM2, NM3_PER_MOL_L

HARD_WALL_DENSITIES = {"194": 0.19440226, "485": 0.48453108, "701": 0.70078165, "857": 0.85691866}


class Comparison(NamedTuple):
    x: np.ndarray
    ours: np.ndarray
    simulated: np.ndarray


def hard_wall(folder, name, hard_spheres="white-bear-2", dft="hs-pb"):
    """ρ over the bulk's against z/d, in the bins of Davidchack, Laird and Roth (2016)."""
    bulk = HARD_WALL_DENSITIES[name]
    z, simulated, _ = np.loadtxt(folder / "hard_wall" / f"hswall{name}.dat", comments="%")[:300].T
    spheres = Liquid("Spheres", 80, 300, [Ion(half, 0, 1.0, 1e-9, bulk / 2) for half in "ab"])
    state = Pore(spheres, dft, 30, hard_spheres).equilibrium(0)
    ours = np.mean([state.density_nm3(z + side * 0.01 / np.sqrt(3)).sum(axis=0) for side in (-1, 1)], axis=0)
    return Comparison(z, ours / bulk, simulated / bulk)


class DoubleLayer(NamedTuple):
    file: str
    valences: tuple[int, int]
    diameter_nm: float
    cations_mol_l: float
    wall_c_m2: float

    @property
    def name(self):
        return f"{self.valences[0]}:{-self.valences[1]}, {self.cations_mol_l:g} M, {self.wall_c_m2:+.2f} C/m²"


def _torrie_valleau(name, valences, mol_l, reduced_charge):
    wall_c_m2 = reduced_charge * C_M2_PER_E_NM2 / 0.425**2
    return DoubleLayer(f"torrie_valleau_{name}.csv", valences, 0.425, mol_l, wall_c_m2)


VOUKADINOVA = {
    (z, mol_l): DoubleLayer(f"voukadinova2018_fig5_{z}to1_{mol_l}M.csv", (z, -1), 0.3, mol_l, -0.5)
    for mol_l in (1.0, 0.01)
    for z in (1, 2, 3)
}
TORRIE_VALLEAU = [
    _torrie_valleau("1to1_0.1M_sigma0.3", (1, -1), 0.1, 0.3),
    _torrie_valleau("1to1_1.0M_sigma0.141", (1, -1), 1.0, 0.141),
    _torrie_valleau("1to1_1.0M_sigma0.7", (1, -1), 1.0, 0.7),
    _torrie_valleau("1to1_2.0M_sigma0.396", (1, -1), 2.0, 0.396),
    _torrie_valleau("2to1_0.5M_sigma_minus0.1704", (2, -1), 0.5, -0.1704),
    _torrie_valleau("2to2_0.5M_sigma_minus0.1704", (2, -2), 0.5, -0.1704),
]


def charged_wall(layer, dft):
    """A pore wide enough for two separate walls, at the voltage that gives each the simulation's charge."""
    (plus, minus), density = layer.valences, layer.cations_mol_l * NM3_PER_MOL_L
    ions = [
        Ion("cation", plus, layer.diameter_nm, 1e-9, density),
        Ion("anion", minus, layer.diameter_nm, 1e-9, -density * plus / minus),
    ]
    pore = Pore(Liquid("Salt", 78.5, 298.15, ions), dft, min(10 / np.sqrt(layer.cations_mol_l), 50))
    state = pore.equilibrium(0.1 * np.sign(layer.wall_c_m2))
    for _ in range(30):
        step_v = (2 * layer.wall_c_m2 - state.charge_c_m2) / state.capacitance_f_m2
        if abs(step_v) < 1e-5:
            return state
        state = pore.equilibrium(state.voltage_v + np.clip(step_v, -0.05, 0.05))
    raise ArithmeticError(f"No voltage gives {layer.name} in {dft}.")


def potential(folder, layer, dft):
    """eψ/kT against the distance from the wall in nm, at the simulation's points."""
    table = np.genfromtxt(folder / "double_layer" / layer.file, delimiter=",", skip_header=1)
    z, simulated = table[:, [0, 3]].T if table.shape[1] == 4 else table[:, 4:].T * [[layer.diameter_nm], [1]]
    z, simulated = z[~np.isnan(z)], simulated[~np.isnan(z)]
    state = charged_wall(layer, dft)
    return Comparison(z, state.potential_v(z) / state.pore.liquid.thermal_voltage_v, simulated)

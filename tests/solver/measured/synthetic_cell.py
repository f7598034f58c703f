"""Spectra of known cells, summed directly and not by the code under test."""

import numpy as np

from tests.solver.measured.synthetic import FREQUENCY_HZ

BARE = {"capacitance_f": 0.12, "series_resistance_ohm": 0.7, "pore_tau_s": 0.3}
COIN = BARE | {"film_resistance_ohm": 2.4, "length_spread": 1.2, "inductance_h": 2e-7}
COIN |= {"contact_resistance_ohm": 0.6, "contact_tau_s": 3e-5, "contact_exponent": 0.8}
LEAKY = BARE | {"leak_resistance_ohm": 300}
LARGE = {"capacitance_f": 350, "series_resistance_ohm": 2e-3, "pore_tau_s": 0.7}
LARGE |= {"inductance_h": 2e-8, "inductance_exponent": 0.9}
CELLS = {"bare": BARE, "coin": COIN, "leaky": LEAKY, "large": LARGE}


def cell_impedance(cell, frequency_hz=FREQUENCY_HZ):
    i_omega = 2j * np.pi * frequency_hz
    normal, shares = np.polynomial.hermite_e.hermegauss(120)
    s = np.sqrt(i_omega[:, None] * cell["pore_tau_s"]) * np.exp(cell.get("length_spread", 0) * normal)
    pores = i_omega * cell["capacitance_f"] * (np.tanh(s) / s @ shares) / shares.sum()
    admittance = pores + 1 / cell.get("leak_resistance_ohm", np.inf)
    s = np.sqrt(cell.get("film_resistance_ohm", 1e-30) * admittance)
    leads = cell.get("inductance_h", 0) * i_omega ** cell.get("inductance_exponent", 1)
    arc = 1 + (i_omega * cell.get("contact_tau_s", 1)) ** cell.get("contact_exponent", 1)
    contact = cell.get("contact_resistance_ohm", 0) / arc
    return cell["series_resistance_ohm"] + leads + contact + s / np.tanh(s) / admittance

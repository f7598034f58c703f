"""Should both electrodes weigh the same? Finds the ratio of masses that allows the highest voltage."""

import numpy as np
import plotly.graph_objects as go

from slitpore import CARBON, Pore, electrolyte
from slitpore.electrode import Electrode, PoreTable

LOWEST_V, HIGHEST_V = -1.7, 1.5  # the assumed stability window, against the liquid

pore = Pore(electrolyte("teabf4-acn"), material=CARBON)
# Only the anion fits in the narrower pores.
gram = Electrode(PoreTable(widths_nm=[0.55, 1.0], volumes=[0.15, 0.5]), mass_mg=1000)
potentials_v = np.linspace(LOWEST_V, HIGHEST_V, 17)
charges_c_g = np.array([gram.equilibrium(pore, each_v).charge_c for each_v in potentials_v])


def highest_voltage_v(ratio: float) -> float:
    """The cell voltage at which either electrode leaves the window.

    `ratio` is positive over negative mass.
    """
    negative_c_g = min(ratio * charges_c_g[-1], -charges_c_g[0])
    positive_v, negative_v = np.interp([negative_c_g / ratio, -negative_c_g], charges_c_g, potentials_v)
    return positive_v - negative_v


best = -charges_c_g[0] / charges_c_g[-1]  # both electrodes reach their limits together
print(f"Equal masses: {highest_voltage_v(1):.2f} V")
print(f"Positive over negative mass {best:.2f}: {highest_voltage_v(best):.2f} V")

ratios = np.linspace(0.5, 1.5, 201)
figure = go.Figure(go.Scatter(x=ratios, y=[highest_voltage_v(ratio) for ratio in ratios]))
figure.update_xaxes(title="Positive mass over negative mass")
figure.update_yaxes(title="Highest cell voltage (V)")
figure.write_html("mass_balance.html")

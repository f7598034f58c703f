"""How narrow may pores be? Finds the width below which each electrode stores nothing."""

import numpy as np
import plotly.graph_objects as go

from slitpore import CARBON, Pore, electrolyte
from slitpore.sweep import sweep_widths

pore = Pore(electrolyte("teabf4-acn"), material=CARBON)
widths_nm = np.arange(41, 120, 2) / 100

figure = go.Figure()
for side, voltage_v in (("Positive", 1.35), ("Negative", -1.35)):
    curve = sweep_widths(pore, voltage_v=voltage_v, widths_nm=widths_nm, tolerance=None)
    width_nm, charge_c_m2, _ = curve.line("charge_c_m2")
    stored_c_m2 = abs(charge_c_m2)
    most_c_m2 = np.nanmax(stored_c_m2)
    narrowest_nm = width_nm[stored_c_m2 > most_c_m2 / 2].min()
    print(f"{side} electrode: charges from {narrowest_nm:.2f} nm on, with up to {most_c_m2:.2f} C/m²")
    figure.add_scatter(x=width_nm, y=stored_c_m2, mode="lines", name=f"{side}, {voltage_v:+} V")

figure.update_xaxes(title="Pore width (nm)")
figure.update_yaxes(title="Charge per area of slit (C/m²)")
figure.write_html("sieving.html")

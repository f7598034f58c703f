"""How thick may a film be? Finds the thickness that delivers the most energy in a given time."""

import plotly.graph_objects as go

from slitpore import CARBON, Pore, electrolyte
from slitpore.cell import CellModel, energy_against_thickness
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer

THICKNESSES_UM = [35, 70, 140, 280, 560]

film = PorousLayer(area_cm2=1.13, thickness_um=100, macmullin=3.4)
side = Electrode(PoreTable([0.8], [0.7]), mass_mg=5, length_um=3, slowdown=1000, film=film)
cell = Cell(side, side, separator=PorousLayer(1.13, 25, 2.15), contact_ohm=0.5)
model = CellModel.build(cell, Pore(electrolyte("teabf4-acn"), material=CARBON))

figure = go.Figure()
for time_s in (1, 10):
    # Per mass of the films, the separator and the collectors.
    energy_wh_kg = energy_against_thickness(model, 2.7, time_s, THICKNESSES_UM)
    best = energy_wh_kg.argmax()
    print(f"In {time_s} s: {THICKNESSES_UM[best]} µm is best, with {energy_wh_kg[best]:.1f} Wh/kg")
    figure.add_scatter(x=THICKNESSES_UM, y=energy_wh_kg, name=f"Discharged in {time_s} s")

figure.update_xaxes(title="Thickness of each film (µm)", type="log", tickvals=THICKNESSES_UM)
figure.update_yaxes(title="Energy (Wh/kg)", rangemode="tozero")
figure.write_html("thickness.html")

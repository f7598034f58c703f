"""Which electrolyte suits this carbon? Compares the Ragone curves of one coin cell with three fillings."""

import plotly.graph_objects as go

from slitpore import CARBON, Pore, electrolyte
from slitpore.cell import CellModel
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer

VOLTAGES_V = {"emim-bf4-measured": 3.2, "teabf4-acn": 2.7, "koh-aq": 1.0}  # assumed safe for each liquid

carbon = PoreTable(widths_nm=[0.8, 1.6], volumes=[0.5, 0.3])  # cm³/g
film = PorousLayer(area_cm2=1.13, thickness_um=100, macmullin=3.4)
side = Electrode(carbon, mass_mg=5, length_um=3, slowdown=1000, film=film)
cell = Cell(side, side, separator=PorousLayer(1.13, 25, 2.15), contact_ohm=0.5)

figure = go.Figure()
for name, voltage_v in VOLTAGES_V.items():
    liquid = electrolyte(name)
    model = CellModel.build(cell, Pore(liquid, material=CARBON))
    curve = model.ragone(voltage_v)
    print(
        f"{liquid.name} at {voltage_v} V: {curve.energy_wh_kg[0]:.0f} Wh/kg when slow, "
        f"ESR {model.at_rest(voltage_v).resistance_ohm:.1f} Ω"
    )
    figure.add_scatter(x=curve.power_w_kg / 1000, y=curve.energy_wh_kg, name=liquid.name)

figure.update_xaxes(title="Power (kW/kg)", type="log", dtick=1)
figure.update_yaxes(title="Energy (Wh/kg)")
figure.write_html("electrolyte.html")

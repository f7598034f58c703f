"""What does the cold do? Follows a cell with an ionic liquid from 60 °C down to 0 °C."""

import numpy as np
import plotly.graph_objects as go

from slitpore import CARBON, Pore, electrolyte
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer

film = PorousLayer(area_cm2=1.13, thickness_um=100, macmullin=3.4)
side = Electrode(PoreTable([0.8], [0.7]), mass_mg=5, length_um=3, slowdown=1000, film=film)
cell = Cell(side, side, separator=PorousLayer(1.13, 25, 2.15), contact_ohm=0.5)
frequency_hz = np.logspace(-3, 1, 61)

figure = go.Figure()
for celsius in (60, 25, 0):
    liquid = electrolyte("pyr14-tfsi", temperature_k=273.15 + celsius)
    state = cell.equilibrium(Pore(liquid, material=CARBON), voltage_v=2.7)
    print(
        f"{celsius} °C: {state.capacitance_f:.2f} F, ESR {state.resistance_ohm:.0f} Ω, "
        f"relaxation time {state.relaxation_time_s:.0f} s"
    )
    complex_capacitance_f = 1 / (2j * np.pi * frequency_hz * state.impedance_ohm(frequency_hz))
    figure.add_scatter(x=frequency_hz, y=complex_capacitance_f.real, name=f"{celsius} °C")

figure.update_xaxes(title="Frequency (Hz)", type="log", dtick=1)
figure.update_yaxes(title="Real capacitance C′ (F)")
figure.write_html("cold.html")

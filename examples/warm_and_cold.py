"""Which electrolyte, mass ratio and thickness give the most energy in 10 s, warm and cold, and how surely?"""

import sys

import plotly.graph_objects as go

from slitpore.app.files.pore_sizes import read_pore_sizes
from slitpore.cell import compare_electrolytes
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer

LIQUIDS = ["teabf4-acn", "emim-bf4-measured"]

carbon = PoreTable(widths_nm=[0.8, 1.6], volumes=[0.5, 0.3])  # cm³/g
if len(sys.argv) > 1:  # the path of your own pore-size report
    carbon = read_pore_sizes(sys.argv[1]).table
film = PorousLayer(area_cm2=1.13, thickness_um=100, macmullin=3.4)
side = Electrode(carbon, mass_mg=5, length_um=3, slowdown=1000, film=film)
cell = Cell(side, side, separator=PorousLayer(1.13, 25, 2.15), contact_ohm=0.5)

figure = go.Figure()
for celsius in (40, -20):
    ranking = compare_electrolytes(cell, time_s=10, liquids=LIQUIDS, temperature_k=273.15 + celsius)
    print(f"At {celsius} °C. {ranking.verdict}")
    for best in ranking.cells:
        ends = best.energy_low_wh_kg, best.energy_high_wh_kg
        print(
            f"  {best.name}: {best.energy_wh_kg:.0f} Wh/kg ({ends[0]:.0f} to {ends[1]:.0f}), "
            f"mass ratio {best.mass_ratio:.1f}, {round(best.thickness_um, -1):.0f} µm"
        )
        row = f"{best.name}, {celsius} °C"
        figure.add_scatter(x=[ends[0], best.energy_wh_kg, ends[1]], y=[row] * 3, showlegend=False)
    for liquid in ranking.left_out:
        print(f"  {liquid}")

figure.update_xaxes(title="Energy in 10 s (Wh/kg)", rangemode="tozero")
figure.write_html("warm_and_cold.html")

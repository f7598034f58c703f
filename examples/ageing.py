"""How did a cell age? Fits its spectra from before and after. Both are simulated here, with noise."""

import numpy as np
import plotly.graph_objects as go

from slitpore import CARBON, Pore, electrolyte
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer
from slitpore.measured import Spectrum, fit_cell

frequency_hz = np.logspace(3, -2, 51)
random = np.random.default_rng(1)


def simulated_spectrum(volume_cm3_g: float, contact_ohm: float) -> Spectrum:
    """With 0.2% noise. For a real cell, use `read_spectra(path).sweeps[0]` instead."""
    film = PorousLayer(area_cm2=1.13, thickness_um=100, macmullin=3.4)
    side = Electrode(PoreTable([0.8], [volume_cm3_g]), mass_mg=5, length_um=3, slowdown=1000, film=film)
    cell = Cell(side, side, separator=PorousLayer(1.13, 25, 2.15), contact_ohm=contact_ohm)
    state = cell.equilibrium(Pore(electrolyte("teabf4-acn"), material=CARBON), voltage_v=0)
    noise = random.normal(0, 0.002, len(frequency_hz)) + 1j * random.normal(0, 0.002, len(frequency_hz))
    return Spectrum(frequency_hz, state.impedance_ohm(frequency_hz) * (1 + noise))


# The aged cell has lost a fifth of its pores, and its contacts have gained 0.5 Ω.
spectra = {"New": simulated_spectrum(0.7, 0.5), "Aged": simulated_spectrum(0.56, 1.0)}

figure = go.Figure()
for (age, spectrum), colour in zip(spectra.items(), ("royalblue", "darkorange"), strict=True):
    fit = fit_cell(spectrum)
    value = {name: parameter.value for name, parameter in fit.parameters.items()}
    print(
        f"{age} (simulated): {value['capacitance_f']:.2f} F, series {value['series_resistance_ohm']:.1f} Ω, "
        f"film {value['film_resistance_ohm']:.1f} Ω, pores {value['pore_resistance_ohm']:.1f} Ω"
    )
    points, line = spectrum.impedance, fit.impedance(frequency_hz)
    figure.add_scatter(
        x=points.real, y=-points.imag, mode="markers", marker_color=colour, name=f"{age}, simulated"
    )
    figure.add_scatter(x=line.real, y=-line.imag, mode="lines", line_color=colour, name="Fit")

figure.update_xaxes(title="Z′ (Ω)", range=[0, 4], constrain="domain")
figure.update_yaxes(title="−Z″ (Ω)", range=[0, 2.5], scaleanchor="x", constrain="domain")
figure.write_html("ageing.html")

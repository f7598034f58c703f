"""`python -m benchmarks.validation DATA` draws the plots of docs/validation.md and prints its tables.

With `crowding` or `calibration` after DATA, it makes only that section's.
"""

import base64
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from plotly.offline import get_plotlyjs

from slitpore import EMIM_BF4, EMIM_TFSI, Pore
from slitpore.app.figures import theme
from slitpore.calibration import RunFit, calibrate
from slitpore.dft.functional import DFTS
from slitpore.dft.hard_spheres import VERSIONS
from slitpore.measured import ElectrodeSetup
from tests.browser.dashboard import chromium
from tests.evidence import bias_series, calibration, exact, simulations

from . import everywhere

IMAGES = Path(__file__).parents[1] / "docs" / "images"
POWERS = {"tickformat": "", "dtick": 1}


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def _by_dft(dft: str, x: object, y: object, **style: object) -> theme.Trace:
    return theme.line(x, y, DFTS[dft], theme.DFT_COLOURS[dft], **style)


def _simulated(x: object, y: object, name: str, **style: object) -> theme.Trace:
    return theme.markers(x, y, name, theme.INK, **style)


def tables(data: Path) -> None:
    states = [(EMIM_BF4, 1.1, 0.5), (EMIM_TFSI, 1.7, -0.3)]
    for name, check in exact.IDENTITIES.items():
        worst = (max(check(Pore(liquid, dft, nm), volts) for liquid, nm, volts in states) for dft in DFTS)
        _row(name, *(f"{error:.0e}" for error in worst))
    _row("exchange", *(f"{exact.exchange(dft, 1.3, 0.7):.0e}" for dft in DFTS))
    _row("Gouy–Chapman", *(f"{exact.relative(*exact.gouy_chapman(dft, 3)[1:]):.0e}" for dft in DFTS))
    for name, density in simulations.HARD_WALL_DENSITIES.items():
        walls = (simulations.hard_wall(data, name, version) for version in VERSIONS)
        _row(f"{density:.3f}", *(f"{np.abs(wall.ours - wall.simulated).max():.2%}" for wall in walls))
    for layer in [*simulations.VOUKADINOVA.values(), *simulations.TORRIE_VALLEAU]:
        cells = []
        for dft in DFTS:
            try:
                found = simulations.potential(data, layer, dft)
                cells.append(f"{found.ours[0]:.2f}")
            except ArithmeticError:  # the charge jumps past the simulation's
                cells.append("–")
        _row(layer.name, f"{found.x[0]:.2f}", f"{found.simulated[0]:.2f}", *cells)


def contact_theorem() -> theme.Figure:
    volts, traces = np.linspace(0, 0.4, 9), []
    for dft in DFTS:
        states = [Pore(EMIM_TFSI, dft, 10).equilibrium(voltage_v) for voltage_v in volts]
        expected = [exact.bulk_pressure_kt_nm3(dft) + exact.maxwell_stress_kt_nm3(state) for state in states]
        contact = [exact.contact_density_nm3(state) for state in states]
        traces += [
            _by_dft(dft, volts, contact),
            _simulated(volts, expected, "Pressure + 2πℓσ²", showlegend=dft == "fmsa"),
        ]
    return theme.figure(traces, theme.axis("Voltage (V)"), theme.axis("Density at contact (nm⁻³)"))


def gouy_chapman() -> theme.Figure:
    traces = []
    for diffuse_kt in (1, 3, 5):
        x_nm, ours, theory = exact.gouy_chapman("fmsa", diffuse_kt)
        shown = {"showlegend": diffuse_kt == 1}
        traces += [
            _by_dft("fmsa", x_nm, ours, **shown),
            _simulated(x_nm[::2], theory[::2], "Gouy–Chapman", **shown),
        ]
    return theme.figure(traces, theme.axis("Distance from contact (nm)"), theme.axis("Potential (kT/e)"))


def convergence() -> theme.Figure:
    traces = [
        _by_dft(
            dft, *exact.convergence(dft, order, 5), dash=dash, mode="lines+markers", showlegend=order == 2
        )
        for order, dash in ((2, "solid"), (3, "dash"))
        for dft in DFTS
    ]
    unknowns = theme.axis("Unknowns (solid: 2 nodes a panel; dashed: 3)", True, tickvals=[20, 50, 100, 200])
    return theme.figure(traces, unknowns, theme.axis("Relative error in Q", True, **POWERS | {"dtick": 2}))


def standard_against_fine() -> theme.Figure:
    cases = [case for case in everywhere.preset_cases(800) if case.pore.fits.any()]
    traces = []
    for dft, name in DFTS.items():
        own = [case for case in cases if case.pore.dft == dft]
        errors = np.maximum([everywhere.against_fine(case) for case in own], 1e-9)
        dots = {"marker": {"color": theme.DFT_COLOURS[dft], "size": 4}}
        traces.append(theme.markers([case.pore.width_nm for case in own], errors, name, **dots))
    traces.append(theme.line([0.3, 50], [1e-3, 1e-3], "0.1%", theme.MUTED, "dot", showlegend=False))
    widths = theme.axis("Width (nm)", True, tickvals=[0.3, 1, 3, 10, 30])
    return theme.figure(traces, widths, theme.axis("Worst relative difference", True, **POWERS))


def hard_wall(data: Path) -> theme.Figure:
    traces = []
    for name, colour in zip(("485", "701", "857"), theme.SERIES, strict=False):
        z, ours, simulated = (values[:150] for values in simulations.hard_wall(data, name))
        traces += [
            theme.line(z, ours, f"ρd³ = 0.{name}", colour),
            theme.markers(z[::3], simulated[::3], name, colour, showlegend=False),
        ]
    return theme.figure(
        traces, theme.axis("Distance from the wall (diameters)"), theme.axis("ρ / bulk density")
    )


def double_layer(data: Path, valence: int) -> theme.Figure:
    found = {dft: simulations.potential(data, simulations.VOUKADINOVA[valence, 1.0], dft) for dft in DFTS}
    traces = [_by_dft(dft, z[:49], ours[:49]) for dft, (z, ours, _) in found.items()]
    traces.append(_simulated(found["bfd"].x[:49:2], found["bfd"].simulated[:49:2], "Monte Carlo"))
    return theme.figure(
        traces, theme.axis("Distance from the wall (nm)"), theme.axis(f"Potential, {valence}:1 (kT/e)")
    )


def resistance_against_voltage(data: Path) -> theme.Figure:
    """Also prints the table."""
    volts, measured = bias_series.measured(data)
    _row("cell voltage (V)", *(f"{each:.2f}" for each in volts))
    _row("measured", *(f"{each:.2f}" for each in measured))
    traces = [_simulated(volts, measured, "Eaton 60 F")]
    for crowding, role, colour in zip((0, 15), ("", ", calibrated"), theme.SERIES, strict=False):
        _row(f"b = {crowding}", *(f"{each:.2f}" for each in bias_series.modelled(volts, crowding)))
        fine_v = np.union1d(volts, np.linspace(volts[0], volts[-1], 27))
        ratios = bias_series.modelled(fine_v, crowding)
        traces.append(theme.line(fine_v, ratios, f"b = {crowding}{role}", colour))
    return theme.figure(traces, theme.axis("Cell voltage (V)"), theme.axis("ΔZ′ over that at 0.6 V"))


def _rms(fit: RunFit) -> str:
    """In bold if the run was predicted."""
    return f"{fit.rms_relative_error:.2%}" if fit.fitted else f"**{fit.rms_relative_error:.2%}**"


def calibrations(data: Path) -> None:
    model, eaton = calibration.unit_model(), calibration.eaton(data)
    (low, high, curve), aged = calibration.coin_cell(data)
    cases = [(eaton, eaton, None), (eaton, eaton[1::3], None)]
    coin = [low, high, curve, aged]
    cases += [(coin, fitted, 2.9) for fitted in (coin[:3], coin[:2], [low], [curve], [aged])]
    for runs, fitted, mass_mg in cases:
        held_out = [run for run in runs if run not in fitted]
        found = calibrate(model, fitted, held_out, setup=ElectrodeSetup(mass_mg=mass_mg))
        fits = sorted(found.runs, key=lambda fit: runs.index(fit.run))
        _row("RMS", *map(_rms, fits))
        if runs is eaton:
            _row("ΔZ′", *(f"{calibration.rise_error(fit):+.1%}" for fit in fits))
        else:
            _row("the voltammogram's capacitance", f"{fits[2].capacitance_error:+.1%}")


def draw(figures: dict[str, theme.Figure]) -> None:
    IMAGES.mkdir(exist_ok=True)
    script = (
        "Plotly.toImage(JSON.parse(arguments[0]), {width: 440, height: 300, scale: 1.5}).then(arguments[1])"
    )
    with tempfile.TemporaryDirectory() as folder, chromium("", folder) as browser:
        browser.driver.execute_script(get_plotlyjs())
        for name, figure in figures.items():
            figure["layout"]["template"] = theme.TEMPLATE
            address = browser.driver.execute_async_script(script, json.dumps(figure))
            (IMAGES / f"validation-{name}.png").write_bytes(base64.b64decode(address.split(",")[1]))


if __name__ == "__main__":
    data = Path(sys.argv[1])
    if sys.argv[2:] != ["crowding"]:
        calibrations(data)
    if sys.argv[2:] == ["calibration"]:
        sys.exit()
    draw({"crowding": resistance_against_voltage(data)})
    if sys.argv[2:] == ["crowding"]:
        sys.exit()
    tables(data)
    draw(
        {
            "contact": contact_theorem(),
            "gouy-chapman": gouy_chapman(),
            "convergence": convergence(),
            "accuracy": standard_against_fine(),
            "hard-wall": hard_wall(data),
            "double-layer-1": double_layer(data, 1),
            "double-layer-2": double_layer(data, 2),
        }
    )

"""Simulated and measured runs for calibrations. The simulated ones come from CellModel."""

from dataclasses import replace
from functools import cache

import numpy as np

from slitpore import CARBON, Pore, electrolyte
from slitpore.app.files.measurements import read_measurement
from slitpore.app.files.spectra import read_spectra
from slitpore.calibration import MeasuredCurve, calibrate
from slitpore.cell import CellModel
from slitpore.electrode import YP50F, Cell, Electrode, PorousLayer
from slitpore.electrode.losses import ContactArc
from slitpore.measured import Record, Spectrum, analyse
from tests.evidence.bias_series import BAND_HZ

FREQUENCY_HZ = np.geomspace(1e5, 1e-2, 50)
PORE = Pore(electrolyte("teabf4-acn"), material=CARBON)
SIDE = Electrode(YP50F, 4, 3, 0.8, 1500, PorousLayer(1.13, 100, 5), 10)
CELL = Cell(SIDE, SIDE, contact_ohm=0.7, arc=ContactArc(0.4, 1e-4, 0.85), inductance_h=2e-7)
TRUTH = {
    "mass_mg": 4,
    "series_resistance_ohm": 0.7,
    "arc_resistance_ohm": 0.4,
    "arc_time_s": 1e-4,
    "arc_exponent": 0.85,
    "inductance_h": 2e-7,
    "film_resistance_ohm": SIDE.film_ohm(PORE.liquid),
    "slowdown": 1500,
    "length_spread": 0.8,
    "crowding": 10,
    "wall_slope_f_m2_v": 0.3,
}


@cache
def unit_model():
    side = Electrode(YP50F, 1, crowding=15)
    return CellModel.build(Cell(side, side), PORE)


@cache
def true_model():
    """Solved afresh with its own wall."""
    return CellModel.build(CELL, replace(PORE, material=replace(CARBON, quantum_slope_f_m2_v=0.3)))


def noisy_spectra(model, voltages_v, seed, noise=0.005):
    random, spectra = np.random.default_rng(seed), []
    for voltage_v in voltages_v:
        exact = model.at_rest(voltage_v).impedance_ohm(FREQUENCY_HZ)
        errors = noise * np.abs(exact) * (random.normal(size=(len(exact), 2)) @ [1, 1j])
        spectra.append(Spectrum(FREQUENCY_HZ, exact + errors, name=f"{voltage_v} V", bias_v=voltage_v))
    return spectra


def as_measured(run, name="", offset_v=0.0):
    return MeasuredCurve.of(analyse(Record(run.times_s, run.voltage_v + offset_v, run.current_a)), name)


def coverage(seeds):
    """For every fitted parameter of every trial, whether its interval holds the truth."""
    found = (calibrate(unit_model(), noisy_spectra(true_model(), (0.5, 2.2), seed)) for seed in seeds)
    return [
        each.low <= TRUTH[name] <= each.high
        for calibration in found
        for name, each in calibration.parameters.items()
        if each.status == "fitted"
    ]


def spectrum_in(path):
    return replace(read_spectra(path.read_bytes()).sweeps[0], name=path.name)


def eaton(data):
    return [spectrum_in(path) for path in sorted((data / "bias_series").glob("eaton_60F_*.csv"))]


def coin_cell(data):
    """The fresh one's two spectra and its voltammogram, and the aged one's spectrum."""
    names = "coin_fresh_spectrum_0.5V.txt", "biologic_supercap_fresh_1V.txt", "biologic_supercap_aged_ocv.txt"
    *fresh, aged = (spectrum_in(next(data.rglob(name))) for name in names)
    (run,) = read_measurement(next(data.rglob("coin_fresh_5mV_s.txt"))).runs
    return [*fresh, MeasuredCurve.of(run.analyse(), "coin_fresh_5mV_s.txt")], aged


def rise_error(fit):
    """Of ΔZ′ = Z′(0.1 Hz) − Z′(100 Hz), relative."""
    order = fit.run.frequency_hz.argsort()
    model, measured = (
        np.diff(np.interp(np.log(BAND_HZ), np.log(fit.run.frequency_hz[order]), each.real[order]))[0]
        for each in (fit.model, fit.run.impedance)
    )
    return model / measured - 1

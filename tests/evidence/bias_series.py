"""ΔZ′ = Z′(0.1 Hz) − Z′(100 Hz) against a cell's voltage, over its value at 0.6 V."""

from functools import cache

import numpy as np

from slitpore import CARBON, Pore, electrolyte
from slitpore.app.files.spectra import read_spectra
from slitpore.cell import CellModel
from slitpore.electrode import YP50F, Cell, Electrode, PorousLayer

BAND_HZ = np.array([0.1, 100.0])
REFERENCE_V = 0.6
SLOWDOWN = 300


def measured(data):
    """The voltages of an Eaton 60 F cell's spectra, and the ratio at each."""
    rows = []
    for path in (data / "bias_series").glob("eaton_60F_*.csv"):
        (spectrum,) = read_spectra(path.read_bytes()).sweeps
        order = spectrum.frequency_hz.argsort()
        low, high = np.interp(
            np.log(BAND_HZ), np.log(spectrum.frequency_hz[order]), spectrum.impedance.real[order]
        )
        rows.append((spectrum.bias_v, low - high))
    voltages_v, rises_ohm = np.transpose(sorted(rows))
    return voltages_v, rises_ohm / np.interp(REFERENCE_V, voltages_v, rises_ohm)


def _coin_cell(crowding):
    """That of `slitpore cell`, less its separator and contacts, which cancel in ΔZ′."""
    side = Electrode(YP50F, 5, 3, 1, SLOWDOWN, PorousLayer(1.13, 100, 3.4), crowding)
    return Cell(side, side)


@cache
def _model():
    return CellModel.build(_coin_cell(0), Pore(electrolyte("teabf4-acn"), material=CARBON))


def modelled(voltages_v, crowding):
    model = _model().with_cell(_coin_cell(crowding))

    def rise_ohm(voltage_v):
        low, high = model.at_rest(voltage_v).impedance_ohm(BAND_HZ).real
        return low - high

    return np.array([rise_ohm(voltage_v) for voltage_v in voltages_v]) / rise_ohm(REFERENCE_V)

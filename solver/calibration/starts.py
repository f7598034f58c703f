"""Where the search starts, and what is assumed where the data are silent."""

from collections.abc import Sequence

import numpy as np

from ..cell.prediction import usual_film
from ..measured import Spectrum
from . import parameters as names
from .cells import Cells
from .parameters import Values
from .runs import MeasuredCurve

USUAL_SLOWDOWN, USUAL_SPREAD = 300.0, 1.0
_SPLITS = ((0.2, 0.5, 0.3, 1.0), (0.1, 0.1, 0.8, 0.5), (0.5, 0.3, 0.2, 1.8))
"""The shares of the arc, the film and the pores in the resistance past the series one, and the spread."""
_UNSEEN_SHARE = 0.01
"""Of a step's duration: the RC time that is guessed for a curve without an ESR."""
_LEAK_SHARE, _LEAK_V = 0.03, 0.5
"""A first leak, as a part of the smallest current, and its voltage scale."""


def assumed(cells: Cells, mass_mg: float) -> Values:
    liquid = cells.base.pore.liquid
    return {
        names.FILM: usual_film(mass_mg, cells.area_cm2).resistance_ohm(liquid),
        names.SLOWING: USUAL_SLOWDOWN,
        names.SPREAD: USUAL_SPREAD,
        names.CROWDED: cells.base.cell.positive.crowding,
        names.SLOPE: cells.own_slope_f_m2_v,
    }


def _sized(cells: Cells, farads: float, series_ohm: float, film_ohm: float, pores_ohm: float) -> Values:
    """A cell with about this capacitance and these resistances at low frequency."""
    unit = assumed(cells, 1.0) | {names.MASS: 1.0, names.SERIES: series_ohm}
    circuit = cells.circuit(unit, cells.zero_v)
    mass_mg = farads * sum(1 / (side.area_m2 * side.carbon.mean_capacitance_f_m2) for side in circuit.sides)
    own_pores_ohm = sum(side.rough_pores_ohm for side in circuit.sides) / mass_mg
    return _within_limits(
        unit
        | {
            names.MASS: mass_mg,
            names.FILM: 3 * film_ohm / len(circuit.sides),
            names.SLOWING: USUAL_SLOWDOWN * pores_ohm / own_pores_ohm,
        }
    )


def _within_limits(values: Values) -> Values:
    return {name: names.PARAMETERS[name].clip(value) for name, value in values.items()}


def from_spectrum(cells: Cells, spectrum: Spectrum) -> list[Values]:
    """Several, since the arc, the film and the pores can each take the others' place."""
    order = spectrum.frequency_hz.argsort()
    omega, impedance = 2 * np.pi * spectrum.frequency_hz[order], spectrum.impedance[order]
    series_ohm = float(np.abs(impedance).min())
    is_resistive = -impedance.imag < impedance.real
    rest_ohm = max(float(impedance.real[is_resistive.argmax()]) - series_ohm, 0.1 * series_ohm)
    farads = float(1 / (omega[0] * max(-impedance[0].imag, 1e-3 * abs(impedance[0]))))
    leads_h = max(float(impedance[-1].imag), 0.01 * series_ohm) / omega[-1]
    return [
        _within_limits(
            _sized(cells, farads, 0.9 * series_ohm, film * rest_ohm, pores * rest_ohm * np.exp(-(spread**2)))
            | {names.SPREAD: spread, names.LEADS: leads_h}
            | dict(zip(names.ARC, (arc * rest_ohm, min(10 / omega[-1], 1e-3), 0.8), strict=True))
        )
        for arc, film, pores, spread in _SPLITS
    ]


def from_curves(cells: Cells, curves: Sequence[MeasuredCurve]) -> Values:
    farads = max(curve.capacitance_f for curve in curves)
    measured = [curve.resistance_ohm for curve in curves if curve.resistance_ohm]
    ohms = min(measured or [_UNSEEN_SHARE * -curve.times_s[0] / farads for curve in curves])
    return _sized(cells, farads, 0.6 * ohms, 0.2 * ohms, 0.2 * ohms)


def leak(cells: Cells, spectra: Sequence[Spectrum], curves: Sequence[MeasuredCurve]) -> Values:
    currents_a = [float(np.abs(curve.current_a).mean()) for curve in curves]
    currents_a = currents_a or [cells.top_v / float(np.abs(each.impedance).max()) for each in spectra]
    return _within_limits({names.LEAK_CURRENT: _LEAK_SHARE * min(currents_a), names.LEAK_VOLTAGE: _LEAK_V})

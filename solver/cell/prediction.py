"""From a fitted spectrum to a cell, and that cell through the protocol of a measured curve.

The fit gives the cell's size and its resistances. The wall and the liquid give its dependence on voltage.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..electrode.cell import Cell, CellState
from ..electrode.electrode import MASS_MG, SLOWDOWN, Electrode
from ..electrode.film import AREA_CM2, THICKNESS_UM, PorousLayer
from ..electrode.film import MACMULLIN as MACMULLIN_RANGE
from ..electrode.sizes import PoreSizes
from ..errors import InputError
from ..liquid import Liquid
from ..measured import Analysis, CellFit, Record, analyse
from ..support.arrays import Real
from .model import CellModel
from .protocol import Current, Leg, sweep

LENGTH_UM, MACMULLIN, FILM_MG_CM3, USUAL_THICKNESS_UM = 3.0, 3.4, 440.0, 100.0
"""Assumed. A spectrum shows only products of these with the slow-down and the film's shape."""
CYCLES_TO_SETTLE = 3
"""A prediction runs up to so many of the measured cycles, and is compared with the last of them."""

_CORNER_TOLERANCE = 0.01
"""Of a signal's range: a corner that stands out less is noise."""
_MOST_STEPS = 60
_HOLD_SHARE = 0.05
"""Of the range of voltage or current: a step that moves less is a hold or a rest."""
_REST_DRIFT = 1e-3
"""Of the range of voltage. At rest the voltage relaxes by more than this, and in a hold by less."""
_LEAST_TOP_V = 0.05
"""A curve that stays below this is taken as one electrode's potential against a reference."""


def unit_cell(sizes: PoreSizes) -> Cell:
    """Two bare electrodes of 1 mg, whose state `fitted_cell` scales."""
    side = Electrode(sizes, 1.0, LENGTH_UM)
    return Cell(side, side)


def usual_film(mass_mg: float, area_cm2: float | None = None) -> PorousLayer:
    """Of the usual density and MacMullin number. Without an area, it has the usual thickness."""
    volume_cm3 = mass_mg / FILM_MG_CM3
    if area_cm2:
        return PorousLayer(area_cm2, THICKNESS_UM.clip(1e4 * volume_cm3 / area_cm2), MACMULLIN)
    return PorousLayer(AREA_CM2.clip(1e4 * volume_cm3 / USUAL_THICKNESS_UM), USUAL_THICKNESS_UM, MACMULLIN)


def film_of_resistance(
    mass_mg: float, film_ohm: float, liquid: Liquid, area_cm2: float | None = None
) -> PorousLayer:
    """The usual film with this resistance: by its shape or, with an area, by its MacMullin number."""
    usual = usual_film(mass_mg, area_cm2)
    ratio = film_ohm / usual.resistance_ohm(liquid)
    if not ratio:
        return replace(usual, thickness_um=0)
    if area_cm2:
        shaped = replace(usual, macmullin=MACMULLIN_RANGE.clip(ratio * MACMULLIN))
    else:  # at a fixed volume, R grows as thickness²
        shaped = replace(usual, area_cm2=AREA_CM2.clip(usual.area_cm2 / math.sqrt(ratio)))
    thickness_um = shaped.thickness_um * film_ohm / shaped.resistance_ohm(liquid)
    return replace(shaped, thickness_um=THICKNESS_UM.clip(thickness_um))


def fitted_cell(fit: CellFit, unit: CellState) -> Cell:
    """The symmetric cell with the fit's spectrum.

    `unit` is the state of `unit_cell` at the spectrum's voltage.
    """
    if fit.spectrum.unit != "Ω":
        raise InputError(
            f"The spectrum is in {fit.spectrum.unit}. A prediction needs that of a whole cell, in Ω."
        )
    found = {name: parameter.value for name, parameter in fit.parameters.items()}
    mass_mg = MASS_MG.check(found["capacitance_f"] / unit.capacitance_f)
    responses = unit.positive.response, unit.negative.response
    own_tau_s = math.exp(np.mean([each.weights @ np.log(each.time_constants_s) for each in responses]))
    side = replace(
        unit.cell.positive,
        mass_mg=mass_mg,
        length_spread=found.get("length_spread", 0.0),
        slowdown=SLOWDOWN.clip(found.get("pore_tau_s", 0.0) / own_tau_s),
        film=film_of_resistance(mass_mg, found.get("film_resistance_ohm", 0.0) / 2, unit.liquid),
    )
    return Cell(
        side, side, contact_ohm=found["series_resistance_ohm"] + found.get("contact_resistance_ohm", 0.0)
    )


class ProtocolStep(NamedTuple):
    """A part of a measured protocol. Without a current, the voltage ramps or is held."""

    from_v: float
    to_v: float
    duration_s: float
    current_a: float | None

    @property
    def leg(self) -> Leg:
        if self.current_a is None:
            return sweep(self.from_v, self.to_v, self.duration_s)
        return Current(self.current_a, self.to_v) if self.current_a else Current(0.0, None, self.duration_s)


def _corners(times_s: Real, signal: Real) -> list[int]:
    """The rows between which the signal is straight, by Ramer, Douglas and Peucker's method."""
    rows = [0, len(signal) - 1]
    while len(rows) <= _MOST_STEPS:
        misfits = np.abs(signal - np.interp(times_s, times_s[rows], signal[rows]))
        if misfits.max() <= _CORNER_TOLERANCE * np.ptp(signal):
            break
        rows = sorted({*rows, int(misfits.argmax())})
    return rows


def _current_step(times_s: Real, voltage_v: Real, current_a: Real, rows: slice) -> ProtocolStep:
    """These rows as a constant current, a rest at open circuit, or a voltage hold."""
    own_v, amperes = voltage_v[rows], float(np.median(current_a[rows][1:]))
    step = ProtocolStep(float(own_v[0]), float(own_v[-1]), float(np.ptp(times_s[rows])), amperes)
    if np.sign(amperes) * (own_v[-1] - own_v[1]) > _HOLD_SHARE * np.ptp(voltage_v):
        return step
    no_current = abs(amperes) < _HOLD_SHARE * np.abs(current_a).max()
    if no_current and abs(own_v[-1] - own_v[0]) > _REST_DRIFT * np.ptp(voltage_v):
        return step._replace(current_a=0.0)
    return step._replace(from_v=step.to_v, current_a=None)


def require_cycles(analysis: Analysis) -> Analysis:
    if not analysis.cycles:
        raise InputError(" ".join(["The curve has no whole cycle.", *analysis.notes]))
    return analysis


def protocol_of(analysis: Analysis) -> list[ProtocolStep]:
    """What was done to the cell, from the start of the record to the end of the cycle that is compared."""
    record, rows = analysis.record, slice(require_cycles(analysis).cycles[:CYCLES_TO_SETTLE][-1].rows.stop)
    assert record.times_s is not None and record.current_a is not None
    times_s, voltage_v, current_a = record.times_s[rows], record.voltage_v[rows], record.current_a[rows]
    if analysis.technique == "voltammetry":
        corners = _corners(times_s, voltage_v)
        steps = [
            ProtocolStep(
                float(voltage_v[start]), float(voltage_v[end]), float(times_s[end] - times_s[start]), None
            )
            for start, end in pairwise(corners)
        ]
    else:
        corners = _corners(times_s, np.cumsum(current_a * np.diff(times_s, prepend=times_s[0])))
        steps = [
            _current_step(times_s, voltage_v, current_a, slice(start, end + 1))
            for start, end in pairwise(corners)
        ]
    return [step for step in steps if step.duration_s > 0]


def require_two_electrodes(steps: Sequence[ProtocolStep]) -> None:
    if max(max(step.from_v, step.to_v) for step in steps) < _LEAST_TOP_V:
        raise InputError(
            "The voltage never rises above zero, so this is not the curve of a two-electrode cell."
        )


def follow(model: CellModel, steps: Sequence[ProtocolStep]) -> Analysis:
    """The model's curve under a protocol, from rest, analysed as a measured one is."""
    require_two_electrodes(steps)
    voltages_v = np.array([(step.from_v, step.to_v) for step in steps])
    start_v = max(float(voltages_v[0, 0]), 0.0)
    furthest_v = max(float(voltages_v.flat[np.abs(voltages_v - start_v).argmax()]), 0.0)
    run = model.run([step.leg for step in steps], start_v, furthest_v)
    return require_cycles(analyse(Record(run.times_s, run.voltage_v, run.current_a)))


def predict(model: CellModel, measured: Analysis) -> Analysis:
    """The model under the protocol of a measured curve.

    Its last cycle matches the measured one of that number.
    """
    return follow(model, protocol_of(measured))

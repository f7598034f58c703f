"""Fits a whole cell to its spectrum, with no mass, liquid or starting values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ...errors import InputError
from ...support import limits
from ...support.arrays import Complex, Real
from . import doubts
from .arc_bounds import KEPT_IN_VIEW, hides_series_resistance, highest_capacitive_rad_s
from .cell_circuit import CAPACITANCE, EXTRAS, LAG, LEADS, LEAKAGE, LOSS, PARAMETERS, PORE_TAU, CellCircuit
from .cell_search import Parts, select
from .estimates import Estimates, Parameter
from .residuals import rms
from .spectrum import Spectrum

NAMES = (*list(PARAMETERS)[:PORE_TAU], "pore_resistance_ohm", *list(PARAMETERS)[PORE_TAU:])
"""All that a fit may report, in order."""
_ADVICE = (
    "The cell may have drifted, or have a reaction or a second arc: try a narrower range of frequencies."
)


@dataclass(frozen=True, eq=False)
class CellFit:
    """The fit of a whole cell."""

    spectrum: Spectrum
    parameters: Mapping[str, Parameter]
    """Of the whole cell. Those of a part that is left out are absent."""
    residuals: Complex
    """(Z_fit − Z) / |Z| at each point of the spectrum."""
    notes: tuple[str, ...]
    """Plain sentences: the warnings, the parts left out, and parameters that are in doubt."""
    warnings: tuple[str, ...]
    """Those of the notes that put the whole fit, or its capacitance, in doubt."""
    _point: Real

    @property
    def rms_relative_error(self) -> float:
        return rms(self.residuals)

    def impedance(self, frequency_hz: ArrayLike) -> Complex:
        """Z_fit, in the spectrum's unit."""
        frequency_hz = limits.FREQUENCY_HZ.check_all(frequency_hz)
        tau_s = math.exp(self._point[PORE_TAU])
        circuit = CellCircuit(frequency_hz.ravel(), (tau_s, tau_s))
        return circuit.impedance(self._point).reshape(frequency_hz.shape)


def fit_cell(spectrum: Spectrum, *, fixed: Mapping[str, float] | None = None) -> CellFit:
    """Minimises Σ |Z_fit − Z|² / |Z|², with only those extras that the data support.

    Fixing a parameter keeps its part in the model, unless the value leaves it out, as a resistance of 0 does.
    """
    held = {}
    for given, value in (fixed or {}).items():
        name = limits.one_of("Parameter", given, PARAMETERS)
        held[name] = PARAMETERS[name].check(value)
    allowed, required = _parts(held)
    spectrum.require_points(len(PARAMETERS) // 2 + 2, "A fit")
    if not (spectrum.impedance.imag > 0).any():  # leads that never show tell nothing of their loss
        allowed -= {LOSS, LAG} - required

    parts, estimates = select(spectrum, held, allowed, required, 2 * math.pi * spectrum.frequency_hz.max())
    remarks = []
    if hides_series_resistance(estimates):
        parts, estimates = select(spectrum, held, allowed, required, highest_capacitive_rad_s(spectrum))
        remarks.append(KEPT_IN_VIEW)
    implied = {LOSS, LAG} if LEADS not in parts else set()
    if unsupported := [part for part in EXTRAS if part in allowed - parts - implied]:
        remarks.append(f"Left out, as the data do not call for them: {', '.join(unsupported)}.")

    parameters, residuals = _parameters(estimates, parts), estimates.residuals
    warnings = (
        *doubts.not_capacitive(spectrum, has_leak=LEAKAGE in parts),
        *doubts.poor_fit(spectrum, residuals, _ADVICE),
        *doubts.beyond_band(spectrum, parameters["capacitance_f"]),
    )
    fitted = [parameter for name, parameter in parameters.items() if name in PARAMETERS]
    notes = (*warnings, *remarks, *doubts.about_parameters(spectrum, residuals, fitted))
    return CellFit(spectrum, parameters, residuals, notes, warnings, estimates.point)


def _parts(held: Mapping[str, float]) -> tuple[Parts, Parts]:
    """The extras that the held values allow, and those that they require."""
    switches = {part: next(iter(values.items())) for part, values in EXTRAS.items()}
    off = {part for part, (name, value) in switches.items() if held.get(name) == value}
    required = {part for part in EXTRAS.keys() - off if held.keys() & EXTRAS[part].keys()}
    if required & {LOSS, LAG}:
        required.add(LEADS)
    idle = [name for part in off for name in list(EXTRAS[part])[1:]]
    if LEADS in off:
        idle += [name for part in required & {LOSS, LAG} for name in EXTRAS[part]]
        off |= {LOSS, LAG}
    for name in sorted(held.keys() & idle):
        raise InputError(f"{PARAMETERS[name].field} cannot be fixed while its part of the model is off.")
    return frozenset(EXTRAS.keys() - off), frozenset(required)


def _parameters(estimates: Estimates, parts: Parts) -> dict[str, Parameter]:
    absent = {name for part in EXTRAS.keys() - parts for name in EXTRAS[part]}
    found = {name: estimates.parameter(name) for name in PARAMETERS if name not in absent}
    found["pore_resistance_ohm"] = estimates.product(
        "Pore resistance", "Ω", 1, {PORE_TAU: 1, CAPACITANCE: -1}
    )
    if LOSS in parts:
        found["inductance_h"] = replace(found["inductance_h"], unit=f"{found['inductance_h'].unit} s^(β−1)")
    return {name: found[name] for name in NAMES if name in found}

"""Fits a whole cell to its spectrum, with no mass, liquid or starting values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...support.arrays import Complex, Real
from . import doubts
from .arc_bounds import KEPT_IN_VIEW, hides_series_resistance, highest_capacitive_rad_s
from .cell_circuit import CAPACITANCE, EXTRAS, LAG, LEADS, LEAKAGE, LOSS, PARAMETERS, PORE_TAU, CellCircuit
from .cell_search import Parts, select
from .estimates import Estimates, Parameter
from .fitted import FittedCurve, checked_fixed, part_is_off
from .spectrum import Spectrum

NAMES = (*list(PARAMETERS)[:PORE_TAU], "pore_resistance_ohm", *list(PARAMETERS)[PORE_TAU:])
"""All that a fit may report, in order."""
_ADVICE = (
    "The cell may have drifted, or have a reaction or a second arc: try a narrower range of frequencies."
)


@dataclass(frozen=True, eq=False)
class CellFit(FittedCurve):
    r"""The fit of a whole cell to its spectrum, as `fit_cell` gives it.

    Attributes
    ----------
    spectrum : Spectrum
        The spectrum that was fitted.
    parameters : mapping of str to Parameter
        Of the whole cell, by the names that `fit_cell` lists. Those of a part that is left out are absent.
        Each has a `label`, a `value`, a `unit`, a `standard_error` and a `status`, as in a `Fit`.
    residuals : ndarray of complex
        :math:`(Z_\mathrm{fit} - Z)/|Z|` at each point of the spectrum.
    notes : tuple of str
        Plain sentences: the warnings, the parts left out, and parameters that are in doubt.
    warnings : tuple of str
        Those of the notes that put the whole fit, or its capacitance, in doubt.
    """

    spectrum: Spectrum
    parameters: Mapping[str, Parameter]
    residuals: Complex
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _point: Real

    def _impedance(self, frequency_hz: Real) -> Complex:
        tau_s = math.exp(self._point[PORE_TAU])
        return CellCircuit(frequency_hz, (tau_s, tau_s)).impedance(self._point)


def fit_cell(spectrum: Spectrum, *, fixed: Mapping[str, float] | None = None) -> CellFit:
    r"""A whole cell's circuit, fitted to its spectrum with no mass, liquid or starting values.

    The leads, the arc, the film, the spread of lengths and the leak are kept only if the data support them.

    Parameters
    ----------
    spectrum : Spectrum
        With 8 to 5,000 frequencies.
    fixed : mapping of str to float, optional
        Parameters to hold, by the names below. Holding one keeps its part in the model, but holding
        :math:`R_f`, :math:`\sigma`, :math:`L` or :math:`R_c` at 0 leaves that part out.

    Returns
    -------
    CellFit
        The parameters and the residuals.

    Raises
    ------
    InputError
        If there are too few or too many frequencies, or a fixed parameter is not known, is out of range or
        belongs to a part that is off.

    Notes
    -----
    The fit minimises :math:`\sum |Z_\mathrm{fit} - Z|^2/|Z|^2`, with

    .. math::

        Z_\mathrm{fit} = R + L (i\omega)^\beta + \frac{R_c}{1 + (i\omega\tau_c)^\alpha}
        + R_f \frac{\coth s}{s}, \qquad s = \sqrt{R_f Y}.

    :math:`Y` is the admittance of a leak, and of de Levie's pores with log-normal lengths. The parameters
    are:

    - ``capacitance_f``: :math:`C`, the pores' limit at low frequency.
    - ``series_resistance_ohm``: :math:`R`.
    - ``film_resistance_ohm``: :math:`R_f`, of the liquid between the grains.
    - ``pore_tau_s``, ``pore_resistance_ohm``: :math:`\tau` and :math:`\tau/C` of the median length. Only the
      first can be held.
    - ``length_spread``: :math:`\sigma`, the standard deviation of ln(length), from 0 to 3.
    - ``inductance_h``, ``inductance_exponent``: the leads' :math:`L`, and :math:`\beta` from 0.7 to 1. Beside
      an exponent, the unit of :math:`L` is :math:`\mathrm{H\,s}^{\beta - 1}`.
    - ``inductance_tau_s``: :math:`\tau_L`. The leads' term is divided by :math:`1 + i\omega\tau_L` if it is
      positive, and multiplied by :math:`1 - i\omega\tau_L` if it is negative.
    - ``contact_resistance_ohm``, ``contact_tau_s``, ``contact_exponent``: the arc's :math:`R_c`,
      :math:`\tau_c`, and :math:`\alpha` from 0.5 to 1.
    - ``leak_resistance_ohm``: the leak across the pores.
    """
    held = checked_fixed(fixed or {}, PARAMETERS)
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
    warnings = doubts.about_fit(spectrum, residuals, parameters["capacitance_f"], _ADVICE, LEAKAGE in parts)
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
    if refused := held.keys() & idle:
        raise part_is_off(PARAMETERS[min(refused)])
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

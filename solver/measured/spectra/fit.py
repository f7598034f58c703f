"""Fits the area and length of given pores to a spectrum, and de Levie's element beside them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ...errors import InputError
from ...response import Response
from ...support import limits
from ...support.arrays import Complex, Real
from . import doubts
from .arc_bounds import estimate_with_arc_in_bounds
from .circuit import AREA, LENGTH, PARAMETERS, Circuit, Pores
from .estimates import NOISE_FLOOR, Parameter
from .objective import Bounds
from .residuals import correlation, independent_values, percent, rms
from .spectrum import Spectrum

_NO_ARC = {"contact_resistance_ohm": 0.0, "contact_tau_s": 1.0, "contact_exponent": 1.0}
_NO_SPREAD = {"length_spread": 0.0}
_PORE_ONLY = ("area_m2", "length_um")
_DECISIVE_EVIDENCE = 10
"""A difference in Akaike's criterion (AIC) at which, by convention, the worse model has no support."""


@dataclass(frozen=True, eq=False)
class CircuitFit:
    """One model's best fit."""

    parameters: Mapping[str, Parameter]
    residuals: Complex
    """(Z_fit − Z) / |Z| at each point of the spectrum."""
    _pores: Pores
    _point: Real

    @property
    def rms_relative_error(self) -> float:
        return rms(self.residuals)

    def impedance(self, frequency_hz: ArrayLike) -> Complex:
        """Z_fit, in the spectrum's unit."""
        frequency_hz = limits.FREQUENCY_HZ.check_all(frequency_hz)
        return Circuit(self._pores, frequency_hz.ravel()).impedance(self._point).reshape(frequency_hz.shape)


@dataclass(frozen=True, eq=False)
class Fit(CircuitFit):
    """The fit of the pores."""

    spectrum: Spectrum
    de_levie: CircuitFit
    distinguishable: bool
    """Whether the data tell the pores from de Levie's element."""
    comparison: str
    notes: tuple[str, ...]
    """Plain sentences: a spectrum that the model does not suit, and parameters that are in doubt."""
    warnings: tuple[str, ...]
    """Those of the notes that put the whole fit in doubt."""


def parameter_names(contact_arc: bool = True, length_spread: bool = True) -> list[str]:
    off = ({} if contact_arc else _NO_ARC) | ({} if length_spread else _NO_SPREAD)
    return [name for name in PARAMETERS if name not in off]


def fit_spectrum(
    spectrum: Spectrum,
    response: Response,
    *,
    symmetric_cell: bool = False,
    contact_arc: bool = True,
    length_spread: bool = True,
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Minimises Σ |Z_fit − Z|² / |Z|². The response gives the pores' modes; its own length plays no part.

    A symmetric cell is two equal electrodes in series, and the area is that of one.
    """
    if not response.capacitance_f_m2:
        raise InputError("No ion enters these pores, so there is nothing to fit: choose wider ones.")
    names = parameter_names(contact_arc, length_spread)
    off = {name: value for name, value in (_NO_ARC | _NO_SPREAD).items() if name not in names}
    held = _checked(fixed or {}, names) | off
    spectrum.require_points(len(names) // 2 + 2, "A fit")

    pores = Pores.of(response, electrodes=2 if symmetric_cell else 1)
    estimates, narrowed, remarks = estimate_with_arc_in_bounds(spectrum, pores, held, {})
    parameters = {name: estimates.parameter(name) for name in names}
    parameters["capacitance_f"] = estimates.product("Capacitance", "F", pores.capacitance_f_m2, {AREA: 1})

    shared = {name: value for name, value in held.items() if name not in _PORE_ONLY}
    de_levie = _fit_de_levie(spectrum, pores, names, shared, narrowed)
    residuals = estimates.residuals
    fewer_free = len(held) - len(shared)
    distinguishable, comparison = _compare(spectrum, residuals, de_levie.residuals, fewer_free)
    if fewer_free:
        comparison += " The element was free where the pores' area or length is fixed."
    warnings = (
        *doubts.not_capacitive(spectrum),
        *doubts.poor_fit(spectrum, residuals, doubts.likely_cause(spectrum, residuals)),
        *doubts.beyond_band(spectrum, parameters["capacitance_f"]),
    )
    notes = (
        *warnings,
        *remarks,
        *doubts.about_parameters(spectrum, residuals, [parameters[name] for name in names]),
    )
    return Fit(
        parameters,
        residuals,
        pores,
        estimates.point,
        spectrum,
        de_levie,
        distinguishable,
        comparison,
        notes,
        warnings,
    )


def _fit_de_levie(
    spectrum: Spectrum, pores: Pores, names: list[str], fixed: Mapping[str, float], narrowed: Bounds
) -> CircuitFit:
    """The same circuit with a single mode, reported as a resistance, a time constant and a capacitance."""
    element = pores.de_levie()
    found, _, _ = estimate_with_arc_in_bounds(spectrum, element, fixed, narrowed)
    resistance_ohm_m2 = pores.tau_s / pores.capacitance_f_m2
    parameters = {
        "pore_resistance_ohm": found.product(
            "Pore resistance", "Ω", resistance_ohm_m2, {AREA: -1, LENGTH: 2}
        ),
        "pore_tau_s": found.product("Pore time constant", "s", pores.tau_s, {LENGTH: 2}),
        **{name: found.parameter(name) for name in names if name not in _PORE_ONLY},
        "capacitance_f": found.product("Capacitance", "F", pores.capacitance_f_m2, {AREA: 1}),
    }
    return CircuitFit(parameters, found.residuals, element, found.point)


def _checked(fixed: Mapping[str, float], names: list[str]) -> dict[str, float]:
    checked = {}
    for given, value in fixed.items():
        name = limits.one_of("Parameter", given, PARAMETERS)
        if name not in names:
            raise InputError(f"{PARAMETERS[name].field} cannot be fixed while its part of the model is off.")
        checked[name] = PARAMETERS[name].check(value)
    return checked


def _compare(spectrum: Spectrum, pore_model: Complex, de_levie: Complex, fewer_free: int) -> tuple[bool, str]:
    """Whether the AIC tells the two models apart, and a sentence that says so.

    It uses the effective sample size. The pore model has `fewer_free` fewer free parameters.
    """
    independent = independent_values(len(spectrum), correlation(spectrum, min(pore_model, de_levie, key=rms)))
    ratio = math.hypot(rms(de_levie), NOISE_FLOOR) / math.hypot(rms(pore_model), NOISE_FLOOR)
    evidence = 2 * independent * math.log(ratio) + 2 * fewer_free
    errors = f"{percent(rms(pore_model))} RMS against {percent(rms(de_levie))}"
    if abs(evidence) < _DECISIVE_EVIDENCE:
        return False, f"These data cannot tell the pore model from de Levie's element ({errors})."
    if evidence < 0:
        return True, f"The pore model fits these data clearly worse than de Levie's element ({errors})."
    return True, (
        f"The pore model fits these data clearly better than de Levie's element ({errors}). That shows "
        "more than one time constant, not that the pore width is right."
    )

"""Fits the area and length of given pores to a spectrum, and de Levie's element beside them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import InputError
from ...response import Response
from ...support.arrays import Complex, Real
from . import doubts
from .arc_bounds import estimate_with_arc_in_bounds
from .circuit import AREA, LENGTH, NO_ARC, NO_SPREAD, PARAMETERS, PoreCircuit, Pores
from .estimates import NOISE_FLOOR, Parameter
from .fitted import FittedCurve, checked_fixed
from .objective import Bounds
from .residuals import correlation, independent_values, percent, rms
from .spectrum import Spectrum

_PORE_ONLY = ("area_m2", "length_um")
_DECISIVE_EVIDENCE = 10
"""A difference in Akaike's criterion (AIC) at which, by convention, the worse model has no support."""


@dataclass(frozen=True, eq=False)
class CircuitFit(FittedCurve):
    r"""One model's best fit to a spectrum.

    Attributes
    ----------
    parameters : mapping of str to Parameter
        By name.
    residuals : ndarray of complex
        :math:`(Z_\mathrm{fit} - Z)/|Z|` at each point of the spectrum.
    """

    parameters: Mapping[str, Parameter]
    residuals: Complex
    _pores: Pores
    _point: Real

    def _impedance(self, frequency_hz: Real) -> Complex:
        return PoreCircuit(self._pores, frequency_hz).impedance(self._point)


@dataclass(frozen=True, eq=False)
class Fit(CircuitFit):
    r"""The fit of given pores to a spectrum, as `fit_spectrum` gives it.

    Attributes
    ----------
    parameters : mapping of str to Parameter
        By the names that `fit_spectrum` lists. Each has a `label`, a `value`, a `unit`, a `standard_error` or
        None, and a `status`. The unit is per area if the spectrum is. The status is one of these:

        - "fitted": the standard error is less than half the value.
        - "not determined": it is not, or the parameter has no effect.
        - "at bound": the best value is at an end of its range, and has no standard error.
        - "fixed": it was held.
    residuals : ndarray of complex
        :math:`(Z_\mathrm{fit} - Z)/|Z|` at each point of the spectrum.
    spectrum : Spectrum
        The spectrum that was fitted.
    de_levie : CircuitFit
        The same circuit fitted with de Levie's element in place of the pores. It has `residuals`,
        `rms_relative_error`, `impedance` and `parameters`, where ``pore_resistance_ohm`` and ``pore_tau_s``
        replace the area and the length.
    distinguishable : bool
        Whether the data tell the pores from de Levie's element: Akaike's criterion differs by 10 or more.
    comparison : str
        That comparison in words.
    notes : tuple of str
        Plain sentences: a spectrum that the model does not suit, and parameters that are in doubt.
    warnings : tuple of str
        Those of the notes that put the whole fit in doubt.
    """

    spectrum: Spectrum
    de_levie: CircuitFit
    distinguishable: bool
    comparison: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def fit_spectrum(
    spectrum: Spectrum,
    response: Response,
    *,
    symmetric_cell: bool = False,
    contact_arc: bool = True,
    length_spread: bool = True,
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    r"""The effective area and length of given pores, fitted to a spectrum with no starting values.

    Parameters
    ----------
    spectrum : Spectrum
        With 6 to 5,000 frequencies, or from 4 with parts of the model off.
    response : Response
        The pores' modes; its own length plays no part. For a distribution, pass an electrode state's
        ``filling.response()``.
    symmetric_cell : bool, default False
        Whether the spectrum is of two equal electrodes in series. The area is then that of one.
    contact_arc : bool, default True
        Whether the model has a contact arc.
    length_spread : bool, default True
        Whether the pores' lengths are spread. Otherwise all are equally long.
    fixed : mapping of str to float, optional
        Parameters to hold, by the names below, such as ``{"inductance_h": 0}``.

    Returns
    -------
    Fit
        The parameters and the residuals, beside those of de Levie's element.

    Raises
    ------
    InputError
        If no ion enters the pores, there are too few or too many frequencies, or a fixed parameter is not
        known, is out of range or belongs to a part that is off.

    Notes
    -----
    The fit minimises :math:`\sum |Z_\mathrm{fit} - Z|^2/|Z|^2`, with

    .. math::

        Z_\mathrm{fit} = R + i\omega L + \frac{R_c}{1 + (i\omega\tau_c)^\alpha}
        + \frac{n Z_\mathrm{pores}(H, \sigma)}{A},

    where :math:`n` is 2 for a symmetric cell and otherwise 1. The parameters are:

    - ``area_m2``: :math:`A`, the slit area of one electrode, which is half its wall area.
    - ``length_um``: :math:`H`, the median pore length by area, from 0.01 to 10,000 µm.
    - ``length_spread``: :math:`\sigma`, the standard deviation of ln(length), from 0 to 3.
    - ``series_resistance_ohm``, ``inductance_h``: :math:`R` and :math:`L` of the whole cell, from 0.
    - ``contact_resistance_ohm``, ``contact_tau_s``: :math:`R_c`, the arc's width, and :math:`\tau_c`, which
      is sought from :math:`0.01/\omega_\mathrm{max}` to :math:`1/\omega_\mathrm{min}`.
    - ``contact_exponent``: :math:`\alpha`, from 0.2 to 1, where 1 is a semicircle.
    - ``capacitance_f``: it follows from the area, and cannot be held.
    """
    if not response.capacitance_f_m2:
        raise InputError("No ion enters these pores, so there is nothing to fit: choose wider ones.")
    off = ({} if contact_arc else NO_ARC) | ({} if length_spread else NO_SPREAD)
    names = [name for name in PARAMETERS if name not in off]
    held = checked_fixed(fixed or {}, PARAMETERS, off) | off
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
    advice = doubts.likely_cause(spectrum, residuals)
    warnings = doubts.about_fit(spectrum, residuals, parameters["capacitance_f"], advice)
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

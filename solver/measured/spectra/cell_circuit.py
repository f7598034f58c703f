"""A whole cell: Z = R + L(iω)^β + R_c / (1 + (iωτ_c)^α) + R_f coth(s)/s, with s = √(R_f Y).

Y is the admittance of a leak, and of de Levie's pores with a log-normal spread of lengths. The leads may also
have a time constant, with which their Z′ rises or droops as ω².
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...electrode.film import film_impedance_ohm
from ...length_spread import Lattice
from ...support.arrays import Complex, Real
from ...support.limits import Range
from . import circuit
from .arc_bounds import FLATTEST_ARC
from .circuit import ModeTable, arc_derivatives, unit_arc
from .objective import Coordinates

PARAMETERS = {
    "capacitance_f": Range("Capacitance", 1e-30, 1e30, "F"),
    "series_resistance_ohm": circuit.PARAMETERS["series_resistance_ohm"],
    "film_resistance_ohm": Range("Film resistance", 0, 1e18, "Ω"),
    "pore_tau_s": Range("Pore time constant", 1e-15, 1e15, "s"),
    "length_spread": circuit.PARAMETERS["length_spread"],
    "inductance_h": circuit.PARAMETERS["inductance_h"],
    "inductance_exponent": Range("Inductance exponent", 0.7, 1),
    "inductance_tau_s": Range("Leads' time constant", -1e9, 1e9, "s"),
    "contact_resistance_ohm": circuit.PARAMETERS["contact_resistance_ohm"],
    "contact_tau_s": circuit.PARAMETERS["contact_tau_s"],
    "contact_exponent": replace(circuit.PARAMETERS["contact_exponent"], low=FLATTEST_ARC),
    "leak_resistance_ohm": Range("Leak resistance", 1e-18, 1e30, "Ω"),
}
CAPACITANCE, SERIES, FILM, PORE_TAU, SPREAD, INDUCTANCE, LEAD_EXPONENT, LEAD_TAU = range(8)
CONTACT, CONTACT_TAU, CONTACT_EXPONENT, LEAK = range(8, len(PARAMETERS))
COORDINATES = Coordinates(
    PARAMETERS,
    logarithmic=[CAPACITANCE, PORE_TAU, CONTACT_TAU, LEAK],
    spread=SPREAD,
    amounts=[SERIES, FILM, INDUCTANCE, CONTACT],
    shapes={INDUCTANCE: [LEAD_EXPONENT, LEAD_TAU], CONTACT: [CONTACT_TAU, CONTACT_EXPONENT]},
)

LEADS, LOSS, LAG = "inductance", "loss exponent of the leads", "time constant of the leads"
ARC, GAPS, LENGTHS, LEAKAGE = "contact arc", "film beside the pores", "spread of lengths", "leak"
EXTRAS: Mapping[str, Mapping[str, float]] = {
    LEADS: {"inductance_h": 0},
    LOSS: {"inductance_exponent": 1},
    LAG: {"inductance_tau_s": 0},
    ARC: circuit.NO_ARC,
    GAPS: {"film_resistance_ohm": 0},
    LENGTHS: circuit.NO_SPREAD,
    LEAKAGE: {"leak_resistance_ohm": PARAMETERS["leak_resistance_ohm"].high},
}
"""The parameters of each optional part, at values that leave it out. The first of them does so alone."""

_ONE_MODE = Lattice.of(np.zeros(1), np.ones(1))
_THIN_FILM = 1e-6
"""Below this |R_f Y|, a film adds R_f/3 to the pores' impedance."""


@lru_cache(maxsize=8)  # a descent asks for Z, and then for its derivatives at the same point
def _modes(log_tau: float, variance: float) -> Lattice:
    return _ONE_MODE.stretched(log_tau / 2, math.sqrt(variance))


class CellCircuit:
    """A whole cell: Z and its derivatives at given frequencies, for a range of the pores' time constant."""

    def __init__(self, frequency_hz: Real, pore_tau_s: tuple[float, float]) -> None:
        self.i_omega = np.asarray(2j * np.pi * frequency_hz, dtype=complex)
        self._log_i_omega = np.log(self.i_omega)
        shortest, longest = np.log(pore_tau_s) / 2
        self._table = ModeTable(_ONE_MODE, (shortest, longest), frequency_hz)

    def pores(self, log_tau: float, variance: float) -> Complex:
        """The admittance of one farad."""
        return self._table.admittance(_modes(log_tau, variance))

    def leads(self, exponent: float, tau_s: float) -> Complex:
        """Of one henry. A positive τ is a resistance L/τ across it; a negative one is the inverse filter."""
        corner = 1 + self.i_omega * abs(tau_s)
        return np.asarray(np.exp(exponent * self._log_i_omega) * (1 / corner if tau_s > 0 else corner))

    def impedance(self, point: Real) -> Complex:
        leads = point[INDUCTANCE] * self.leads(point[LEAD_EXPONENT], point[LEAD_TAU])
        contact = point[CONTACT] * unit_arc(self.i_omega, point[CONTACT_TAU], point[CONTACT_EXPONENT])
        pores = math.exp(point[CAPACITANCE]) * self.pores(point[PORE_TAU], point[SPREAD])
        film = film_impedance_ohm(point[FILM], pores + math.exp(-point[LEAK]))
        return np.asarray(point[SERIES] + leads + contact + film)

    def jacobian(self, point: Real) -> Complex:
        """∂Z/∂coordinate, with shape (frequencies, parameters)."""
        modes = _modes(point[PORE_TAU], point[SPREAD])
        capacitance, leak = math.exp(point[CAPACITANCE]), math.exp(-point[LEAK])
        pores = capacitance * self._table.admittance(modes)
        by_film, by_admittance = _film_derivatives(point[FILM], pores + leak)
        by_modes = by_admittance * capacitance
        leads = self.leads(point[LEAD_EXPONENT], point[LEAD_TAU])
        arc, by_arc_tau, by_exponent = arc_derivatives(self.i_omega, *point[CONTACT : CONTACT_EXPONENT + 1])
        columns: Mapping[int, Complex] = {
            CAPACITANCE: by_admittance * pores,
            SERIES: np.ones_like(arc),
            FILM: by_film,
            PORE_TAU: by_modes * self._table.admittance(slope := modes.slope()),
            SPREAD: 2 * by_modes * self._table.admittance(slope.slope()),  # a blur obeys the heat equation
            INDUCTANCE: leads,
            LEAD_EXPONENT: point[INDUCTANCE] * leads * self._log_i_omega,
            LEAD_TAU: -point[INDUCTANCE] * leads * self.i_omega / (1 + self.i_omega * abs(point[LEAD_TAU])),
            CONTACT: arc,
            CONTACT_TAU: by_arc_tau,
            CONTACT_EXPONENT: by_exponent,
            LEAK: -by_admittance * leak,
        }
        return np.array(list(columns.values())).T


def _film_derivatives(film_ohm: float, admittance: Complex) -> tuple[Complex, Complex]:
    """∂Z/∂R_f and ∂Z/∂Y of Z = R_f coth(s)/s, from d(coth s)/ds = 1 − coth² s."""
    impedance = film_impedance_ohm(film_ohm, admittance)
    csch_term = admittance * impedance**2 - film_ohm  # R_f / sinh² s
    thick = np.abs(film_ohm * admittance) > _THIN_FILM
    by_film = np.where(thick, (impedance - csch_term) / (2 * film_ohm or 1), 1 / 3)
    return by_film, -(impedance + csch_term) / (2 * admittance)

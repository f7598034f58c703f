"""The circuit that is fitted: Z = R + iωL + R_c / (1 + (iωτ_c)^α) + Z_pores / A."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...length_spread import LENGTH_SPREAD, Lattice, unit_admittances
from ...response import Response
from ...support import limits
from ...support.arrays import Complex, Real
from ...support.limits import Range
from .objective import Coordinates

PARAMETERS = {
    "area_m2": Range("Effective area", 1e-30, 1e30, "m²"),
    "length_um": Range("Effective pore length", limits.LENGTH_UM.low, limits.LENGTH_UM.high, "µm"),
    "length_spread": LENGTH_SPREAD,
    "series_resistance_ohm": Range("Series resistance", 0, 1e18, "Ω"),
    "inductance_h": Range("Series inductance", 0, 1e18, "H"),
    "contact_resistance_ohm": Range("Contact resistance", 0, 1e18, "Ω"),
    "contact_tau_s": Range("Contact time constant", 1e-15, 1e9, "s"),
    "contact_exponent": Range("Contact exponent", 0.2, 1),
}
AREA, LENGTH, SPREAD, SERIES, INDUCTANCE, CONTACT, CONTACT_TAU, EXPONENT = range(len(PARAMETERS))
COORDINATES = Coordinates(
    PARAMETERS,
    logarithmic=[AREA, LENGTH, CONTACT_TAU],
    spread=SPREAD,
    amounts=[SERIES, INDUCTANCE, CONTACT],
    shapes={CONTACT: [CONTACT_TAU, EXPONENT]},
)
NO_ARC = {"contact_resistance_ohm": 0.0, "contact_tau_s": 1.0, "contact_exponent": 1.0}
NO_SPREAD = {"length_spread": 0.0}


def unit_arc(i_omega: Complex, log_tau: float, exponent: float) -> Complex:
    """A contact arc of one ohm: 1 / (1 + (iωτ)^α)."""
    return np.asarray(1 / (1 + np.exp(exponent * (np.log(i_omega) + log_tau))))


def arc_derivatives(
    i_omega: Complex, resistance_ohm: float, log_tau: float, exponent: float
) -> tuple[Complex, Complex, Complex]:
    """A contact arc's ∂Z by R_c, ln τ and α."""
    arc = unit_arc(i_omega, log_tau, exponent)
    bend = resistance_ohm * arc * (arc - 1)
    return arc, bend * exponent, bend * (np.log(i_omega) + log_tau)


class ModeTable:
    """The admittance per farad of modes at any length in a range.

    The hyperbolic functions are evaluated once.
    """

    def __init__(self, modes: Lattice, log_lengths: tuple[float, float], frequency_hz: Real) -> None:
        shortest, longest = (
            modes.stretched(log_length, LENGTH_SPREAD.high).slope().slope().slope()
            for log_length in log_lengths
        )
        self._first = shortest.first
        self._table = np.ascontiguousarray(
            unit_admittances(frequency_hz, shortest.first, longest.end).T
        ).view(float)

    def admittance(self, modes: Lattice) -> Complex:
        rows = self._table[modes.first - self._first : modes.end - self._first]
        return np.asarray(modes.weights @ rows).view(complex)


@dataclass(frozen=True, eq=False)
class Pores:
    """The modes of the electrodes, at a length of 1 µm."""

    modes: Lattice
    capacitance_f_m2: float
    tau_s: float

    @classmethod
    def of(cls, response: Response, electrodes: int) -> Pores:
        tau_s = response.time_constants_s / response.length_um**2
        modes = Lattice.of(np.log(tau_s), response.weights)
        return cls(modes, response.capacitance_f_m2 / electrodes, float(response.weights @ tau_s))

    def de_levie(self) -> Pores:
        """One mode, with the same limit at low frequency."""
        return Pores(Lattice.of(np.log([self.tau_s]), np.ones(1)), self.capacitance_f_m2, self.tau_s)


class PoreCircuit:
    """Given pores behind the leads and a contact arc: Z and its derivatives at given frequencies."""

    def __init__(self, pores: Pores, frequency_hz: Real) -> None:
        self.pores = pores
        self.i_omega = np.asarray(2j * np.pi * frequency_hz, dtype=complex)
        log_lengths = math.log(limits.LENGTH_UM.low), math.log(limits.LENGTH_UM.high)
        self._table = ModeTable(pores.modes, log_lengths, frequency_hz)

    def _admittance(self, modes: Lattice) -> Complex:
        return self.pores.capacitance_f_m2 * self._table.admittance(modes)

    def pore_impedance(self, log_length: float, variance: float) -> Complex:
        """Of one square metre."""
        return 1 / self._admittance(self.pores.modes.stretched(log_length, math.sqrt(variance)))

    def impedance(self, point: Real) -> Complex:
        leads = point[SERIES] + point[INDUCTANCE] * self.i_omega
        contact = point[CONTACT] * unit_arc(self.i_omega, point[CONTACT_TAU], point[EXPONENT])
        pores = self.pore_impedance(point[LENGTH], point[SPREAD]) * math.exp(-point[AREA])
        return np.asarray(leads + contact + pores)

    def jacobian(self, point: Real) -> Complex:
        """∂Z/∂coordinate, with shape (frequencies, parameters)."""
        modes = self.pores.modes.stretched(point[LENGTH], math.sqrt(point[SPREAD]))
        admittance = self._admittance(modes)
        pores = math.exp(-point[AREA]) / admittance
        arc, by_arc_tau, by_exponent = arc_derivatives(self.i_omega, *point[CONTACT : EXPONENT + 1])
        # The spread is a Gaussian convolution in ln τ, so its derivative by σ² is a second derivative.
        slope = modes.slope()
        columns: Mapping[int, Complex] = {
            AREA: -pores,
            LENGTH: -2 * pores * self._admittance(slope) / admittance,
            SPREAD: -2 * pores * self._admittance(slope.slope()) / admittance,
            SERIES: np.ones_like(arc),
            INDUCTANCE: self.i_omega,
            CONTACT: arc,
            CONTACT_TAU: by_arc_tau,
            EXPONENT: by_exponent,
        }
        return np.column_stack(list(columns.values()))

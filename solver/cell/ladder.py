"""A short RC ladder with the spectrum of a cell, for circuit simulators."""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..electrode.cell import CellState
from ..errors import InputError
from ..support import limits
from ..support.arrays import Complex, Real
from .quadrature import jacobi_matrix

TOLERANCE = 0.01
MOST_STAGES = 14
_POINTS_PER_DECADE = 12
_DECADES_BEYOND_BAND = 1.0
"""How far outside the band an element's corner frequency may lie."""


@dataclass(frozen=True, eq=False)
class Ladder:
    """An RC ladder with the spectrum of a cell, as `fit_ladder` gives it.

    From one terminal, each resistor leads to a node whose capacitor goes to the other terminal.

    Attributes
    ----------
    resistances_ohm : ndarray
        Each stage's resistor, in Ω.
    capacitances_f : ndarray
        Each stage's capacitor, in F.
    lowest_hz : float
        The low end of the band that was fitted, in Hz.
    highest_hz : float
        Its high end, in Hz.
    error : float
        The largest relative error of Z or of Re Z in that band.
    leak_s : float
        The leak's conductance for small signals, in S.
    leak_stage : int
        The stage, counted from 1, whose capacitor has the leak across it.
    inductance_h : float
        The inductance in series, in H.
    """

    resistances_ohm: Real
    capacitances_f: Real
    lowest_hz: float
    highest_hz: float
    error: float
    leak_s: float = 0.0
    leak_stage: int = 1
    inductance_h: float = 0.0

    def impedance_ohm(self, frequency_hz: ArrayLike) -> Complex:
        r"""The ladder's impedance.

        Parameters
        ----------
        frequency_hz : array_like
            From 10⁻⁶ to 10⁹ Hz.

        Returns
        -------
        ndarray of complex
            In Ω, with the shape of `frequency_hz`. Im Z < 0 is capacitive.

        Raises
        ------
        InputError
            If a frequency is out of range.

        Notes
        -----
        The leak's conductance adds to :math:`i\omega C_k` of its stage in

        .. math::

            Z = i\omega L + R_1 + \cfrac{1}{i\omega C_1 + \cfrac{1}{R_2 + \cfrac{1}{i\omega C_2 + \cdots}}}.
        """
        i_omega = 2j * np.pi * limits.FREQUENCY_HZ.check_all(frequency_hz)
        beyond_s = np.zeros_like(i_omega)
        for stage in range(len(self.capacitances_f), 0, -1):
            beyond_s = beyond_s + i_omega * self.capacitances_f[stage - 1]
            if stage == self.leak_stage:
                beyond_s = beyond_s + self.leak_s
            beyond_s = 1 / (self.resistances_ohm[stage - 1] + 1 / beyond_s)
        return np.asarray(1 / beyond_s + i_omega * self.inductance_h)


class _FosterFit:
    """Z = R + Σ w/(iω + λ), with one λ at zero. Given the rates λ, the rest is non-negative least squares."""

    def __init__(self, frequency_hz: Real, impedance_ohm: Complex) -> None:
        self._i_omega, self._impedance = 2j * np.pi * frequency_hz, impedance_ohm

    def solve(self, log_rates: Real) -> tuple[Real, Real]:
        """R and the w, and the relative errors of Re Z and of Im Z."""
        z, rates = self._impedance[:, None], np.append(0, np.exp(log_rates))
        terms = np.column_stack([np.ones(len(z)), 1 / (self._i_omega[:, None] + rates)])
        matrix = np.vstack([terms.real / z.real, terms.imag / np.abs(z)])
        target = np.append(np.ones(len(z)), z.imag / np.abs(z))
        norms = np.linalg.norm(matrix, axis=0)
        weights = scipy.optimize.nnls(matrix / norms, target)[0] / norms
        return weights, matrix @ weights - target

    def best_log_rates(self, count: int) -> Real:
        if not count:
            return np.zeros(0)
        low, high = np.log(self._i_omega.imag[[0, -1]])
        margin = _DECADES_BEYOND_BAND * np.log(10)
        start = np.linspace(low, high, 2 * count + 1)[1::2]
        found = scipy.optimize.least_squares(
            lambda x: self.solve(x)[1], start, bounds=(low - margin, high + margin), ftol=1e-3
        )
        return np.asarray(found.x)


def _as_ladder(rates: Real, weights: Real) -> tuple[Real, Real]:
    """The resistors between the nodes, and the capacitors, of the ladder with Z = Σ w/(iω + λ).

    Its matrix C^(−1/2) G C^(−1/2) is the Jacobi matrix of the rates and weights.
    """
    matrix = jacobi_matrix(rates, weights)
    capacitances, conductances = [1 / weights.sum()], [0.0]
    for node in range(len(rates) - 1):
        conductances.append(matrix[node, node] * capacitances[-1] - conductances[-1])
        capacitances.append((conductances[-1] / matrix[node, node + 1]) ** 2 / capacitances[-1])
    return 1 / np.array(conductances[1:]), np.array(capacitances)


def _completed(ladder: Ladder, state: CellState, frequency_hz: Real, exact: Complex) -> Ladder:
    """With the leads, its error, and the leak at the best stage: the first may stand for the contact arc."""
    leak = state.cell.leak
    leak_s = float(leak.conductance_at_s(state.voltage_v)) if leak else 0.0
    ladders = []
    for stage in range(1, len(ladder.capacitances_f) + 1) if leak else [1]:
        ladder = replace(ladder, leak_s=leak_s, leak_stage=stage, inductance_h=state.cell.inductance_h)
        found = ladder.impedance_ohm(frequency_hz)
        error = max(np.abs(found / exact - 1).max(), np.abs(found.real / exact.real - 1).max())
        ladders.append(replace(ladder, error=float(error)))
    return min(ladders, key=lambda ladder: ladder.error)


def fit_ladder(state: CellState, lowest_hz: float = 1e-3, highest_hz: float = 1e3) -> Ladder:
    """The shortest RC ladder that is within 1% of a cell's spectrum over a band.

    Parameters
    ----------
    state : CellState
        The cell at rest.
    lowest_hz, highest_hz : float, optional
        The band, within 10⁻⁶ to 10⁹ Hz. By default, 1 mHz to 1 kHz.

    Returns
    -------
    Ladder
        Of at most 14 stages. If none is within 1%, it is the best one; see its `error`.

    Raises
    ------
    InputError
        If a frequency is out of range, or the highest is not above the lowest.
    """
    lowest_hz, highest_hz = limits.FREQUENCY_HZ.check_all([lowest_hz, highest_hz]).tolist()
    if highest_hz <= lowest_hz:
        raise InputError(
            f"A band from {lowest_hz:g} to {highest_hz:g} Hz is not allowed: give the lowest first."
        )
    frequency_hz = np.geomspace(
        lowest_hz, highest_hz, 5 + int(_POINTS_PER_DECADE * np.log10(highest_hz / lowest_hz))
    )
    exact = state.impedance_ohm(frequency_hz)
    fit, ladders = _FosterFit(frequency_hz, state.without_leak_or_leads().impedance_ohm(frequency_hz)), []
    for count in range(MOST_STAGES):
        log_rates = fit.best_log_rates(count)
        coefficients = fit.solve(log_rates)[0]
        rates, weights = np.append(0, np.exp(log_rates)), coefficients[1:]
        if not weights[0]:  # no direct current passes, whatever the band shows
            weights[0] = 1 / state.capacitance_f
        resistances_ohm, capacitances_f = _as_ladder(rates[weights > 0], weights[weights > 0])
        ladder = Ladder(
            np.append(coefficients[0], resistances_ohm), capacitances_f, lowest_hz, highest_hz, np.inf
        )
        ladders.append(_completed(ladder, state, frequency_hz, exact))
        if ladders[-1].error < TOLERANCE:
            break
    return min(ladders, key=lambda ladder: ladder.error)

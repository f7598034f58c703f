"""Starting values for a cell's fit. Z is linear in 1/C, R, L and R_c, so these are solved for on a grid."""

import itertools
from typing import NamedTuple

import numpy as np

from ...electrode.film import film_impedance_ohm
from ...support.arrays import Complex, Real
from .cell_circuit import (
    CAPACITANCE,
    CONTACT,
    CONTACT_EXPONENT,
    CONTACT_TAU,
    FILM,
    INDUCTANCE,
    LEAD_EXPONENT,
    LEAK,
    PARAMETERS,
    PORE_TAU,
    SERIES,
    SPREAD,
    CellCircuit,
)
from .circuit import unit_arc
from .objective import Objective
from .residuals import stacked

# The nodes of the grid are empirical.
_PORE_TIMES, _ARC_TIMES = 12, 10
_SPREADS = (0.0, 0.8, 1.6, 2.6)
_FILM_OVER_PORE_TIME = np.array([0, 1, 10])
_LEAK_OVER_LOWEST_RATE = np.array([0, 0.3, 3, 100])
_ARC_EXPONENTS = (0.6, 0.9)
_NO_LEAK = np.log(PARAMETERS["leak_resistance_ohm"].high)
_RIDGE = 1e-10
"""Keeps the normal equations solvable where two terms coincide."""
_DISTINCT = 2.5
"""Empirical: nodes whose ln τ and σ² differ by less than this count as one start."""


class _Film(NamedTuple):
    """A film of one farad, whose resistance and leak are therefore a time and a rate."""

    log_pore_tau: float
    variance: float
    film_s: float
    leak_rate: float


def _films(full: Objective, circuit: CellCircuit) -> tuple[list[_Film], list[Complex]]:
    """The grid's films and their impedances. A pore's τ shows even if it is slower than the band."""
    fastest, slowest = full.log_times
    log_times = full.axis(PORE_TAU, np.linspace(fastest + 1, slowest + 2, _PORE_TIMES))
    films, shapes = [], []
    for log_tau, variance in itertools.product(log_times, full.axis(SPREAD, np.square(_SPREADS))):
        pores = circuit.pores(log_tau, variance)
        film_times_s, leak_rates = (
            np.exp(log_tau) * _FILM_OVER_PORE_TIME,
            full.omega.min() * _LEAK_OVER_LOWEST_RATE,
        )
        for film_s, leak_rate in itertools.product(film_times_s, leak_rates):
            films.append(_Film(log_tau, variance, film_s, leak_rate))
            shapes.append(film_impedance_ohm(film_s, pores + leak_rate))
    return films, shapes


class StartGrid:
    """The candidate starts of a fit: each shape of the film with each shape of the arc, and no arc."""

    def __init__(self, full: Objective, circuit: CellCircuit) -> None:
        omega = full.omega
        films, film_shapes = _films(full, circuit)
        arcs = full.arc_nodes(_ARC_TIMES, _ARC_EXPONENTS)
        arc_shapes = [unit_arc(circuit.i_omega, *arc) for arc in arcs]
        no_arc, resistor, inductor = np.zeros_like(omega), np.ones_like(omega), 1j * omega
        terms = [*film_shapes, *arc_shapes, no_arc, resistor, inductor]
        design = stacked(np.array(terms, dtype=complex).T / full.modulus[:, None])
        film, arc = np.indices((len(films), len(arcs) + 1)).reshape(2, -1)
        series, leads = np.full_like(film, len(terms) - 2), np.full_like(film, len(terms) - 1)
        target = stacked(full.spectrum.impedance / full.modulus)
        amounts, costs = _solve(design, np.column_stack([film, series, leads, len(films) + arc]), target)

        log_tau, variance, film_s, leak_rate = np.array(films)[film].T
        elastance = amounts[:, 0].clip(1e-100)
        points = np.zeros((len(film), len(full.low)))
        points[:, [SERIES, INDUCTANCE, CONTACT]] = amounts[:, 1:]
        points[:, [CONTACT_TAU, CONTACT_EXPONENT]] = np.array([*arcs, arcs[0]])[arc]
        points[:, CAPACITANCE] = -np.log(elastance)
        points[:, LEAK] = np.log(elastance / leak_rate.clip(1e-100))
        points[:, PORE_TAU], points[:, SPREAD], points[:, FILM] = log_tau, variance, film_s * elastance
        points[:, LEAD_EXPONENT] = 1
        uses = {FILM: film_s > 0, SPREAD: variance > 0, CONTACT: arc < len(arcs), LEAK: leak_rate > 0}
        order = np.argsort(costs)
        self._points, self._uses = points[order], {index: used[order] for index, used in uses.items()}

    def starts(self, problem: Objective, count: int) -> list[Real]:
        """The best distinct nodes with the parts that the problem has."""
        allowed = np.ones(len(self._points), bool)
        for index, used in self._uses.items():
            absent = problem.low[LEAK] == _NO_LEAK if index == LEAK else problem.high[index] == 0
            allowed &= used != absent
        points, starts = self._points[allowed], list[Real]()
        compared = [index for index in (PORE_TAU, SPREAD, CONTACT_TAU) if problem.free[index]]
        while len(points) and len(starts) < count:
            starts.append(np.clip(points[0], problem.low, problem.high))
            points = points[(np.abs(points[:, compared] - points[0, compared]) > _DISTINCT).any(axis=1)]
        return starts


def _solve(design: Real, columns: np.ndarray, target: Real) -> tuple[Real, Real]:
    """Least squares for each row of `columns`, again without any term whose amount is negative."""
    norms = np.linalg.norm(design, axis=0).clip(1e-100)
    unit = design / norms
    gram, right = (unit.T @ unit)[columns[:, :, None], columns[:, None, :]], (target @ unit)[columns]
    kept = np.ones(columns.shape, bool)
    for _ in range(2):
        matrix = gram * kept[:, :, None] * kept[:, None, :] + _RIDGE * np.eye(columns.shape[1])
        amounts = np.linalg.solve(matrix, (right * kept)[..., None])[..., 0].clip(0)
        kept = amounts > 0
    costs = np.einsum("ni,nij,nj->n", amounts, gram, amounts) - 2 * np.sum(amounts * right, axis=1)
    return amounts / norms[columns], costs

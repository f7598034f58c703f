"""Finds the least-squares fit with no starting values: a grid over what is nonlinear, then descent."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.optimize import nnls

from ..support.arrays import Real
from .circuit import (
    AREA,
    CONTACT,
    CONTACT_TAU,
    COORDINATES,
    EXPONENT,
    INDUCTANCE,
    LENGTH,
    SERIES,
    SPREAD,
    Circuit,
    Pores,
)
from .objective import Bounds, Objective, thinned
from .residuals import stacked
from .spectrum import Spectrum

_STARTS = 8
_LINEAR = [AREA, SERIES, INDUCTANCE, CONTACT]


class Problem(Objective):
    """The fit of given pores. `narrowed` replaces some of the usual bounds."""

    def __init__(
        self, spectrum: Spectrum, pores: Pores, fixed: Mapping[str, float], narrowed: Bounds | None = None
    ) -> None:
        self.circuit, self.narrowed = Circuit(pores, spectrum.frequency_hz), narrowed or {}
        omega, modulus = self.circuit.i_omega.imag, np.abs(spectrum.impedance)
        # Beyond these, the pores or the arc would lie wholly outside the measured window.
        area_m2 = 1 / (omega * modulus * pores.capacitance_f_m2)
        bounds = {
            "area_m2": (area_m2.min() / 1e3, area_m2.max() * 1e6),
            "contact_tau_s": (0.01 / omega.max(), 1 / omega.min()),
            **dict.fromkeys(("series_resistance_ohm", "inductance_h", "contact_resistance_ohm"), (0, np.inf)),
            **self.narrowed,
        }
        super().__init__(spectrum, self.circuit, COORDINATES, bounds, fixed)
        self.scale[[SERIES, CONTACT]] = modulus.min()
        self.scale[INDUCTANCE] = (modulus / omega).min()


def minima(problem: Problem) -> list[Real]:
    """Where the descents from the most promising starts end, the best first."""
    coarse, fewer = problem, thinned(problem.spectrum)
    if fewer is not problem.spectrum:
        coarse = Problem(fewer, problem.circuit.pores, problem.fixed, problem.narrowed)
    ends = sorted((coarse.descend(start, 25, 1e-4) for start in _starts(coarse)), key=problem.cost)
    ends[:2] = [problem.descend(end, 150, 1e-9) for end in ends[:2]]
    return sorted([*ends, *_other_lengths(problem, min(ends[:2], key=problem.cost))], key=problem.cost)


def _other_lengths(problem: Problem, best: Real) -> Iterator[Real]:
    """The best fits with pores three times as long and as short.

    When the knee lies outside the measured window, noise can pass for one. The minimum then looks sharp
    from close by, though it lies on an endless plain.
    """
    for shift in (math.log(3), -math.log(3)):
        start = best.copy()
        start[[AREA, LENGTH]] += max(shift, 0), shift  # above the knee, Z depends on length / area alone
        if problem.low[LENGTH] < start[LENGTH] < problem.high[LENGTH]:
            yield problem.descend(np.clip(start, problem.low, problem.high), 25, 1e-4, holding=LENGTH)


def _starts(problem: Problem) -> list[Real]:
    """Z is linear in 1/A, R, L and R_c, so each node of a grid over the rest costs one linear solve."""
    circuit, free = problem.circuit, problem.free[_LINEAR]

    def axis(index: int, values: Real) -> Real:
        return np.unique(np.clip(values, problem.low[index], problem.high[index]))

    log_times = -np.log([circuit.i_omega.imag.max(), circuit.i_omega.imag.min()])
    lengths = axis(
        LENGTH, (np.linspace(log_times[0], log_times[1] + 3, 16) - math.log(circuit.pores.tau_s)) / 2
    )
    pores = {
        node: stacked(circuit.pore_impedance(*node) / problem.modulus)
        for node in itertools.product(lengths, axis(SPREAD, np.array([0.2, 0.8, 1.6]) ** 2))
    }
    times = axis(CONTACT_TAU, np.linspace(log_times[0], log_times[1] - 1, 9))
    arcs = {
        node: stacked(circuit.arc(*node) / problem.modulus)
        for node in itertools.product(times, axis(EXPONENT, np.array([0.5, 0.85])))
    }
    leads = [stacked(circuit.i_omega**power / problem.modulus) for power in (0, 1)]
    target = stacked(problem.spectrum.impedance / problem.modulus)
    amounts = problem.low[_LINEAR]
    amounts[0] = math.exp(-amounts[0])
    nodes = []
    for (pore_node, pore), (arc_node, arc) in itertools.product(pores.items(), arcs.items()):
        columns = np.column_stack([pore, *leads, arc])
        if free.any():
            norms = np.linalg.norm(columns[:, free], axis=0)
            left = target - columns[:, ~free] @ amounts[~free]
            amounts[free] = nnls(columns[:, free] / norms, left, maxiter=100)[0] / norms
        point = np.array([-math.log(amounts[0] or 1e-300), *pore_node, *amounts[1:], *arc_node])
        nodes.append((np.linalg.norm(columns @ amounts - target), np.clip(point, problem.low, problem.high)))
    # Neighbours on the grid descend to one minimum, so each start must bring a new length or a new arc.
    starts: list[Real] = []
    for _, point in sorted(nodes, key=lambda node: node[0]):
        if len(starts) < _STARTS and all(
            _differ(point, start, log_times[1] - log_times[0]) for start in starts
        ):
            starts.append(point)
    return starts


def _differ(one: Real, other: Real, window: float) -> bool:
    apart = np.abs(one - other)
    return bool(max(2 * apart[LENGTH], apart[CONTACT_TAU]) > window / 5 or apart[SPREAD] > 2)

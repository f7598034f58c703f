"""Finds the least-squares fit with no starting values: a grid over what is nonlinear, then descent."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np
import scipy

from ...support.arrays import Real
from .circuit import (
    AREA,
    CONTACT,
    CONTACT_TAU,
    COORDINATES,
    INDUCTANCE,
    LENGTH,
    SERIES,
    SPREAD,
    PoreCircuit,
    Pores,
    unit_arc,
)
from .objective import Bounds, Effort, Objective, thinned
from .residuals import stacked
from .spectrum import Spectrum

_STARTS = 8
"""Grid nodes from which a rough descent starts."""
_POLISHED = 2
"""The best rough minima that are converged fully. The second may overtake the first."""
_ROUGH, _FULL = Effort(25, 1e-4), Effort(150, 1e-9)
"""Empirical: for ranking the minima, and for converging one."""
_LENGTH_NODES, _ARC_NODES = 16, 9
"""Over a usual band of six to eight decades: two pore time constants to a decade, and one of the arc."""
_GRID_SPREADS, _GRID_EXPONENTS = np.array([0.2, 0.8, 1.6]), (0.5, 0.85)
_DISTINCT_TIMES, _DISTINCT_VARIANCE = 5, 2
"""Empirical: two starts are distinct if a ln τ differs by a fifth of the band, or σ² by 2."""
_LINEAR = [AREA, SERIES, INDUCTANCE, CONTACT]


class Problem(Objective):
    """The fit of given pores. `narrowed` replaces some of the usual bounds."""

    def __init__(
        self, spectrum: Spectrum, pores: Pores, fixed: Mapping[str, float], narrowed: Bounds | None = None
    ) -> None:
        self.circuit, self.narrowed = PoreCircuit(pores, spectrum.frequency_hz), narrowed or {}
        omega, modulus = self.circuit.i_omega.imag, np.abs(spectrum.impedance)
        # Beyond these, the pores or the arc would lie wholly outside the measured window.
        area_m2 = 1 / (omega * modulus * pores.capacitance_f_m2)
        bounds = {
            "area_m2": (area_m2.min() / 1e3, area_m2.max() * 1e6),
            "contact_tau_s": (0.01 / omega.max(), 1 / omega.min()),
            **self.narrowed,
        }
        super().__init__(spectrum, self.circuit, COORDINATES, bounds, fixed)


def minima(problem: Problem) -> list[Real]:
    """Where the descents from the most promising starts end, the best first."""
    coarse, fewer = problem, thinned(problem.spectrum)
    if fewer is not problem.spectrum:
        coarse = Problem(fewer, problem.circuit.pores, problem.fixed, problem.narrowed)
    ends = sorted((coarse.descend(start, _ROUGH) for start in _starts(coarse)), key=problem.cost)
    ends[:_POLISHED] = [problem.descend(end, _FULL) for end in ends[:_POLISHED]]
    best = min(ends[:_POLISHED], key=problem.cost)
    return sorted([*ends, *_other_lengths(problem, best)], key=problem.cost)


def _other_lengths(problem: Problem, best: Real) -> Iterator[Real]:
    """The best fits with pores three times as long and as short.

    When the knee lies outside the measured window, noise can pass for one. The minimum then looks sharp
    locally, although the cost hardly changes with the length further away.
    """
    for shift in (math.log(3), -math.log(3)):
        start = best.copy()
        start[[AREA, LENGTH]] += max(shift, 0), shift  # above the knee, Z depends on length / area alone
        if problem.low[LENGTH] < start[LENGTH] < problem.high[LENGTH]:
            yield problem.descend(np.clip(start, problem.low, problem.high), _ROUGH, holding=LENGTH)


def _starts(problem: Problem) -> list[Real]:
    """The best grid nodes, leaving out any that is close to a better one."""
    fastest, slowest = problem.log_times
    starts: list[Real] = []
    for _, point in sorted(_grid(problem), key=lambda node: node[0]):
        if len(starts) < _STARTS and all(_differ(point, start, slowest - fastest) for start in starts):
            starts.append(point)
    return starts


def _grid(problem: Problem) -> Iterator[tuple[float, Real]]:
    """The misfit and the coordinates at each node of a grid over the nonlinear parameters.

    Z is linear in 1/A, R, L and R_c, so each node costs one non-negative least-squares solve.
    """
    circuit, free = problem.circuit, problem.free[_LINEAR]
    fastest, slowest = problem.log_times
    # The pores' knee may lie below the band.
    pore_times = np.linspace(fastest, slowest + 3, _LENGTH_NODES)
    lengths = problem.axis(LENGTH, (pore_times - math.log(circuit.pores.tau_s)) / 2)
    pores = {
        node: stacked(circuit.pore_impedance(*node) / problem.modulus)
        for node in itertools.product(lengths, problem.axis(SPREAD, _GRID_SPREADS**2))
    }
    arcs = {
        node: stacked(unit_arc(circuit.i_omega, *node) / problem.modulus)
        for node in problem.arc_nodes(_ARC_NODES, _GRID_EXPONENTS)
    }
    leads = [stacked(circuit.i_omega**power / problem.modulus) for power in (0, 1)]
    target = stacked(problem.spectrum.impedance / problem.modulus)
    amounts = problem.low[_LINEAR]
    amounts[0] = math.exp(-amounts[0])  # from ln A to 1/A
    for (pore_node, pore), (arc_node, arc) in itertools.product(pores.items(), arcs.items()):
        columns = np.column_stack([pore, *leads, arc])
        if free.any():
            norms = np.linalg.norm(columns[:, free], axis=0)
            left = target - columns[:, ~free] @ amounts[~free]
            amounts[free] = scipy.optimize.nnls(columns[:, free] / norms, left, maxiter=100)[0] / norms
        point = np.array([-math.log(amounts[0] or 1e-300), *pore_node, *amounts[1:], *arc_node])
        yield float(np.linalg.norm(columns @ amounts - target)), np.clip(point, problem.low, problem.high)


def _differ(one: Real, other: Real, log_band: float) -> bool:
    apart = np.abs(one - other)
    log_tau = max(2 * apart[LENGTH], apart[CONTACT_TAU])  # the pores' τ grows as length²
    return bool(log_tau > log_band / _DISTINCT_TIMES or apart[SPREAD] > _DISTINCT_VARIANCE)

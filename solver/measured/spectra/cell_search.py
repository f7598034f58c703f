"""Chooses the parts of a cell that a spectrum supports, by backward elimination on the BIC.

The Bayesian information criterion (BIC) charges each parameter a price of ln n, for n independent residuals.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from ...support.arrays import Real
from .cell_circuit import (
    ARC,
    CAPACITANCE,
    COORDINATES,
    EXTRAS,
    FILM,
    GAPS,
    LAG,
    LEAD_TAU,
    LEADS,
    LEAKAGE,
    LOSS,
    PORE_TAU,
    SPREAD,
    CellCircuit,
)
from .cell_starts import StartGrid
from .estimates import Estimates
from .objective import Bounds, Effort, Objective, thinned
from .residuals import correlation, independent_values, relative_residuals, rms
from .spectrum import Spectrum

Parts = frozenset[str]

ACCURACY = 1e-3
"""Assumed of a potentiostat, as a share of |Z|. No part is added to explain a smaller misfit."""
_FEWEST_INDEPENDENT = 8
"""Keeps the price of a parameter, ln n, from falling below Akaike's 2."""
_EVIDENCE = dict.fromkeys(EXTRAS, 2) | {LEAKAGE: 10}
"""What an extra must gain beyond its price: positive evidence, as noise alone often gives less, and for a
leak very strong evidence, as a slow tail of pores looks much like one but loses no charge."""
_HOPELESS = 3
"""A part whose removal costs this many times its price is not tried again in that pass."""
_ROUGH, _FULL = Effort(20, 3e-3), Effort(100, 1e-8)
"""Empirical: for comparing choices of parts, and for converging the chosen one."""


def _knee_rad_s(spectrum: Spectrum) -> float:
    """Where the capacitive branch ends, at −phase = 45°. Without such a branch, the lowest frequency."""
    order = np.argsort(spectrum.frequency_hz)
    impedance = spectrum.impedance[order]
    return float(2 * np.pi * spectrum.frequency_hz[order][np.argmax(-impedance.imag < impedance.real)])


def _bounds(spectrum: Spectrum, fastest_arc_rad_s: float) -> Bounds:
    """Beyond these, a part would lie wholly outside the measured band."""
    omega, modulus = 2 * np.pi * spectrum.frequency_hz, np.abs(spectrum.impedance)
    capacitance_f = 1 / (omega * modulus)
    return {
        "capacitance_f": (capacitance_f.min() / 1e3, capacitance_f.max() * 1e3),
        "pore_tau_s": (0.01 / omega.max(), 1e4 / omega.min()),
        "inductance_tau_s": (-1 / omega.max(), 3 / omega.max()),
        # An arc slower than the charging of the cell is no contact: it would stand in for a leak.
        "contact_tau_s": (1 / fastest_arc_rad_s, 1 / min(_knee_rad_s(spectrum), fastest_arc_rad_s / 2)),
        "leak_resistance_ohm": (modulus.min() / 1e3, modulus.max() * 1e4),
    }


class _Problems:
    """The objective of one spectrum, for any choice of parts."""

    def __init__(self, spectrum: Spectrum, fixed: Mapping[str, float], fastest_arc_rad_s: float) -> None:
        self.spectrum, self._fixed, self._bounds = spectrum, fixed, _bounds(spectrum, fastest_arc_rad_s)
        tau_s = fixed.get("pore_tau_s")
        self.circuit = CellCircuit(
            spectrum.frequency_hz, (tau_s, tau_s) if tau_s else self._bounds["pore_tau_s"]
        )

    def of(self, parts: Parts) -> Objective:
        off = {name: value for part in EXTRAS.keys() - parts for name, value in EXTRAS[part].items()}
        problem = Objective(self.spectrum, self.circuit, COORDINATES, self._bounds, {**self._fixed, **off})
        problem.scale[LEAD_TAU] = 1 / problem.omega.max()
        return problem


class _PartsSearch:
    """The minima found so far for each choice of parts, the best first."""

    def __init__(self, problems: _Problems, allowed: Parts) -> None:
        self._problems, self.minima = problems, dict[Parts, list[Real]]()
        self._grid = StartGrid(problems.of(allowed), problems.circuit)
        self._costs: dict[Parts, float] = {}
        self._sizes: dict[Parts, int] = {}
        self.descend(allowed, [], nodes=4)
        spectrum = problems.spectrum
        residuals = relative_residuals(spectrum, problems.circuit.impedance(self.minima[allowed][0]))
        alike = correlation(spectrum, residuals) * rms(residuals) ** 2 / (rms(residuals) ** 2 + ACCURACY**2)
        self._independent = max(independent_values(len(spectrum), alike), _FEWEST_INDEPENDENT)
        self.price = math.log(self._independent)

    def descend(self, parts: Parts, starts: list[Real], nodes: int) -> None:
        problem = self._problems.of(parts)
        starts = [
            *(np.clip(start, problem.low, problem.high) for start in starts),
            *self._grid.starts(problem, nodes),
        ]
        ends = [problem.descend(start, _ROUGH) for start in starts]
        self.minima[parts] = sorted([*self.minima.get(parts, []), *ends], key=problem.cost)
        self._costs[parts], self._sizes[parts] = problem.cost(self.minima[parts][0]), int(problem.free.sum())

    def score(self, parts: Parts) -> float:
        """The BIC, n ln(mean square) + k ln n for k parameters, plus the evidence asked of each extra."""
        mean_square = self._costs[parts] / len(self._problems.spectrum) + ACCURACY**2
        penalty = self._sizes[parts] * self.price + sum(_EVIDENCE[part] for part in parts)
        return self._independent * math.log(mean_square) + penalty

    def best(self) -> Parts:
        return min(self.minima, key=self.score)


def _with_one_less(parts: Parts, required: Parts) -> Iterator[tuple[str, Parts]]:
    for part in EXTRAS:
        if part in parts - required:
            yield part, parts - ({LEADS, LOSS, LAG} if part == LEADS else {part})


def _film_as_pores(point: Real) -> Real:
    """A film around short pores has the spectrum of longer pores alone."""
    moved = point.copy()
    film_s = point[FILM] * math.exp(point[CAPACITANCE] - 2 * point[SPREAD])
    moved[PORE_TAU] = math.log(math.exp(point[PORE_TAU]) + film_s)
    return moved


def _film_and_pores_swapped(point: Real) -> Real:
    """Both are transmission lines, so exchanging their resistances often gives a second minimum."""
    moved, capacitance_f = point.copy(), math.exp(point[CAPACITANCE])
    moved[FILM] = math.exp(point[PORE_TAU]) / capacitance_f
    moved[PORE_TAU] = math.log(point[FILM] * capacitance_f) if point[FILM] else point[PORE_TAU]
    return moved


def _eliminate(search: _PartsSearch, parts: Parts, required: Parts) -> Parts:
    """Drops the least useful part until each that is left pays for its parameters."""
    while True:
        for part, fewer in list(_with_one_less(parts, required)):
            if fewer not in search.minima:
                start = search.minima[parts][0]
                search.descend(fewer, [_film_as_pores(start) if part == GAPS else start], nodes=1)
            if search.score(fewer) > search.score(parts) + _HOPELESS * search.price * len(EXTRAS[part]):
                required |= {part}
        if (best := search.best()) == parts:
            return parts
        parts = best


def _try_film_for_arc(search: _PartsSearch, parts: Parts, allowed: Parts, required: Parts) -> Parts:
    """A flat arc mimics a film's 45° line, so the elimination may have dropped the wrong one of the two."""
    if ARC in parts - required and GAPS in allowed - parts:
        search.descend(parts - {ARC} | {GAPS}, [], nodes=3)
    return search.best()


def select(
    spectrum: Spectrum, fixed: Mapping[str, float], allowed: Parts, required: Parts, fastest_arc_rad_s: float
) -> tuple[Parts, Estimates]:
    """The parts that the data support, and their fit."""
    problems, fewer = _Problems(spectrum, fixed, fastest_arc_rad_s), thinned(spectrum)
    search = _PartsSearch(
        problems if fewer is spectrum else _Problems(fewer, fixed, fastest_arc_rad_s), allowed
    )
    parts = _try_film_for_arc(search, _eliminate(search, allowed, required), allowed, required)
    swapped = [_film_and_pores_swapped(search.minima[parts][0])] if GAPS in parts else []
    search.descend(parts, swapped, nodes=3)
    parts = _eliminate(search, parts, required)  # a part may have been needed only beside one that has gone
    problem = problems.of(parts)
    best, *others = search.minima[parts]
    return parts, Estimates(problem, [problem.descend(best, _FULL), *others])

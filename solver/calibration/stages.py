"""The search in stages, from the spectra to all the runs, with only what the data determine left free."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from ..measured import Spectrum
from . import parameters as names
from . import starts
from .cells import Cells
from .parameters import PARAMETERS, Values
from .runs import MeasuredCurve
from .search import SOLVER_ERROR, Search, Solution
from .spectra import SpectraMisfit, resting_v

_DETERMINED_BELOW = 0.5
"""The standard error of a coordinate. For a resistance, that is a factor of 1.6."""
_DISTINCT_V = 0.25
"""Spectra that are closer in voltage say nothing of the crowding or the wall."""
_LEAK_COST_SHARE, _LEAST_LEAK_SHARE = 0.5, 0.2
"""Empirical. Slow pores mimic a small leak in a spectrum. So without a curve, a leak must cut the squared
error to the first of these, and make up the second of an admittance."""
_TOLERATED_COST = 1.5
"""Empirical: by what factor holding parameters may raise a run's squared error."""
_FIRST_CROWDING = 15.0
_SLOPE_SHARES = (1.0, 0.7, 0.5)
_BY_VOLTAGE = (names.CROWDED, names.SLOPE)
_OPTIONAL = {names.ARC_RESISTANCE: names.ARC, names.LEAK_CURRENT: names.LEAK, names.LEADS: (names.LEADS,)}
"""A part is left out of the cell if its size is not determined."""


def _steepest_slope(cells: Cells) -> float:
    """Zero if the solved states serve no other wall."""
    slopes = (share * names.STEEPEST_SLOPE_F_M2_V for share in _SLOPE_SHARES)
    usable = (slope for slope in slopes if slope > cells.own_slope_f_m2_v and cells.allows_slope(slope))
    return next(usable, 0.0) if cells.allows_slope(0.0) else 0.0


def _held(cells: Cells, values: Values, name: str, error: float) -> Values | None:
    """With a parameter at its usual value, or its part left out. None if the data rule that out."""
    if name in _OPTIONAL:
        return {other: value for other, value in values.items() if other not in _OPTIONAL[name]}
    usual = starts.assumed(cells, values[names.MASS]) | {
        names.LEAK_VOLTAGE: names.OHMIC_LEAK_V,
        names.ARC_SHAPE: 1.0,
    }
    if name not in usual:
        return None
    low, high = PARAMETERS[name].interval(values[name], error)
    return values | {name: usual[name]} if low <= usual[name] <= high else None


def _errors(solution: Solution, free: Sequence[str]) -> dict[str, float]:
    """Whether a part exists is judged with its shape held: an uncertain shape is no reason to drop it."""
    errors = solution.standard_errors(free)
    for size, own in _OPTIONAL.items():
        if size in free:
            errors[size] = solution.standard_errors([name for name in free if name not in own[1:]])[size]
    return errors


def _fewer(cells: Cells, solution: Solution, among: Collection[str]) -> tuple[Values, list[str]]:
    """Holds the least determined of these parameters, then the next, for as long as the data allow."""
    values, free = solution.values, solution.free
    while True:
        errors = _errors(solution, free)
        loose = [name for name in free if name in among and errors[name] > _DETERMINED_BELOW]
        loose.sort(key=errors.__getitem__, reverse=True)
        choices = ((name, held) for name in loose if (held := _held(cells, values, name, errors[name])))
        if not (choice := next(choices, None)):
            return values, free
        worst, values = choice
        free = [name for name in free if name != worst and name in values]


def _determined(search: Search, solution: Solution) -> Solution:
    """The fit with fewer free parameters. If that is clearly worse for a run, it keeps more of them."""

    def refitted(among: Collection[str]) -> Solution:
        values, free = _fewer(search.cells, solution, among)
        return solution if free == solution.free else search.solve(values, free)

    simpler = refitted(PARAMETERS)
    is_as_good = simpler.costs < _TOLERATED_COST * solution.costs + SOLVER_ERROR**2
    return simpler if is_as_good.all() else refitted(_BY_VOLTAGE)


def _free(values: Values, held: Sequence[str]) -> list[str]:
    return [name for name in PARAMETERS if name in values and name not in held]


def best_cell(
    cells: Cells,
    spectra: Sequence[Spectrum],
    curves: Sequence[MeasuredCurve],
    tick: Callable[[], None],
    show_early: Callable[[Values], None],
) -> Solution:
    voltages_v = [resting_v(cells, each) for each in spectra]
    spans_voltages = bool(spectra) and np.ptp(voltages_v) >= _DISTINCT_V
    steepest = _steepest_slope(cells) if spans_voltages or curves else 0.0
    held = [] if steepest else [names.SLOPE]
    if spectra:
        at_median_voltage = int(np.argsort(voltages_v)[(len(spectra) - 1) // 2])
        candidates = starts.from_spectrum(cells, spectra[at_median_voltage])
    else:
        candidates = [starts.from_curves(cells, curves)]
    if spans_voltages or curves:  # so that a fitted crowding does not depend on the one that is assumed
        candidates = [each | {names.CROWDED: _FIRST_CROWDING} for each in candidates]
    values, leak = candidates[0], starts.leak(cells, spectra, curves)
    search = Search(cells, SpectraMisfit(cells, spectra, values, steepest), (), steepest, tick)
    if spectra:
        free = _free(values, held if spans_voltages and not curves else _BY_VOLTAGE)
        solution = min((search.solve(start, free) for start in candidates), key=lambda each: each.cost)
        values = solution.values
    show_early(values)
    if curves:
        search, values = replace(search, curves=curves), values | leak
        return _determined(search, search.solve(values, _free(values, held)))
    if not spans_voltages:
        leak[names.LEAK_VOLTAGE] = names.OHMIC_LEAK_V
    leaky = search.solve(values | leak, [*solution.free, *(names.LEAK if spans_voltages else names.LEAK[:1])])
    is_needed = leaky.cost < _LEAK_COST_SHARE * solution.cost
    is_large = search.spectra.leak_share(leaky.values) > _LEAST_LEAK_SHARE
    return _determined(search, leaky if is_needed and is_large else solution)

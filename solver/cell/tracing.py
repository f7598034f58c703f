"""Solving the states of a charging curve: first at fixed voltages, then wherever it bends."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise

import numpy as np

from ..dft.continuation import Continuation
from ..dft.functional import functional
from ..dft.mesh import ACCURACIES
from ..dft.search import Survey
from ..errors import SlitporeError
from ..pore import Equilibrium, Pore, describe
from ..support.batch import Case, Solve, solve_each
from ..support.threads import one_blas_thread
from .knots import Knots

_FIRST_KNOTS_V = (3.0, 2.5, 2.0, 1.3, 0.75, 0.325, 0.075, 0.0, 1.65, 1.0, 0.5, 0.225, 0.15)
"""And their negatives. They crowd near zero, where the quantum capacitance of any wall bends most.

They are solved in this order: inwards, and then in the gaps, where a state costs less.
"""
_THINNEST_INTERVAL_V = 0.01
"""Less than kT/e, so only a jump between two minima is steeper."""
_MARGIN_STEP_V, _MARGIN_STEPS = 0.7, 2
"""The states past the wall's range. Those of carbon serve a wall with half as much capacitance again."""
_MARGIN_LENIENCY, _MARGIN_HALVINGS = 2, 3
"""On the tolerances of the intervals there, and how often one may be halved."""

_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


@contextmanager
def checking_between_states(check: Callable[[], None]) -> Iterator[None]:
    """Within this, a curve that continues its states calls `check` between them.

    Parameters
    ----------
    check
        It may raise, to give up a curve that would take a second.
    """
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def trace(pore: Pore, solve: Solve | None) -> tuple[Knots, Knots]:
    """The knots within the wall's range; and those with a margin past it, which `solve` cannot give."""
    if solve or not pore.fits.any():
        knots = Knots.of(_within_range(pore, solve or solve_each))
        return knots, knots
    energy = functional(pore.liquid, pore.dft, pore.hard_spheres, pore.material)
    continuation = Continuation(energy, pore.width_nm, ACCURACIES[pore.accuracy])

    def continued(cases: Sequence[Case]) -> Iterator[Equilibrium | SlitporeError]:
        for _, voltage_v in cases:
            _check.get()()
            try:
                yield describe(pore, voltage_v, continuation.survey(voltage_v))
            except SlitporeError as error:
                yield error.with_traceback(None)  # its frames hold the solver's matrices

    with one_blas_thread():
        states = _within_range(pore, continued)
        return Knots.of(states), _with_margin(pore, continuation, states)


def _within_range(pore: Pore, solve: Solve) -> list[Equilibrium]:
    highest_v = pore.material.voltage_range.high
    voltages_v = list(
        dict.fromkeys(sign * v + 0.0 for v in _FIRST_KNOTS_V for sign in (-1, 1) if v <= highest_v)
    )
    states = []
    while voltages_v:
        cases = [Case(pore, voltage_v) for voltage_v in voltages_v]
        for case, state in zip(cases, solve(cases), strict=True):
            if isinstance(state, SlitporeError):
                raise type(state)(f"In the pores of {pore.width_nm:.4g} nm at {case.voltage_v:g} V: {state}")
            states.append(state)
        knots = Knots.of(states)
        rough = knots.rough() & (np.diff(knots.voltages_v) > _THINNEST_INTERVAL_V)
        voltages_v = knots.midpoints_v[rough].round(9).tolist()
    return states


def _stride(continuation: Continuation, from_v: float, to_v: float) -> dict[float, Survey]:
    """The state at `to_v` if it is easy to solve: in one step, or else in two, or else afresh."""
    reached = {}
    found, middle_v = continuation.follow(to_v, from_v), (from_v + to_v) / 2
    if found is None and (halfway := continuation.follow(middle_v, from_v)):
        reached[middle_v] = halfway
        found = continuation.follow(to_v, middle_v)
    if found := found or continuation.search_if_easy(to_v):
        reached[to_v] = found
    return reached


def _with_margin(pore: Pore, continuation: Continuation, within: list[Equilibrium]) -> Knots:
    """Adds states past the wall's range, as far as they are easy to solve: the curve does not need them."""
    highest_v, states = pore.material.voltage_range.high, list(within)
    for sign in (1, -1):
        ends_v = [sign * (highest_v + _MARGIN_STEP_V * steps) for steps in range(_MARGIN_STEPS + 1)]
        for from_v, to_v in pairwise(ends_v):
            _check.get()()
            reached = _stride(continuation, from_v, to_v)
            states += [describe(pore, voltage_v, found) for voltage_v, found in reached.items()]
            if to_v not in reached:
                break
    knots = Knots.of(states)
    for _ in range(_MARGIN_HALVINGS):
        rough = knots.rough(_MARGIN_LENIENCY) & (np.abs(knots.midpoints_v) > highest_v)
        outer_v = np.where(knots.midpoints_v > 0, knots.voltages_v[1:], knots.voltages_v[:-1])
        for middle_v, end_v in zip(knots.midpoints_v[rough].tolist(), outer_v[rough].tolist(), strict=True):
            _check.get()()
            if found := continuation.follow(middle_v, end_v) or continuation.search_if_easy(middle_v):
                states.append(describe(pore, middle_v, found))
        if len(states) == len(knots.voltages_v):
            break
        knots = Knots.of(states)
    return knots

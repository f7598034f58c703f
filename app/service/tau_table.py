"""Time constants over width and voltage, from which a provisional τ curve is read without solving."""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from slitpore.pore import Pore
from slitpore.support.arrays import Mask, Real
from slitpore.support.batch import Case, Progress, solve_each
from slitpore.sweep import Curve, Point
from slitpore.sweep.point import summarise

from ..runtime.cache import cached, if_cached
from .explore import curve_pores
from .requests import PoreRequest

STEPS_PER_V = 10
STEPS = range(-15, 16)
"""The rows' voltages, which span the slider."""
WIDEST_GAP_STEPS = 4
"""Rows further apart than this are not interpolated between."""
_ROW_LENGTH_UM = 100.0
"""Other lengths follow from τ ∝ length²."""


class Table(NamedTuple):
    """All that time constants depend on besides width, voltage and length."""

    model: PoreRequest
    wide: bool

    @classmethod
    def of(cls, case: PoreRequest, wide: bool = False) -> Self:
        same_for_all = {"width_nm": 1.0, "voltage_v": 0.0, "length_um": _ROW_LENGTH_UM}
        return cls(case.model_copy(update=same_for_all), wide)


class Row(NamedTuple):
    """One voltage at every width."""

    log_tau_s: Real
    """ln τ∞ and ln τ₀, with shape (widths, 2). NaN where the pore is empty or its state failed."""
    negligible: Mask


@functools.lru_cache(maxsize=16)
def _pores(table: Table) -> list[Pore]:
    return curve_pores(table.model, table.wide)


@cached
def row(table: Table, step: int, progress: Progress | None = None) -> Row:
    """`progress` is called before each state. The states are not kept: they are far larger than the row."""
    pores, points = _pores(table), []
    for index, pore in enumerate(pores):
        if progress:
            progress(index / len(pores))
        case = Case(pore, step / STEPS_PER_V)
        points.append(summarise(case, next(solve_each([case])), _ROW_LENGTH_UM))
    tau_s = [(point.tau_high_s, point.tau_low_s) for point in points]
    return Row(np.log(tau_s), np.array([point.negligible for point in points]))


def _first_filled(table: Table, steps: Iterable[int]) -> tuple[int, Row] | None:
    for step in steps:
        if step in STEPS and (found := if_cached(row, table, step)) is not None:
            return step, found
    return None


def _cubic_term(table: Table, low_step: int, low: Row, high: Row, fraction: float) -> Real | float:
    """What the cubic through four adjacent rows adds to the line through the middle two, if all are there."""
    before, after = (if_cached(row, table, step) for step in (low_step - 1, low_step + 2))
    if before is None or after is None:
        return 0.0
    second_differences = np.diff([one.log_tau_s for one in (before, low, high, after)], n=2, axis=0)
    weighted = (2 - fraction) * second_differences[0] + (1 + fraction) * second_differences[1]
    term: Real = fraction * (fraction - 1) * weighted / 6
    return np.nan_to_num(term)


def _interpolated(table: Table, voltage_v: float) -> Row | None:
    position = round(voltage_v * STEPS_PER_V, 9)  # so that round-off cannot move a voltage off its own row
    below = _first_filled(table, range(math.floor(position), math.floor(position) - WIDEST_GAP_STEPS, -1))
    if below is None:
        return None
    low_step, low = below
    above = _first_filled(table, range(math.ceil(position), low_step + WIDEST_GAP_STEPS + 1))
    if above is None:
        return None
    high_step, high = above
    fraction = (position - low_step) / max(high_step - low_step, 1)
    nearer = low if fraction < 0.5 else high
    log_tau_s = (1 - fraction) * low.log_tau_s + fraction * high.log_tau_s
    if high_step - low_step == 1:
        log_tau_s += _cubic_term(table, low_step, low, high, fraction)
    return Row(log_tau_s, nearer.negligible)


def provisional_curve(case: PoreRequest, wide: bool = False) -> Curve | None:
    """Only the time constants, where the pore holds ions. None if no near rows lie on both sides."""
    table = Table.of(case, wide)
    if (found := _interpolated(table, case.voltage_v)) is None:
        return None
    tau_s = np.exp(found.log_tau_s) * (case.length_um / _ROW_LENGTH_UM) ** 2
    tau_s[found.negligible] = np.nan
    unknown_nm2 = np.full(len(case.liquid.ions), np.nan)
    return Curve(
        tuple(
            Point(pore, case.voltage_v, unknown_nm2, tau_high_s=high_s, tau_low_s=low_s)
            for pore, (high_s, low_s) in zip(_pores(table), tau_s.tolist(), strict=True)
        )
    )

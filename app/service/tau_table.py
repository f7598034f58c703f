"""Time constants over width and voltage, from which a provisional τ curve is read without solving."""

import functools
import math
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from slitpore.crowding import diffusivity_factor
from slitpore.pore import Pore
from slitpore.support.arrays import Mask, Real
from slitpore.support.batch import Case, Progress, solve_each
from slitpore.sweep import Curve, Point
from slitpore.sweep.point import summarise

from ..runtime.cache import cached, if_cached
from .explore import curve_pores
from .requests import PoreRequest

FINE_GAP_MV = 100
ROWS_MV = tuple(sorted({*range(-1500, 1501, FINE_GAP_MV), *range(-400, 401, 50), *range(-200, 201, 25)}))
"""The rows' voltages, which span the slider. They are closer near 0 V, where τ has a narrow peak."""
WIDEST_GAP_MV = 400
"""Rows further apart than this are not interpolated between."""
_ROW_LENGTH_UM = 100.0
"""Other lengths follow from τ ∝ length²."""


class TauTable(NamedTuple):
    """The key of a table of τ: all that τ depends on besides width, voltage, length and crowding."""

    model: PoreRequest
    wide: bool

    @classmethod
    def of(cls, case: PoreRequest, wide: bool = False) -> Self:
        same_for_all = {"width_nm": 1.0, "voltage_v": 0.0, "length_um": _ROW_LENGTH_UM, "crowding": 0.0}
        return cls(case.model_copy(update=same_for_all), wide)


class Row(NamedTuple):
    """One voltage at every width."""

    log_tau_s: Real
    """ln τ∞ and ln τ₀, with shape (widths, 2). NaN where the pore is empty or its state failed."""
    negligible: Mask
    ions_nm2: Real
    """With shape (widths, ions), for crowding."""


@functools.lru_cache(maxsize=16)
def _pores(table: TauTable) -> list[Pore]:
    return curve_pores(table.model, table.wide)


@cached
def row(table: TauTable, voltage_mv: int, progress: Progress | None = None) -> Row:
    """`progress` is called before each state. The states are not kept: they are far larger than the row."""
    pores, points = _pores(table), []
    for index, pore in enumerate(pores):
        if progress:
            progress(index / len(pores))
        case = Case(pore, voltage_mv / 1000)
        points.append(summarise(case, next(solve_each([case])), _ROW_LENGTH_UM))
    tau_s = [(point.tau_high_s, point.tau_low_s) for point in points]
    ions_nm2 = np.array([point.ions_nm2 for point in points])
    return Row(np.log(tau_s), np.array([point.negligible for point in points]), ions_nm2)


def _filled_rows(table: TauTable, voltages_mv: Iterable[int], voltage_mv: float) -> dict[int, Row]:
    """The first two of these rows that are in the cache and near enough to be of use."""
    near_mv = (row_mv for row_mv in voltages_mv if abs(row_mv - voltage_mv) < WIDEST_GAP_MV)
    looked_up = ((row_mv, if_cached(row, table, row_mv)) for row_mv in near_mv)
    return dict(islice(((row_mv, found) for row_mv, found in looked_up if found is not None), 2))


def _crowded(table: TauTable, uncrowded: Row, crowding: float) -> Row:
    widths_nm = [pore.width_nm for pore in _pores(table)]
    factors = diffusivity_factor(table.model.liquid, widths_nm, uncrowded.ions_nm2, crowding)
    return uncrowded._replace(log_tau_s=uncrowded.log_tau_s - np.log(factors)[:, None])


def _lagrange(rows: dict[int, Row], voltage_mv: float) -> Real:
    """ln τ on the polynomial through these rows."""
    weights = [math.prod((voltage_mv - mv) / (own_mv - mv) for mv in rows if mv != own_mv) for own_mv in rows]
    return np.tensordot(weights, [one.log_tau_s for one in rows.values()], axes=1)


def _interpolated(table: TauTable, voltage_v: float, crowding: float) -> Row | None:
    """Cubic where the four nearest rows are close together, and otherwise linear."""
    voltage_mv = round(1000 * voltage_v, 6)  # so that round-off cannot move a voltage off its own row
    below = _filled_rows(table, (mv for mv in reversed(ROWS_MV) if mv <= voltage_mv), voltage_mv)
    above = _filled_rows(table, (mv for mv in ROWS_MV if mv >= voltage_mv), voltage_mv)
    if not below or not above or min(above) - max(below) > WIDEST_GAP_MV:
        return None
    rows = {mv: _crowded(table, found, crowding) for mv, found in (below | above).items()}
    inner = {mv: rows[mv] for mv in (max(below), min(above))}
    log_tau_s = _lagrange(inner, voltage_mv)
    if len(rows) == 4 and np.diff(sorted(rows)).max() <= FINE_GAP_MV:
        cubic = _lagrange(rows, voltage_mv)
        log_tau_s = np.where(np.isnan(cubic), log_tau_s, cubic)
    nearest_mv = min(inner, key=lambda mv: abs(mv - voltage_mv))
    return rows[nearest_mv]._replace(log_tau_s=log_tau_s)


def provisional_curve(case: PoreRequest, wide: bool = False) -> Curve | None:
    """Only the time constants, where the pore holds ions. None if no near rows lie on both sides."""
    table = TauTable.of(case, wide)
    if (found := _interpolated(table, case.voltage_v, case.crowding)) is None:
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

"""The ranges of a cell's figures: its family's with the slow-down varied, or those of its calibration."""

from collections.abc import Callable, Sequence
from urllib.parse import parse_qsl

import numpy as np

from slitpore.cell import Ragone
from slitpore.cell.compare import SLOWDOWN_FACTOR
from slitpore.cell.model import RATE_V_S
from slitpore.electrode import Cell
from slitpore.electrode.electrode import SLOWDOWN
from slitpore.errors import InputError, SlitporeError
from slitpore.pore import Pore
from slitpore.support.arrays import Real

from ...runtime.cache import cached
from ..caveats import Trust, calibrated_trust, predicted_trust
from ..requests import Request
from . import curves, models
from .calibrated import changed_since
from .requests import RunRequest, WholeCellRequest
from .summary import voltammetry_f_g

RANGE_KEY = "capacitance_range"
"""Where the record of a calibrated cell keeps its two factors."""
RATE_NOTE = "The ranges also allow for a slow-down three times larger or smaller."


class CalibrationRecordRequest(Request):
    calibrated: str = ""


def cell_trust(request: WholeCellRequest, record: str = "") -> Trust:
    """`record` is the query string of the calibrated cell that this one began as, if it did."""
    if not record:
        return predicted_trust(request)
    try:
        if changed_since(record, request):
            return Trust("This cell has changed since it was calibrated, so its figures have no range.")
        low, high = map(float, dict(parse_qsl(record.removeprefix("?"))).get(RANGE_KEY, "").split(","))
    except InputError, ValueError:
        low = high = np.nan
    if 0 <= low <= 1 <= high < np.inf:
        return calibrated_trust((low, high))
    return Trust("This cell is calibrated. For its ranges, open it again from Calibrate.")


def other_slowdowns[R: WholeCellRequest](request: R, trust: Trust) -> list[R]:
    """The cell with slower ions, and with faster. There are none if the slow-down is not an assumption."""
    if trust.is_calibrated or not request.film:
        return []
    slowdowns = request.slowdown * SLOWDOWN_FACTOR, request.slowdown / SLOWDOWN_FACTOR
    return [request.model_copy(update={"slowdown": SLOWDOWN.clip(each)}) for each in slowdowns]


def unless_failed[T](find_range: Callable[[], T], notes: list[str], pin: int = 0) -> T | None:
    """A run that only a range needs may fail without taking the result with it. That adds to the notes."""
    try:
        return find_range()
    except SlitporeError as error:
        subject = f"Pin {pin} has" if pin else "These results have"
        notes.append(f"{subject} no range, because a run with slower or faster ions failed: {error}")
        return None


def run_range[R: WholeCellRequest](
    request: R, own: Sequence[float] | Real, figures_of: Callable[[R], Sequence[float] | Real], trust: Trust
) -> tuple[Real, Real] | None:
    """The low and high ends of capacitances or energies at a set current or power.

    `own` are those of the request itself. A factor on all capacitances stretches such a run in time, so it
    is that factor on each figure.
    """
    if trust.factors is None:
        return None
    found = np.array([own, *map(figures_of, other_slowdowns(request, trust))])
    return trust.factors[0] * found.min(axis=0), trust.factors[1] * found.max(axis=0)


@cached
def _energies_wh_kg(cell: Cell, pore: Pore, voltage_v: float, powers_w: Sequence[float]) -> Real:
    return curves.model(cell, pore).ragone(voltage_v, powers_w).energy_wh_kg


def ragone_range(request: RunRequest, curve: Ragone, trust: Trust) -> tuple[Real, Real] | None:
    """In Wh/kg, at the curve's own powers."""
    powers_w = (1e-6 * request.cell.mass_mg * curve.power_w_kg).tolist()
    return run_range(
        request, curve.energy_wh_kg, lambda each: _energies_wh_kg(*each.problem, powers_w), trust
    )


def voltammetry_range(
    request: RunRequest, rates_v_s: Sequence[float], cycles: int, own_f_g: Real, trust: Trust
) -> tuple[Real, Real] | None:
    """In F/g of one electrode, at each rate.

    With k times the capacitance a cell is also k times slower, so at a rate v it shows k C(kv). A
    calibration's factors were found at the measured rates, and apply as they are.
    """
    if trust.factors is None:
        return None
    if trust.is_calibrated:
        return trust.factors[0] * own_f_g, trust.factors[1] * own_f_g

    def end_f_g(cell: RunRequest, factor: float) -> Real:
        scaled_v_s = [RATE_V_S.clip(factor * rate_v_s) for rate_v_s in rates_v_s]
        runs = models.voltammograms(*cell.problem, scaled_v_s, cycles, rough=False)
        return np.array([factor * voltammetry_f_g(run, request.cell.mass_mg) for run in runs])

    slower, faster = other_slowdowns(request, trust) or (request, request)
    found_f_g = [end_f_g(slower, trust.factors[0]), end_f_g(faster, trust.factors[1])]
    if trust.factors[0] <= 1 <= trust.factors[1]:  # at very fast rates both ends can fall on one side of it
        found_f_g.append(own_f_g)
    return np.min(found_f_g, axis=0), np.max(found_f_g, axis=0)

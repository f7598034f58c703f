"""The ranges of a cell's figures: its family's with the slow-down varied, or those of its calibration."""

from typing import TypeVar
from urllib.parse import parse_qsl

import numpy as np

from slitpore.cell import Ragone
from slitpore.cell.compare import SLOWDOWN_FACTOR
from slitpore.electrode.electrode import SLOWDOWN
from slitpore.errors import InputError

from ..caveats import Trust, calibrated_trust, predicted_trust
from ..requests import Request
from .calibrated import changed_since
from .requests import RunRequest, WholeCellRequest

R = TypeVar("R", bound=WholeCellRequest)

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
        low, high = map(float, dict(parse_qsl(record)).get(RANGE_KEY, "").split(","))
    except (InputError, ValueError):
        low = high = np.nan
    if 0 <= low <= 1 <= high < np.inf:
        return calibrated_trust((low, high))
    return Trust("This cell is calibrated. For its ranges, open it again from Calibrate.")


def other_slowdowns(request: R, trust: Trust) -> list[R]:
    """The cell with slower ions, and with faster. There are none if the slow-down is not an assumption."""
    if trust.is_calibrated or not request.film:
        return []
    slowdowns = request.slowdown * SLOWDOWN_FACTOR, request.slowdown / SLOWDOWN_FACTOR
    return [request.model_copy(update={"slowdown": SLOWDOWN.clip(each)}) for each in slowdowns]


def ragone_range(request: RunRequest, curve: Ragone, trust: Trust) -> tuple[Ragone, Ragone] | None:
    """At the curve's own powers. At one power, a factor on all capacitances is that factor on the energy."""
    if trust.factors is None:
        return None
    powers_w = 1e-6 * request.cell.mass_mg * curve.power_w_kg
    others = (each.model().ragone(each.cell_voltage_v, powers_w) for each in other_slowdowns(request, trust))
    energies_wh_kg = np.array([each.energy_wh_kg for each in (curve, *others)])
    low, high = trust.factors
    return (
        curve._replace(energy_wh_kg=low * energies_wh_kg.min(axis=0)),
        curve._replace(energy_wh_kg=high * energies_wh_kg.max(axis=0)),
    )

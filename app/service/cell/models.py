"""The cached steps of a cell.

Only the charging curves solve equilibrium states, and they do not depend on masses or rates.
"""

from collections.abc import Sequence
from functools import partial

from slitpore.cell import CellModel, CellRun
from slitpore.cell.curves import ChargingCurve, charging_curves
from slitpore.cell.design import energy_in_time_j
from slitpore.cell.model import tabulated_widths_nm
from slitpore.cell.protocol import sweep
from slitpore.electrode import Cell
from slitpore.pore import Pore
from slitpore.support.batch import Progress

from ...runtime.cache import cached, is_cached
from ...runtime.cache.keys import call_key
from .. import states

_last_model: dict[str, CellModel] = {}


@cached
def _curves(pore: Pore, widths_nm: Sequence[float], progress: Progress | None = None) -> list[ChargingCurve]:
    return charging_curves(pore, widths_nm, states.solve, progress)


def has_model(cell: Cell, pore: Pore) -> bool:
    return is_cached(_curves, pore, tabulated_widths_nm(cell, pore.liquid))


def model(cell: Cell, pore: Pore, progress: Progress | None = None) -> CellModel:
    return CellModel.build(cell, pore, tabulate=partial(_curves, progress=progress))


def _shared_model(cell: Cell, pore: Pore) -> CellModel:
    """The runs of one job follow each other in a process, and so share the last model's tables."""
    key = call_key(model, cell, pore)
    if (found := _last_model.get(key)) is None:
        _last_model.clear()
        found = _last_model[key] = model(cell, pore)
    return found


@cached
def cycle(
    cell: Cell, pore: Pore, voltage_v: float, rate_v_s: float, cycles: int, progress: Progress | None = None
) -> CellRun:
    return _shared_model(cell, pore).cycle(voltage_v, rate_v_s, cycles, progress=progress)


@cached
def discharge(cell: Cell, pore: Pore, voltage_v: float, current_a: float) -> CellRun:
    return _shared_model(cell, pore).discharge(voltage_v, current_a)


@cached
def charge_discharge(cell: Cell, pore: Pore, voltage_v: float, current_a: float) -> CellRun:
    return _shared_model(cell, pore).charge_discharge(voltage_v, current_a)


@cached
def discharge_time_s(cell: Cell, pore: Pore, voltage_v: float, power_w: float) -> float:
    return _shared_model(cell, pore).discharge_time_s(voltage_v, power_w)


@cached
def quick_charge(cell: Cell, pore: Pore, voltage_v: float, time_s: float) -> CellRun:
    """A ramp to the voltage in this time, then an equal hold. Records the charge within the electrodes."""
    legs = [sweep(0, voltage_v, time_s), sweep(voltage_v, voltage_v, time_s)]
    return _shared_model(cell, pore).run(legs, 0.0, voltage_v, details=True)


@cached
def energy_j(cell: Cell, pore: Pore, voltage_v: float, time_s: float) -> float:
    return energy_in_time_j(model(cell, pore), voltage_v, time_s)

"""A cell's charging curves, through the cache, and the last few models that were built on them.

Only the curves solve equilibrium states, and they do not depend on masses or rates.
"""

import threading
from collections.abc import Sequence
from functools import partial

from slitpore.cell import CellModel
from slitpore.cell.curves import ChargingCurve, charging_curves
from slitpore.cell.model import tabulated_widths_nm
from slitpore.electrode import Cell
from slitpore.pore import Pore
from slitpore.support.batch import Progress

from ...runtime.cache import cached, is_cached
from ...runtime.cache.keys import call_key
from .. import states

_KEPT_MODELS = 4
"""Each holds about a megabyte of tables."""

_recent: dict[str, CellModel] = {}
"""The least recently used comes first."""
_recent_lock = threading.Lock()


@cached
def _curves(pore: Pore, widths_nm: Sequence[float], progress: Progress | None = None) -> list[ChargingCurve]:
    return charging_curves(pore, widths_nm, states.solve, progress)


def _model_key(cell: Cell, pore: Pore) -> str:
    return call_key(_model_key, (cell.positive.sizes, cell.negative.sizes), pore)


def _keep(key: str, found: CellModel) -> None:
    with _recent_lock:
        _recent.pop(key, None)
        _recent[key] = found
        if len(_recent) > _KEPT_MODELS:
            del _recent[next(iter(_recent))]


def has_model(cell: Cell, pore: Pore) -> bool:
    """Whether `model` would solve no state."""
    return _model_key(cell, pore) in _recent or is_cached(
        _curves, pore, tabulated_widths_nm(cell, pore.liquid)
    )


def model(cell: Cell, pore: Pore, progress: Progress | None = None) -> CellModel:
    """The cell's model. Cells with the same pore sizes share their carbons, and so their tables."""
    key = _model_key(cell, pore)
    found = _recent.get(key) or CellModel.build(cell, pore, tabulate=partial(_curves, progress=progress))
    _keep(key, found)
    return found.with_cell(cell)

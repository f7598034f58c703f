"""A cell's charging curves, through the cache, and the last few models that were built on them.

Only the curves solve equilibrium states. They do not depend on masses or rates, and those of the carbon wall
serve most other walls.
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from slitpore.cell import CellModel
from slitpore.cell.curves import ChargingCurve, charging_curve
from slitpore.cell.model import tabulated_widths_nm
from slitpore.electrode import Cell
from slitpore.errors import ConvergenceError
from slitpore.pore import Pore
from slitpore.support.batch import Progress
from slitpore.wall import CARBON, WallMaterial

from ...runtime.cache import all_cached, cached, if_cached, is_cached
from ...runtime.cache.keys import call_key

_KEPT_MODELS = 4
"""Each holds one or two megabytes of tables."""
_CARBON_SHARE = 0.8
"""For another wall, the part of the progress that the carbon wall's curves take."""

_recent: dict[str, CellModel] = {}
"""The least recently used comes first."""
_recent_lock = threading.Lock()
_under_way: set[str] = set()
"""The keys of the models that a thread of this process is solving for a visitor."""


@cached
def _solved(pore: Pore) -> ChargingCurve | str:
    """The curve, or why there is none. That is kept too: another wall may have one where carbon fails."""
    try:
        return charging_curve(pore)
    except ConvergenceError as error:
        return str(error)


def _at_widths(pore: Pore, widths_nm: Sequence[float]) -> list[Pore]:
    return [replace(pore, width_nm=width_nm) for width_nm in widths_nm]


def _beside(material: WallMaterial, found: ChargingCurve | str) -> ChargingCurve | None:
    return found.with_wall(material) if isinstance(found, ChargingCurve) else None


def _curves(pore: Pore, widths_nm: Sequence[float], progress: Progress | None) -> list[ChargingCurve]:
    """Always from the carbon wall's curves, so that no result depends on which wall was asked for first."""

    def solve_each(pores: list[Pore], start: float, share: float) -> Iterator[ChargingCurve | str]:
        report = progress and (lambda done: progress(start + share * done))
        return all_cached(_solved, [(each,) for each in pores], report)

    share = 1.0 if pore.material == CARBON else _CARBON_SHARE
    curves = {}
    carbon = solve_each(_at_widths(replace(pore, material=CARBON), widths_nm), 0.0, share)
    for width_nm, found in zip(widths_nm, carbon, strict=True):
        if pore.material == CARBON:
            curves[width_nm] = _or_raise(found)
        elif curve := _beside(pore.material, found):
            curves[width_nm] = curve
    left_nm = [width_nm for width_nm in widths_nm if width_nm not in curves]
    afresh = solve_each(_at_widths(pore, left_nm), share, 1 - share)
    curves.update(zip(left_nm, map(_or_raise, afresh), strict=True))
    return [curves[width_nm] for width_nm in widths_nm]


def _or_raise(found: ChargingCurve | str) -> ChargingCurve:
    if isinstance(found, str):
        raise ConvergenceError(found)
    return found


def _needs_no_state(pore: Pore) -> bool:
    carbon = if_cached(_solved, replace(pore, material=CARBON))
    return carbon is not None and (_beside(pore.material, carbon) is not None or is_cached(_solved, pore))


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
    if _model_key(cell, pore) in _recent:
        return True
    return all(map(_needs_no_state, _at_widths(pore, tabulated_widths_nm(cell, pore.liquid))))


def model(cell: Cell, pore: Pore, progress: Progress | None = None) -> CellModel:
    """The cell's model. Cells with the same pore sizes share their carbons, and so their tables."""
    key = _model_key(cell, pore)
    found = _recent.get(key) or CellModel.build(cell, pore, tabulate=partial(_curves, progress=progress))
    _keep(key, found)
    return replace(found, cell=cell)  # `with_cell` refuses a copy of a table of sizes


def solve_for_visitor(cell: Cell, pore: Pore) -> None:
    _under_way.add(key := _model_key(cell, pore))
    try:
        model(cell, pore)
    finally:
        _under_way.discard(key)


def is_under_way(cell: Cell, pore: Pore) -> bool:
    return bool(_under_way) and _model_key(cell, pore) in _under_way

"""The minima of one pore at many voltages, each predicted from its neighbours and solved on their mesh."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import ConvergenceError
from ..support.arrays import Real
from .functional import Functional
from .grand_potential import GrandPotential
from .mesh import Accuracy, Mesh
from .newton import Minimum, correct
from .rivals import rivals
from .search import Survey, settle, survey

_LOOSENING = 100
"""Times the accuracy's last step. The error that this leaves in χ is still below that of the mesh."""
_NEIGHBOURS = 3
"""The most states that a prediction uses. It is empirical."""
_EASY_WORK = 0.05
"""The part of the usual allowance of work within which a state counts as easy."""


class _Solved(NamedTuple):
    """What a prediction needs of a minimum, without the large matrices of its mesh."""

    mesh: Mesh
    log_density: Real
    slope_per_v: Real
    alone: bool
    """Whether a second minimum is ruled out."""


@lru_cache(maxsize=256)  # pores of all widths ask for the same voltages
def _hermite_weights(offsets_v: tuple[float, ...]) -> Real:
    """The weights of the values and then the slopes at these offsets, in their polynomial's value at 0."""
    offsets, powers = np.array(offsets_v), np.arange(2 * len(offsets_v))[:, None]
    conditions = np.hstack([offsets**powers, powers * offsets ** np.maximum(powers - 1, 0)])
    return np.linalg.solve(conditions, np.eye(len(powers))[0])


class Continuation:
    """Minima of an open pore. Ask for the highest voltages first: their mesh also resolves the lower ones."""

    def __init__(self, functional: Functional, width_nm: float, accuracy: Accuracy) -> None:
        self._functional, self._width_nm, self._accuracy = functional, width_nm, accuracy
        self._drives_kt_per_v = -functional.liquid.valences / functional.liquid.thermal_voltage_v
        self._solved: dict[float, _Solved] = {}
        self._grands: dict[bool, GrandPotential] = {}
        """The last one used at positive voltages, and at the others."""

    def survey(self, voltage_v: float) -> Survey:
        """The minima at a voltage. They are searched for afresh wherever there may be more than one."""
        outer_v = [v for v in self._solved if v * voltage_v >= 0 and abs(v) > abs(voltage_v)]
        found = self.follow(voltage_v, min(outer_v, key=abs)) if outer_v else None
        return found or self._search(voltage_v, self._accuracy)

    def search_if_easy(self, voltage_v: float) -> Survey | None:
        """The only minimum at a voltage, or None if a short search afresh does not settle that."""
        try:
            found = self._search(voltage_v, replace(self._accuracy, work=_EASY_WORK * self._accuracy.work))
        except ConvergenceError:
            return None
        return found if len(found.minima) == 1 and found.unfinished_kt_nm2 is None else None

    def _search(self, voltage_v: float, accuracy: Accuracy) -> Survey:
        self._grands.pop(voltage_v > 0, None)  # frees its matrices before the next ones are made
        found = survey(self._functional, self._width_nm, self._drives_kt_per_v * voltage_v, accuracy)
        self._keep(
            voltage_v, found.minima[0], alone=len(found.minima) == 1 and not _has_rivals(found.minima[0])
        )
        return found

    def follow(self, voltage_v: float, from_v: float) -> Survey | None:
        """The minimum that continues the one solved at `from_v`, or None if either may have a rival."""
        if not self._solved[from_v].alone:
            return None
        mesh = self._solved[from_v].mesh
        minimum = correct(
            self._grand_on(mesh),
            self._prediction(voltage_v, mesh),
            self._drives_kt_per_v[mesh.present] * voltage_v,
            _LOOSENING * self._accuracy.last_step,
        )
        if minimum is None or _has_rivals(minimum):
            return None
        try:
            settled = minimum if self._is_flanked(voltage_v, mesh) else settle(minimum, self._accuracy)
        except ConvergenceError:
            return None
        if settled is not minimum and _has_rivals(settled):
            return None
        self._keep(voltage_v, settled, alone=True)
        return Survey([settled])

    def _is_flanked(self, voltage_v: float, mesh: Mesh) -> bool:
        """Whether the states on both sides have no rival, and this mesh resolved them. Then it will serve."""
        below_v = max((v for v in self._solved if v < voltage_v), default=None)
        above_v = min((v for v in self._solved if v > voltage_v), default=None)
        sides = [None if v is None else self._solved[v] for v in (below_v, above_v)]
        return all(side and side.alone and side.mesh is mesh for side in sides)

    def _grand_on(self, mesh: Mesh) -> GrandPotential:
        for grand in self._grands.values():
            if grand.mesh is mesh:
                return grand
        return GrandPotential(self._functional, mesh)

    def _prediction(self, voltage_v: float, mesh: Mesh) -> Real:
        """ln ρ, from the values and slopes of the nearest states on this mesh."""
        on_mesh_v = [each_v for each_v, solved in self._solved.items() if solved.mesh is mesh]
        nearest_v = sorted(on_mesh_v, key=lambda each_v: abs(each_v - voltage_v))[:_NEIGHBOURS]
        near = [self._solved[each_v] for each_v in nearest_v]
        known = [each.log_density for each in near] + [each.slope_per_v for each in near]
        weights = _hermite_weights(tuple(each_v - voltage_v for each_v in nearest_v))
        return np.asarray(weights @ np.array(known))

    def _keep(self, voltage_v: float, minimum: Minimum, alone: bool) -> None:
        self._grands[voltage_v > 0] = grand = minimum.grand
        slope_per_v = minimum.slopes @ self._drives_kt_per_v[grand.present]
        self._solved[voltage_v] = _Solved(grand.mesh, minimum.log_density, slope_per_v, alone)


def _has_rivals(minimum: Minimum) -> bool:
    return next(rivals(minimum.grand, minimum), None) is not None

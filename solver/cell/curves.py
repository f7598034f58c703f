"""Charging curves: a pore of one width at every voltage, from a few solved states.

They depend only on the liquid, the wall and the width, so they serve any mass, film or rate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..electrode.scan import Slit
from ..errors import InputError
from ..pore import Pore
from ..response import in_parallel
from ..support import limits, units
from ..support.arrays import Real
from ..support.batch import Progress, Solve
from ..wall import WallMaterial
from .knots import CUBIC, Knots, interpolation
from .tracing import trace

_REACH_V = limits.Range("Reach of the curve", 1e-3, limits.VOLTAGE_V.high, "V")
_ROUNDING_V = 1e-6
_OTHER_WALL_LENIENCY = 4
"""On the tolerances of an interval, once its knots have moved to another wall. It is empirical."""


@dataclass(frozen=True, eq=False)
class ChargingCurve:
    """The states of one pore between −`reach_v` and `reach_v`."""

    _knots: Knots
    _knots_with_margin: Knots
    """With the states past the reach, whose charges a wall of more capacitance holds within it."""
    reach_v: float

    @property
    def pore(self) -> Pore:
        return self._knots.pore

    @cached_property
    def knots_v(self) -> Real:
        """Both ends, and the voltages of the solved states between them."""
        return np.unique(self._knots.voltages_v.clip(-self.reach_v, self.reach_v))

    @cached_property
    def slits(self) -> tuple[Slit, ...]:
        """The state at each of `knots_v`."""
        solved = {voltage_v: knot for knot, voltage_v in enumerate(self._knots.voltages_v.tolist())}
        return tuple(self._solved(solved[v]) if v in solved else self.slit(v) for v in self.knots_v.tolist())

    @cached_property
    def _slits_by_knot(self) -> dict[int, Slit]:
        return {}

    def _solved(self, knot: int) -> Slit:
        """Its modes are found when first needed, as a state at rest takes only a few of the knots."""
        if knot not in self._slits_by_knot:
            self._slits_by_knot[knot] = Slit.of(self._knots.state(knot))
        return self._slits_by_knot[knot]

    @cached_property
    def _ions_nm2(self) -> scipy.interpolate.CubicHermiteSpline:
        knots = self._knots
        return scipy.interpolate.CubicHermiteSpline(knots.voltages_v, knots.ions_nm2, knots.uptakes_nm2_v)

    @cached_property
    def _charge_c_m2(self) -> scipy.interpolate.CubicHermiteSpline:
        knots = self._knots
        return scipy.interpolate.CubicHermiteSpline(
            knots.voltages_v, knots.charges_c_m2, knots.capacitances_f_m2
        )

    def charge_c_m2(self, voltage_v: ArrayLike) -> Real:
        return np.asarray(self._charge_c_m2(voltage_v))

    def ions_nm2(self, voltage_v: ArrayLike) -> Real:
        """The number of each species per area of slit, with shape (..., ions)."""
        return np.asarray(np.maximum(self._ions_nm2(voltage_v), 0))

    def conductance_s(self, voltage_v: ArrayLike) -> Real:
        """G = e² Σ z²DN/kT: the current per unit of depth and of the field along the pore."""
        liquid = self.pore.liquid
        mobile = self.ions_nm2(voltage_v) @ (liquid.valences**2 * liquid.diffusivities_m2_s)
        return np.asarray(units.C_M2_PER_E_NM2 * mobile / liquid.thermal_voltage_v)

    def slit(self, voltage_v: float) -> Slit:
        """The state at any voltage. Its admittance is the cubic through those of the four nearest knots."""
        if abs(voltage_v) > self.reach_v + _ROUNDING_V:
            raise InputError(f"A potential of {voltage_v:.4g} V is beyond this curve's ±{self.reach_v:g} V.")
        (stencil,), (weights,) = interpolation(self._knots.voltages_v, np.array([voltage_v]), CUBIC)
        near = [self._solved(knot) for knot in stencil.tolist()]
        nearest = int(np.abs(self._knots.voltages_v[stencil] - voltage_v).argmin())
        if weights @ self._knots.capacitances_f_m2[stencil] <= 0:  # it overshot in an empty pore
            weights = np.eye(CUBIC)[nearest]
        return near[nearest]._replace(
            charge_c_m2=float(self._charge_c_m2(voltage_v)),
            grand_potential_j_m2=-float(self._charge_c_m2.integrate(0, voltage_v)),
            response=in_parallel([slit.response for slit in near], weights),
            ions_nm2=self._ions_nm2(voltage_v),
        )

    def with_wall(self, material: WallMaterial, reach_v: float | None = None) -> ChargingCurve | None:
        """The curve of the same pore with another wall. It solves no state.

        Parameters
        ----------
        material
            The other wall.
        reach_v
            The largest potential needed, of either sign. The default is all that the wall allows.

        Returns
        -------
        ChargingCurve or None
            None if the curve must be solved afresh: its states have a second minimum, or beside the other
            wall they are unstable, too far apart, or short of the reach.
        """
        highest_v = material.voltage_range.high
        reach_v = highest_v if reach_v is None else replace(_REACH_V, high=highest_v).check(reach_v)
        converted = self._converted(material, reach_v)  # for its own wall too, so as to be smooth in the wall
        if converted is None and material == self.pore.material and reach_v <= self.reach_v:
            return replace(self, reach_v=reach_v)
        return converted

    def _converted(self, material: WallMaterial, reach_v: float) -> ChargingCurve | None:
        knots = self._knots_with_margin.with_wall(material)
        if knots is None or knots.voltages_v[0] > -reach_v or knots.voltages_v[-1] < reach_v:
            return None
        needed = (knots.voltages_v[1:] > -reach_v) & (knots.voltages_v[:-1] < reach_v)
        if knots.rough(_OTHER_WALL_LENIENCY)[needed].any():
            return None
        return ChargingCurve(knots, knots, reach_v)


Tabulate = Callable[[Pore, Sequence[float]], list[ChargingCurve]]
"""Gives the curves of a pore at some widths. A caller may cache it."""


def charging_curve(pore: Pore, solve: Solve | None = None) -> ChargingCurve:
    """A pore at all the voltages that its wall allows, with more knots where the curve bends.

    Parameters
    ----------
    pore
        The liquid, the wall, the width and the DFT.
    solve
        Solves each state by itself. By default each state continues its neighbours, which is faster.

    Returns
    -------
    ChargingCurve
        It depends on these arguments alone, and not on any curve that was solved before it.
    """
    return ChargingCurve(*trace(pore, solve), pore.material.voltage_range.high)


def charging_curves(
    pore: Pore, widths_nm: Sequence[float], solve: Solve | None = None, progress: Progress | None = None
) -> list[ChargingCurve]:
    """The `charging_curve` of the pore at each width."""
    curves = []
    for width_nm in widths_nm:
        curves.append(charging_curve(replace(pore, width_nm=width_nm), solve))
        if progress:
            progress(len(curves) / len(widths_nm))
    return curves

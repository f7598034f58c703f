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
from ..errors import SlitporeError
from ..pore import Pore
from ..response import in_parallel
from ..support import units
from ..support.arrays import Real
from ..support.batch import Case, Progress, Solve, solve_each

_FIRST_KNOTS_V = (0.0, 0.15, 0.3, 0.5, 0.75, 1.0, 1.3, 1.65, 2.0, 2.5, 3.0)
"""And their negatives. They crowd near zero, where the quantum capacitance bends most."""
_TRAPEZOID_TOLERANCE = 0.004
"""Of the largest dQ/dV: how far the mean of an interval's two slopes may be from its chord."""
_LARGEST_RISE = 0.2
"""Of the largest dQ/dV: how much it may change over an interval."""
_LOSS_TOLERANCE = 0.003
"""On the relative error of the interpolated Re Z at low frequency."""
_THINNEST_INTERVAL_V = 0.01
"""Less than kT/e, so only a jump between two minima is steeper."""
_FIRST_PASS = 0.8
"""The usual share of the solves that the first knots take. It only scales the progress reported."""
_CUBIC = 4
"""Knots in a stencil."""


def _interpolation(knots_v: Real, voltage_v: float, count: int) -> tuple[slice, Real]:
    """The knots around a voltage, and their weights in the polynomial through them."""
    first = int(np.clip(knots_v.searchsorted(voltage_v) - count // 2, 0, len(knots_v) - count))
    stencil = slice(first, first + count)
    return stencil, np.linalg.inv(np.vander(knots_v[stencil] - voltage_v))[-1]


@dataclass(frozen=True, eq=False)
class ChargingCurve:
    pore: Pore
    knots_v: Real
    slits: tuple[Slit, ...]
    """The solved state at each knot."""

    @cached_property
    def _ions_nm2(self) -> "scipy.interpolate.CubicHermiteSpline":
        slopes = [slit.response.uptakes_nm2_v.sum(axis=1) for slit in self.slits]
        return scipy.interpolate.CubicHermiteSpline(
            self.knots_v, [slit.ions_nm2 for slit in self.slits], slopes
        )

    @cached_property
    def _charge_c_m2(self) -> "scipy.interpolate.CubicHermiteSpline":
        slopes = [slit.response.capacitance_f_m2 for slit in self.slits]
        return scipy.interpolate.CubicHermiteSpline(
            self.knots_v, [slit.charge_c_m2 for slit in self.slits], slopes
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
        stencil, weights = _interpolation(self.knots_v, voltage_v, _CUBIC)
        near = self.slits[stencil]
        nearest = int(np.abs(self.knots_v[stencil] - voltage_v).argmin())
        if weights @ [slit.response.capacitance_f_m2 for slit in near] <= 0:  # it overshot in an empty pore
            weights = np.eye(_CUBIC)[nearest]
        return near[nearest]._replace(
            charge_c_m2=float(self._charge_c_m2(voltage_v)),
            grand_potential_j_m2=-float(self._charge_c_m2.integrate(0, voltage_v)),
            response=in_parallel([slit.response for slit in near], weights),
            ions_nm2=self._ions_nm2(voltage_v),
        )


Tabulate = Callable[[Pore, Sequence[float]], list[ChargingCurve]]
"""Gives the curves of a pore at some widths. A caller may cache it."""


def charging_curves(
    pore: Pore, widths_nm: Sequence[float], solve: Solve = solve_each, progress: Progress | None = None
) -> list[ChargingCurve]:
    """Each curve covers all the voltages that the wall allows, with more knots where it bends."""
    pores = [replace(pore, width_nm=width_nm) for width_nm in widths_nm]
    solved: dict[Pore, dict[float, Slit]] = {each: {} for each in pores}
    highest_v = pore.material.voltage_range.high
    knots_v = sorted({sign * v + 0.0 for v in _FIRST_KNOTS_V for sign in (1, -1) if v <= highest_v})
    cases = [Case(each, voltage_v) for each in solved for voltage_v in knots_v]
    done, share = 0.0, _FIRST_PASS
    while cases:
        for count, (case, state) in enumerate(zip(cases, solve(cases), strict=True), 1):
            if isinstance(state, SlitporeError):
                raise type(state)(
                    f"In the pores of {case.pore.width_nm:.4g} nm at {case.voltage_v:g} V: {state}"
                )
            solved[case.pore][case.voltage_v] = Slit.of(state)
            if progress:
                progress(done + share * count / len(cases))
        done, share = done + share, (1 - done - share) / 2
        cases = [Case(each, v) for each in solved for v in _rough_midpoints_v(_curve(each, solved[each]))]
    return [_curve(each, solved[each]) for each in pores]


def _curve(pore: Pore, slits: dict[float, Slit]) -> ChargingCurve:
    return ChargingCurve(pore, np.array(sorted(slits)), tuple(slits[v] for v in sorted(slits)))


def _rough_midpoints_v(curve: ChargingCurve) -> list[float]:
    steps_v = np.diff(curve.knots_v)
    chords = np.diff([slit.charge_c_m2 for slit in curve.slits]) / steps_v
    slopes = np.array([slit.response.capacitance_f_m2 for slit in curve.slits])
    bends = np.abs((slopes[1:] + slopes[:-1]) / 2 - chords) > _TRAPEZOID_TOLERANCE * slopes.max()
    rises = np.abs(np.diff(slopes)) > _LARGEST_RISE * slopes.max()
    midpoints_v = curve.knots_v[:-1] + steps_v / 2
    lossy = _loss_errors(curve, midpoints_v) > _LOSS_TOLERANCE
    rough = (bends | rises | lossy) & (steps_v > _THINNEST_INTERVAL_V)
    return list(midpoints_v[rough].round(9).tolist())


def _loss_errors(curve: ChargingCurve, voltages_v: Real) -> Real:
    """The cubic's relative error in Σ gτ², which sets Re Z at low frequency, estimated from the quartic."""
    responses = [slit.response for slit in curve.slits]
    losses = np.array([each.conductances_s_m2 @ each.time_constants_s**2 for each in responses])

    def interpolated(count: int) -> Real:
        rules = (_interpolation(curve.knots_v, voltage_v, count) for voltage_v in voltages_v)
        return np.array([weights @ losses[stencil] for stencil, weights in rules])

    cubic = interpolated(_CUBIC)
    return np.asarray(np.abs(interpolated(_CUBIC + 1) - cubic) / np.maximum(cubic, losses.mean() + 1e-300))

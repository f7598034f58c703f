"""The solved states of a charging curve: where it needs more, and what they are beside another wall."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..pore import Equilibrium, Pore
from ..response import FEWEST_NM2
from ..support import units
from ..support.arrays import Index, Mask, Real
from ..wall import WallMaterial

CUBIC = 4
"""Knots in a stencil."""
_TRAPEZOID_TOLERANCE = 0.004
"""Of the largest dQ/dV: how far the mean of an interval's two slopes may be from its chord."""
_LARGEST_RISE = 0.2
"""Of the largest dQ/dV: how much it may change over an interval."""
_LOSS_TOLERANCE = 0.003
"""On the relative error of the interpolated Re Z at low frequency."""


def interpolation(knots_v: Real, voltages_v: Real, count: int) -> tuple[Index, Real]:
    """The knots around each voltage, and their weights in the polynomial through them."""
    firsts = np.minimum(np.maximum(knots_v.searchsorted(voltages_v) - count // 2, 0), len(knots_v) - count)
    stencils = firsts[:, None] + np.arange(count)
    offsets_v = knots_v[stencils] - voltages_v[:, None]
    others = ~np.eye(count, dtype=bool)
    gaps_v = offsets_v[:, None, :] - offsets_v[:, :, None]
    factors: Real = np.divide(offsets_v[:, None, :], gaps_v, out=np.ones(gaps_v.shape), where=others)
    return stencils, factors.prod(axis=2)


@dataclass(frozen=True, eq=False)
class Knots:
    """States of one pore, in order of voltage, which is the first axis of each array."""

    pore: Pore
    voltages_v: Real
    ions_nm2: Real
    grand_potentials_kt_nm2: Real
    softness: Real
    """χ_ij / √(N_i N_j), for the species that fit."""
    other_charges_c_m2: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, states: Sequence[Equilibrium]) -> Knots:
        states = sorted(states, key=lambda state: state.voltage_v)
        return cls(
            states[0].pore,
            np.array([state.voltage_v for state in states]),
            np.array([state.ions_nm2 for state in states]),
            np.array([state.grand_potential_kt_nm2 for state in states]),
            np.array([state.softness for state in states]),
            tuple(state.other_charges_c_m2 for state in states),
        )

    def state(self, knot: int) -> Equilibrium:
        """One of the states, without its densities."""
        return Equilibrium(
            self.pore,
            float(self.voltages_v[knot]),
            self.ions_nm2[knot],
            np.zeros(self.ions_nm2.shape[1]),
            float(self.grand_potentials_kt_nm2[knot]),
            self.other_charges_c_m2[knot],
            self.softness[knot],
            None,
        )

    @cached_property
    def charges_c_m2(self) -> Real:
        return -units.C_M2_PER_E_NM2 * np.asarray(self.ions_nm2 @ self.pore.liquid.valences)

    @cached_property
    def _charging(self) -> Real:
        """(χz)_i / √N_i, for the species that fit."""
        fits = self.pore.fits
        charges = np.sqrt(self.ions_nm2[:, fits]) * self.pore.liquid.valences[fits]
        return np.asarray(np.vecdot(self.softness, charges[:, None, :]))

    @cached_property
    def uptakes_nm2_v(self) -> Real:
        """dN/dV."""
        uptakes = -np.sqrt(self.ions_nm2) / self.pore.liquid.thermal_voltage_v
        uptakes[:, self.pore.fits] *= self._charging
        return np.asarray(uptakes)

    @cached_property
    def capacitances_f_m2(self) -> Real:
        """dQ/dV."""
        return -units.C_M2_PER_E_NM2 * np.asarray(self.uptakes_nm2_v @ self.pore.liquid.valences)

    def rough(self, leniency: float | Real = 1.0) -> Mask:
        """Whether each interval is too long for a cubic, by tolerances this many times the usual ones."""
        slopes = self.capacitances_f_m2
        chords = np.diff(self.charges_c_m2) / np.diff(self.voltages_v)
        scale = leniency * max(slopes.max(), FEWEST_NM2)
        bends = np.abs((slopes[1:] + slopes[:-1]) / 2 - chords) > _TRAPEZOID_TOLERANCE * scale
        rises = np.abs(np.diff(slopes)) > _LARGEST_RISE * scale
        return np.asarray(bends | rises | (self._loss_errors() > leniency * _LOSS_TOLERANCE))

    @property
    def midpoints_v(self) -> Real:
        return (self.voltages_v[1:] + self.voltages_v[:-1]) / 2

    def _loss_errors(self) -> Real:
        """The cubic's relative error in Σ gτ², which sets Re Z at low frequency, judged by the quartic."""
        losses = self._charging**2 @ (1 / self.pore.liquid.diffusivities_m2_s[self.pore.fits])  # ∝ Σ gτ²

        def interpolated(count: int) -> Real:
            stencils, weights = interpolation(self.voltages_v, self.midpoints_v, count)
            return np.asarray(np.vecdot(weights, losses[stencils]))

        cubic = interpolated(CUBIC)
        return np.asarray(
            np.abs(interpolated(CUBIC + 1) - cubic) / np.maximum(cubic, losses.mean() + FEWEST_NM2)
        )

    def with_wall(self, material: WallMaterial) -> Knots | None:
        """The same ions beside another wall, or None if they may not be its states of lowest Ω.

        The wall enters only through V = V_liquid(Q) + V_wall(Q/2), so 1/χ changes by a multiple of z zᵀ.
        """
        if any(self.other_charges_c_m2):  # the wall decides which minimum is the lowest
            return None
        added_v, added_m2_f, added_j_m2 = _wall_parts(material, self.charges_c_m2) - self._own_wall_parts
        voltages_v = self.voltages_v + added_v
        stretches = 1 + added_m2_f * self.capacitances_f_m2
        if stretches.min() <= 0 or np.diff(voltages_v).min() <= 0:
            return None
        j_m2_per_kt_nm2 = units.C_M2_PER_E_NM2 * self.pore.liquid.thermal_voltage_v
        stiffening = units.C_M2_PER_E_NM2 / self.pore.liquid.thermal_voltage_v * added_m2_f / stretches
        return Knots(
            replace(self.pore, material=material),
            voltages_v,
            self.ions_nm2,
            self.grand_potentials_kt_nm2 + (added_j_m2 - added_v * self.charges_c_m2) / j_m2_per_kt_nm2,
            self.softness
            - stiffening[:, None, None] * self._charging[:, :, None] * self._charging[:, None, :],
            self.other_charges_c_m2,
        )

    @cached_property
    def _own_wall_parts(self) -> Real:
        return _wall_parts(self.pore.material, self.charges_c_m2)


def _wall_parts(material: WallMaterial, charges_c_m2: Real) -> Real:
    """The rows are the two walls' parts of a slit's V, of its dV/dQ, and of its energy."""
    walls = [material.at(charge_c_m2 / 2) for charge_c_m2 in charges_c_m2.tolist()]
    return np.array([(wall.voltage_v, wall.elastance_m2_f / 2, 2 * wall.energy_j_m2) for wall in walls]).T

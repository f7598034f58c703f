"""A slit pore and its equilibrium. Each class refers to the other, so they share a module."""

import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import notes
from .crowding import diffusivity_factor, packing_fraction
from .dft.functional import DFTS, Functional, functional
from .dft.grand_potential import LOG_NOTHING
from .dft.hard_spheres import VERSIONS
from .dft.mesh import ACCURACIES, fitting
from .dft.profile import Profile
from .dft.search import Survey, closed_minimum, survey
from .errors import InputError
from .liquid import Liquid
from .response import Response, modes
from .support import limits, units
from .support.arrays import Mask, Real
from .support.threads import one_blas_thread
from .wall import METAL, Split, WallMaterial, WallState

_CHEMICAL_POTENTIAL_KT = limits.Range("Chemical potential", -400, 400, "kT")
_IONS_NM2 = limits.Range("Number of ions", 0, 1e5, "nm⁻²")
_SMALLEST_GAP_V = 1e-4
"""Closer than this to the potential of zero charge, Q / (V − V₀) is noise, and its limit dQ/dV is used."""
_BRACKETS_V = (0.05, 0.15, 0.5)
"""Where to look in turn for the potential of zero charge, which is usually within tens of millivolts."""


@dataclass(frozen=True)
class Pore:
    """A slit between two walls, open to a bath of the liquid."""

    liquid: Liquid
    dft: str = "fmsa"
    width_nm: float = 1.0
    hard_spheres: str = "white-bear-2"
    accuracy: str = "standard"
    material: WallMaterial = METAL

    def __post_init__(self) -> None:
        if not isinstance(self.liquid, Liquid):
            raise InputError(f"Liquid {limits.quoted(self.liquid)} is not a Liquid, such as EMIM_BF4.")
        if not isinstance(self.material, WallMaterial):
            raise InputError(
                f"Material {limits.quoted(self.material)} is not a WallMaterial, such as CARBON."
            )
        vars(self).update(
            dft=limits.one_of("DFT", self.dft, DFTS),
            width_nm=limits.WIDTH_NM.check(self.width_nm),
            hard_spheres=limits.one_of("Hard-sphere functional", self.hard_spheres, VERSIONS),
            accuracy=limits.one_of("Accuracy", self.accuracy, ACCURACIES),
        )

    @property
    def fits(self) -> Mask:
        """Whether each species is narrower than the pore."""
        return fitting(self.liquid.diameters_nm / 2, self.width_nm)

    @property
    def _functional(self) -> Functional:
        return functional(self.liquid, self.dft, self.hard_spheres, self.material)

    def _per_ion(self, values: ArrayLike, allowed: limits.Range) -> Real:
        numbers = allowed.check_all(values)
        if numbers.shape != self.fits.shape:
            raise InputError(
                f"{allowed.field}: give {len(self.fits)} values, one per species, not {numbers.size}."
            )
        return numbers

    def equilibrium(self, voltage_v: float, chemical_potentials_kt: ArrayLike | None = None) -> "Equilibrium":
        """The state of lowest Ω. Chemical potentials are relative to the bulk's, which are the default."""
        voltage_v = self.material.voltage_range.check(voltage_v)
        potentials_kt = np.zeros(len(self.fits))
        if chemical_potentials_kt is not None:
            potentials_kt = self._per_ion(chemical_potentials_kt, _CHEMICAL_POTENTIAL_KT)
        drives_kt = potentials_kt - self.liquid.valences * voltage_v / self.liquid.thermal_voltage_v
        found = Survey([])
        if self.fits.any():
            with one_blas_thread():
                found = survey(self._functional, self.width_nm, drives_kt, ACCURACIES[self.accuracy])
        return describe(self, voltage_v, found)

    def equilibrium_with(self, ions_nm2: ArrayLike, voltage_v: float) -> "Equilibrium":
        """The state with the given numbers of ions: positive for those that fit, zero for the others."""
        voltage_v = self.material.voltage_range.check(voltage_v)
        ions = self._per_ion(ions_nm2, _IONS_NM2)
        for ion, number, fits in zip(self.liquid.ions, ions, self.fits, strict=True):
            if (number > 0) != fits:
                rule = "it fits, so give more than 0" if fits else "it does not fit, so give 0"
                raise InputError(f"Number of ions {number:g} nm⁻² is not allowed for {ion.name}: {rule}.")
        found = Survey([])
        if self.fits.any():
            with one_blas_thread():
                found = Survey(
                    [closed_minimum(self._functional, self.width_nm, ions, ACCURACIES[self.accuracy])]
                )
        return describe(self, voltage_v, found)

    def zero_charge_voltage_v(self) -> float | None:
        """The voltage where Q changes sign, or None if it never does, as when ions of only one sign fit."""
        valences = self.liquid.valences * self.fits
        if not valences.min() < 0 < valences.max():
            return None

        @cache
        def imbalance(voltage_v: float) -> float:
            """ln(negative / positive ionic charge): it has Q's sign, and is far closer to a straight line."""
            charges = valences * np.maximum(self.equilibrium(voltage_v).ions_nm2, 1e-300)
            return float(np.log(-charges[valences < 0].sum()) - np.log(charges[valences > 0].sum()))

        if abs(imbalance(0.0)) < 1e-9:
            return 0.0
        near = 0.0
        for far in -np.sign(imbalance(0.0)) * np.array([*_BRACKETS_V, self.material.voltage_range.high]):
            if imbalance(near) * imbalance(far) <= 0:
                return round(float(scipy.optimize.brentq(imbalance, near, far, xtol=1e-8)), 7) + 0.0
            near = far
        return None


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A pore at rest. Everything is per unit of slit area, which has two walls.

    Per-ion arrays follow the liquid's order, with zero for an ion that does not fit.
    """

    pore: Pore
    voltage_v: float
    ions_nm2: Real
    chemical_potentials_kt: Real
    """Relative to the bulk."""
    grand_potential_kt_nm2: float
    other_charges_c_m2: tuple[float, ...]
    """The charge of each other local minimum of Ω that was found."""
    _softness: Real = field(repr=False)
    """χ_ij / √(N_i N_j) for the species that fit, which stays finite as N vanishes."""
    _profile: Profile | None = field(repr=False)
    _unfinished_kt_nm2: float | None = field(default=None, repr=False)

    @property
    def charge_c_m2(self) -> float:
        """Q, on both walls together."""
        return 0.0 - units.C_M2_PER_E_NM2 * float(self.pore.liquid.valences @ self.ions_nm2)

    @property
    def softness(self) -> Real:
        """χ_ij / √(N_i N_j), for the species that fit."""
        return self._softness

    @property
    def susceptibility_nm2_kt(self) -> Real:
        """χ = ∂N/∂μ at fixed voltage."""
        chi = np.zeros((len(self.ions_nm2),) * 2)
        chi[np.ix_(self.pore.fits, self.pore.fits)] = self._softness
        chi *= np.outer(np.sqrt(self.ions_nm2), np.sqrt(self.ions_nm2))
        return chi

    @property
    def capacitance_f_m2(self) -> float:
        """dQ/dV."""
        z, thermal_v = self.pore.liquid.valences, self.pore.liquid.thermal_voltage_v
        return units.C_M2_PER_E_NM2 * float(z @ self.susceptibility_nm2_kt @ z) / thermal_v

    @property
    def _wall(self) -> WallState:
        return self.pore.material.at(self.charge_c_m2 / 2)

    @property
    def voltage_split_v(self) -> Split:
        """How the voltage divides. The liquid's part is the potential at its edge, against the bulk."""
        wall = self._wall
        return Split(self.voltage_v - wall.voltage_v, wall.inner_v, wall.solid_v)

    @property
    def inverse_capacitance_split_m2_f(self) -> Split:
        """How 1/(dQ/dV) divides. The liquid's part is negative where only the wall keeps the state stable."""
        wall, capacitance_f_m2 = self._wall, self.capacitance_f_m2
        total_m2_f = 1 / capacitance_f_m2 if capacitance_f_m2 else math.inf
        return Split(total_m2_f - wall.elastance_m2_f / 2, wall.inner_m2_f / 2, wall.solid_m2_f / 2)

    def integral_capacitance_f_m2(self, zero_charge_voltage_v: float | None = None) -> float | None:
        """Q / (V − V₀), or None if the pore has no potential of zero charge. Give V₀ if it is known."""
        zero_v = self.pore.zero_charge_voltage_v() if zero_charge_voltage_v is None else zero_charge_voltage_v
        if zero_v is None:
            return None
        gap_v = self.voltage_v - zero_v
        return self.charge_c_m2 / gap_v if abs(gap_v) > _SMALLEST_GAP_V else self.capacitance_f_m2

    @property
    def packing_fraction(self) -> float:
        """The part of the slit's volume that the spheres fill."""
        return float(packing_fraction(self.pore.liquid, self.pore.width_nm, self.ions_nm2))

    @property
    def negligible(self) -> Mask:
        """Whether each species is absent, or so rare that it hardly matters."""
        return self.ions_nm2 < notes.NEGLIGIBLE_SHARE * self.pore.liquid.densities_nm3 * self.pore.width_nm

    def density_nm3(self, y_nm: ArrayLike) -> Real:
        """The densities of ion centres at distances from the left wall, with shape (ions, points)."""
        y = _positions(y_nm)
        return (
            np.zeros((len(self.ions_nm2), len(y))) if self._profile is None else self._profile.density_nm3(y)
        )

    def potential_v(self, y_nm: ArrayLike) -> Real:
        """The mean electrostatic potential in the liquid, relative to the bulk."""
        y, liquid = _positions(y_nm), self.pore.liquid
        if self._profile is None:
            return np.full(len(y), self.voltage_v)
        scale_v = 4 * np.pi * liquid.bjerrum_length_nm * liquid.thermal_voltage_v
        return self.voltage_split_v.liquid + scale_v * self._profile.field_potential(y, liquid.valences)

    def response(self, length_um: float = 100.0, crowding: float = 0.0) -> Response:
        """The small-signal response of a pore of this length, open at one end.

        With a `crowding` b, from 0 to 50, every diffusivity is exp[−b (η − η_bulk)] times the bulk's.
        """
        liquid, species = self.pore.liquid, np.flatnonzero(self.pore.fits).tolist()
        factor = float(diffusivity_factor(liquid, self.pore.width_nm, self.ions_nm2, crowding))
        return modes(liquid, species, self.ions_nm2, self._softness, length_um).slowed(1 / factor)

    @property
    def notes(self) -> tuple[str, ...]:
        """Plain sentences on anything that could mislead."""
        pore = self.pore
        return (
            *notes.on_contents(pore.liquid, pore.width_nm, pore.fits, self.negligible, self.ions_nm2),
            *notes.on_minima(self.other_charges_c_m2, self.grand_potential_kt_nm2, self._unfinished_kt_nm2),
            *notes.on_stability(self._profile is None or self._profile.symmetric, self._softness),
            *notes.on_packing(self.packing_fraction, pore.dft),
        )


def _positions(y_nm: ArrayLike) -> Real:
    y = np.ravel(np.asarray(y_nm, dtype=float))
    if np.isnan(y).any():
        raise InputError("A position across the pore is not a number.")
    return y


def describe(pore: Pore, voltage_v: float, survey: Survey) -> Equilibrium:
    """The lowest minimum in the user's terms; with no minimum, the empty pore."""
    liquid = pore.liquid
    ions, potentials = np.zeros((2, len(liquid.ions)))
    if not survey.minima:
        return Equilibrium(pore, voltage_v, ions, potentials, 0.0, (), np.zeros((0, 0)), None)
    best, *others = survey.minima
    present = best.grand.present
    z = liquid.valences[present]
    ions[present] = np.exp(best.log_ions) * (best.log_ions > LOG_NOTHING)
    potentials[present] = best.drives_kt + z * voltage_v / liquid.thermal_voltage_v
    return Equilibrium(
        pore,
        voltage_v,
        ions,
        potentials,
        best.omega_kt_nm2,
        tuple(-units.C_M2_PER_E_NM2 * float(z @ np.exp(other.log_ions)) for other in others),
        best.softness,
        Profile(best.grand.mesh, best.log_density),
        survey.unfinished_kt_nm2,
    )

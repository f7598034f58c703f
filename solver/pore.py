"""A slit pore, and how to find its equilibrium."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .dft.functional import DFTS, Functional, functional
from .dft.hard_spheres import VERSIONS
from .dft.mesh import ACCURACIES, fitting
from .dft.search import Survey, closed_minimum, survey
from .equilibrium import Equilibrium, describe
from .errors import InputError
from .liquid import Liquid
from .support import limits
from .support.arrays import Mask, Real
from .support.threads import one_blas_thread
from .wall import METAL, WallMaterial

_CHEMICAL_POTENTIAL_KT = limits.Range("Chemical potential", -400, 400, "kT")
_IONS_NM2 = limits.Range("Number of ions", 0, 1e5, "nm⁻²")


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

    def equilibrium(self, voltage_v: float, chemical_potentials_kt: ArrayLike | None = None) -> Equilibrium:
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

    def equilibrium_with(self, ions_nm2: ArrayLike, voltage_v: float) -> Equilibrium:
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
        from scipy.optimize import brentq  # slow to import, and needed only here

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
        for far in -np.sign(imbalance(0.0)) * np.array([0.05, 0.15, 0.5, self.material.voltage_range.high]):
            if imbalance(near) * imbalance(far) <= 0:
                return round(float(brentq(imbalance, near, far, xtol=1e-8)), 7) + 0.0
            near = far
        return None

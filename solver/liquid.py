"""Ions, liquids and the paper's two presets."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .errors import InputError
from .support import limits, units
from .support.arrays import Real

# Concentrations typed to four digits cannot cancel any better than this.
_NEUTRALITY_TOLERANCE = 5e-4
# Where the library's ionic liquids lie, with room below the limit.
_LIQUID_PACKING_FRACTION = 0.43


class PackingError(InputError):
    """The spheres fill more of the bulk than a liquid's can."""

    packing_fraction: float
    diameter_factor: float | None
    """A two-digit factor on all diameters that makes them fit, or None if one would become too small."""


def _packing_error(packing_fraction: float, smallest_nm: float) -> PackingError:
    exact = (_LIQUID_PACKING_FRACTION / packing_fraction) ** (1 / 3)
    decimals = 1 - math.floor(math.log10(exact))
    factor = round(exact, decimals)
    if packing_fraction * factor**3 > limits.MAX_PACKING_FRACTION:
        factor = round(factor - 10**-decimals, decimals)
    message = (
        f"Packing fraction {packing_fraction:.4g} is not allowed: lower the diameters or "
        f"the densities until it is at most {limits.MAX_PACKING_FRACTION}."
    )
    if fits := factor * smallest_nm >= limits.DIAMETER_NM.low:
        message += (
            " Real ions nest, where whole spheres of their size would freeze: "
            f"all diameters × {factor:g} would pack to {packing_fraction * factor**3:.2f}."
        )
    error = PackingError(message)
    error.packing_fraction, error.diameter_factor = packing_fraction, factor if fits else None
    return error


def _checked_name(name: object, owner: str) -> str:
    text = re.sub(r"[^\S\r\n]", " ", name.strip()) if isinstance(name, str) else ""
    if not (0 < len(text) <= limits.MAX_NAME_LENGTH and text.replace("\u200d", "").isprintable()):
        raise InputError(
            f"{owner} name {limits.quoted(name)} is not allowed: "
            f"give 1 to {limits.MAX_NAME_LENGTH} characters on one line."
        )
    return text


@dataclass(frozen=True)
class Ion:
    """A species of a liquid: a hard sphere with a point charge at its centre.

    Parameters
    ----------
    name : str
        1 to 60 characters on one line.
    valence : int
        The charge z in units of e, from −3 to 3. Valence 0 makes it a solvent molecule.
    diameter_nm : float
        The diameter σ, from 0.1 to 2 nm.
    diffusivity_m2_s : float
        The diffusivity D in the bulk, from 10⁻¹⁶ to 10⁻⁶ m²/s.
    density_nm3 : float
        The number density ρ in the bulk, from 10⁻⁹ to 1000 nm⁻³. 1 mol/L is 0.602 nm⁻³.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """

    name: str
    valence: int
    diameter_nm: float
    diffusivity_m2_s: float
    density_nm3: float

    def __post_init__(self) -> None:
        name = _checked_name(self.name, "Ion")
        try:
            vars(self).update(
                name=name,
                valence=int(limits.VALENCE.check(self.valence)),
                diameter_nm=limits.DIAMETER_NM.check(self.diameter_nm),
                diffusivity_m2_s=limits.DIFFUSIVITY_M2_S.check(self.diffusivity_m2_s),
                density_nm3=limits.DENSITY_NM3.check(self.density_nm3),
            )
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class Liquid:
    """A neutral bulk mixture of ions in a uniform dielectric.

    `EMIM_TFSI` and `EMIM_BF4` are the paper's liquids I and II, and `electrolyte` gives measured ones. Arrays
    with a value per species follow the order of `ions`.

    Parameters
    ----------
    name : str
        1 to 60 characters on one line.
    permittivity : float
        The relative permittivity, from 2 to 200.
    temperature_k : float
        The temperature, from 200 to 600 K.
    ions : sequence of Ion
        Two to six species.

    Raises
    ------
    InputError
        If a parameter is out of range, the charges in the bulk do not cancel, or the packing fraction is
        above 0.45.
    """

    name: str
    permittivity: float
    temperature_k: float
    ions: Sequence[Ion]

    def __post_init__(self) -> None:
        if not isinstance(self.ions, Sequence) or not all(isinstance(ion, Ion) for ion in self.ions):
            raise InputError(f"Ions {limits.quoted(self.ions)} are not allowed: give a sequence of Ion.")
        limits.SPECIES.check(len(self.ions))
        vars(self).update(
            name=_checked_name(self.name, "Liquid"),
            permittivity=limits.PERMITTIVITY.check(self.permittivity),
            temperature_k=limits.TEMPERATURE_K.check(self.temperature_k),
            ions=tuple(self.ions),
        )
        charges = [ion.valence * ion.density_nm3 for ion in self.ions]
        if abs(sum(charges)) > _NEUTRALITY_TOLERANCE * sum(map(abs, charges)):
            raise InputError(
                f"The bulk is charged: valence × density adds up to {sum(charges):+.4g} nm⁻³ "
                f"({sum(charges) / units.NM3_PER_MOL_L:+.4g} mol/L), and must add up to 0."
            )
        if self.packing_fraction > limits.MAX_PACKING_FRACTION:
            raise _packing_error(self.packing_fraction, min(ion.diameter_nm for ion in self.ions))

    @property
    def valences(self) -> Real:
        """Each species' charge, in units of e."""
        return np.array([ion.valence for ion in self.ions], dtype=float)

    @property
    def diameters_nm(self) -> Real:
        """Each species' diameter."""
        return np.array([ion.diameter_nm for ion in self.ions])

    @property
    def diffusivities_m2_s(self) -> Real:
        """Each species' diffusivity in the bulk."""
        return np.array([ion.diffusivity_m2_s for ion in self.ions])

    @property
    def densities_nm3(self) -> Real:
        """The bulk densities, with any charge left over from rounding shared out among the ions."""
        charges = [ion.valence * ion.density_nm3 for ion in self.ions]
        surplus = sum(charges) / (sum(map(abs, charges)) or 1)
        signs = np.sign(charges)
        return np.array(
            [ion.density_nm3 * (1 - s * surplus) for ion, s in zip(self.ions, signs, strict=True)]
        )

    @property
    def packing_fraction(self) -> float:
        """The part of the bulk's volume that the spheres fill, η = (π/6) Σ ρσ³."""
        return math.pi / 6 * sum(ion.density_nm3 * ion.diameter_nm**3 for ion in self.ions)

    @property
    def conductivity_s_m(self) -> float:
        """The bulk's conductivity by the Nernst–Einstein relation, κ = e² Σ z²ρD / kT."""
        carriers = float(self.valences**2 @ (self.densities_nm3 * self.diffusivities_m2_s))
        return units.C_M3_PER_E_NM3 * carriers / self.thermal_voltage_v

    def with_conductivity(self, conductivity_s_m: float) -> Liquid:
        """A copy whose ions' diffusivities are scaled, all by one factor, to give a measured conductivity.

        Parameters
        ----------
        conductivity_s_m : float
            The conductivity κ, from 10⁻⁷ to 1000 S/m. 1 S/m is 10 mS/cm.

        Returns
        -------
        Liquid
            The scaled liquid. Species of valence 0 keep their diffusivities.

        Raises
        ------
        InputError
            If no species is charged, or the conductivity or a diffusivity that it needs is out of range.
        """
        if not self.conductivity_s_m:
            raise InputError(f"{self.name} has no charged species, so it cannot be given a conductivity.")
        factor = limits.CONDUCTIVITY_S_M.check(conductivity_s_m) / self.conductivity_s_m
        try:
            ions = [
                replace(ion, diffusivity_m2_s=factor * ion.diffusivity_m2_s) if ion.valence else ion
                for ion in self.ions
            ]
        except InputError:
            allowed = limits.DIFFUSIVITY_M2_S
            raise InputError(
                f"Conductivity {factor * self.conductivity_s_m:.4g} S/m "
                f"({factor * self.conductivity_s_m * units.MS_CM_PER_S_M:.4g} mS/cm) is too "
                f"{'high' if factor > 1 else 'low'} for these concentrations: it needs diffusivities outside "
                f"{allowed.low:g} to {allowed.high:g} {allowed.unit}. Check the units of both."
            ) from None
        return replace(self, ions=ions)

    @property
    def bjerrum_length_nm(self) -> float:
        """The distance at which two elementary charges interact with an energy of kT, e²/(4πε₀ε_r kT)."""
        return units.bjerrum_length_nm(self.permittivity, self.temperature_k)

    @property
    def thermal_voltage_v(self) -> float:
        """The thermal voltage kT/e."""
        return units.thermal_voltage_v(self.temperature_k)


EMIM_TFSI = Liquid(
    name="[EMIm][TFSI]",
    permittivity=12.0,
    temperature_k=300.0,
    ions=(Ion("EMIm⁺", 1, 0.5, 6.746e-11, 2.4), Ion("TFSI⁻", -1, 0.5, 3.771e-11, 2.4)),
)
"""The paper's liquid I, whose ions are both 0.5 nm across."""
EMIM_BF4 = Liquid(
    name="[EMIm][BF₄]",
    permittivity=14.5,
    temperature_k=300.0,
    ions=(Ion("EMIm⁺", 1, 0.5, 5.322e-11, 2.4), Ion("BF₄⁻", -1, 0.3, 4.461e-11, 2.4)),
)
"""The paper's liquid II, with a cation of 0.5 nm and an anion of 0.3 nm."""
PRESETS = {"emim-tfsi": EMIM_TFSI, "emim-bf4": EMIM_BF4}

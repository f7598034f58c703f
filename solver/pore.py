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
    """A slit between two walls, open to a bath of the liquid.

    Parameters
    ----------
    liquid : Liquid
        The liquid in the bath.
    dft : {"fmsa", "bfd", "hs-pb", "dca-pb"}, default "fmsa"
        The density functional. DCA-PB is the mean field of ions that keep their radius from each wall. HS-PB
        adds hard spheres, BFD adds the pair term of the mean spherical approximation to those, and fMSA its
        shell term too.
    width_nm : float, default 1
        The distance L between the walls, from 0.1 to 50 nm.
    hard_spheres : {"white-bear-2", "white-bear-1", "rosenfeld"}, default "white-bear-2"
        The version of fundamental measure theory. DCA-PB does not use it.
    accuracy : {"standard", "fine"}, default "standard"
        How finely the densities across the slit are resolved.
    material : WallMaterial, default METAL
        The walls. `METAL` allows ±2 V; any other, such as `CARBON`, allows ±3 V.

    Raises
    ------
    InputError
        If a parameter is out of range, not among its choices, or of the wrong kind.
    """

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
        r"""The state of lowest grand potential at a voltage.

        Parameters
        ----------
        voltage_v : float
            The walls' potential V against the bulk, within ±2 V with metal walls, or else ±3 V.
        chemical_potentials_kt : array_like, optional
            Each species' chemical potential μ relative to the bulk, from −400 to 400 kT. The default is 0.

        Returns
        -------
        Equilibrium
            The state. A pore that no ion fits in is an ordinary result, with no charge.

        Raises
        ------
        InputError
            If a value is out of range, there is not one chemical potential per species, or the bulk liquid is
            unstable in this DFT.
        ConvergenceError
            If no state is found, as when the layers are too sharp or too many to resolve.

        Notes
        -----
        In units of kT and e, the densities across the slit minimise

        .. math::

            \Omega = \sum_i \int \rho_i \left[ \ln \frac{\rho_i}{\rho_i^\mathrm{bulk}} - 1
            - \mu_i^\mathrm{ex,bulk} - \mu_i + z_i V \right] dy
            + F_\mathrm{Coulomb} + F_\mathrm{excess} + 2 W(Q/2),

        where the DFT sets the excess free energy, and W is the energy stored in one wall.
        """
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
        """The state that holds given numbers of ions.

        Parameters
        ----------
        ions_nm2 : array_like
            Each species' number N per area of slit, up to 10⁵ nm⁻². It must be positive for those that fit,
            and zero for the others.
        voltage_v : float
            The walls' potential against the bulk, within ±2 V with metal walls, or else ±3 V.

        Returns
        -------
        Equilibrium
            The state, with the chemical potentials that these numbers need.

        Raises
        ------
        InputError
            If a value is not allowed, there is not one number per species, or the bulk liquid is unstable in
            this DFT.
        ConvergenceError
            If that many ions do not fit in the pore, or no state is found.
        """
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
        """The potential of zero charge V₀, where Q changes sign.

        Returns
        -------
        float or None
            V₀ in V, or None if Q never changes sign, as when ions of only one sign fit.

        Raises
        ------
        InputError
            If the bulk liquid is unstable in this DFT.
        ConvergenceError
            If a state that the search needs cannot be found.
        """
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
    """A pore at rest, as `Pore.equilibrium` and `Pore.equilibrium_with` give it.

    Everything is per unit of slit area, which has two walls. Per-ion arrays follow the liquid's order, with
    zero for an ion that does not fit.

    Attributes
    ----------
    pore : Pore
        The pore that was solved.
    voltage_v : float
        The walls' potential V against the bulk, in V.
    ions_nm2 : ndarray
        Each species' number N, in nm⁻².
    chemical_potentials_kt : ndarray
        Each species' chemical potential μ relative to the bulk, in kT.
    grand_potential_kt_nm2 : float
        The grand potential Ω, in kT/nm².
    other_charges_c_m2 : tuple of float
        The charge of each other local minimum of Ω that was found, in C/m².
    """

    pore: Pore
    voltage_v: float
    ions_nm2: Real
    chemical_potentials_kt: Real
    grand_potential_kt_nm2: float
    other_charges_c_m2: tuple[float, ...]
    _softness: Real = field(repr=False)
    """χ_ij / √(N_i N_j) for the species that fit, which stays finite as N vanishes."""
    _profile: Profile | None = field(repr=False)
    _unfinished_kt_nm2: float | None = field(default=None, repr=False)

    @property
    def charge_c_m2(self) -> float:
        """The charge on both walls together, Q = −e Σ zN."""
        return 0.0 - units.C_M2_PER_E_NM2 * float(self.pore.liquid.valences @ self.ions_nm2)

    @property
    def softness(self) -> Real:
        """The dimensionless susceptibility χ_ij / √(N_i N_j), for the species that fit."""
        return self._softness

    @property
    def susceptibility_nm2_kt(self) -> Real:
        """The susceptibility χ = ∂N/∂μ at fixed voltage, with shape (ions, ions)."""
        chi = np.zeros((len(self.ions_nm2),) * 2)
        chi[np.ix_(self.pore.fits, self.pore.fits)] = self._softness
        chi *= np.outer(np.sqrt(self.ions_nm2), np.sqrt(self.ions_nm2))
        return chi

    @property
    def capacitance_f_m2(self) -> float:
        """The differential capacitance dQ/dV."""
        z, thermal_v = self.pore.liquid.valences, self.pore.liquid.thermal_voltage_v
        return units.C_M2_PER_E_NM2 * float(z @ self.susceptibility_nm2_kt @ z) / thermal_v

    @property
    def _wall(self) -> WallState:
        return self.pore.material.at(self.charge_c_m2 / 2)

    @property
    def voltage_split_v(self) -> Split:
        """The voltage's parts in the ``liquid``, the ``inner_layer`` and the ``solid``.

        The liquid's part is the potential at its edge, against the bulk.
        """
        wall = self._wall
        return Split(self.voltage_v - wall.voltage_v, wall.inner_v, wall.solid_v)

    @property
    def inverse_capacitance_split_m2_f(self) -> Split:
        """The parts of 1/(dQ/dV) in the ``liquid``, the ``inner_layer`` and the ``solid``.

        The liquid's part is negative where only the wall keeps the state stable.
        """
        wall, capacitance_f_m2 = self._wall, self.capacitance_f_m2
        total_m2_f = 1 / capacitance_f_m2 if capacitance_f_m2 else math.inf
        return Split(total_m2_f - wall.elastance_m2_f / 2, wall.inner_m2_f / 2, wall.solid_m2_f / 2)

    def integral_capacitance_f_m2(self, zero_charge_voltage_v: float | None = None) -> float | None:
        """The integral capacitance Q / (V − V₀).

        Parameters
        ----------
        zero_charge_voltage_v : float, optional
            The potential of zero charge V₀, in V. By default `Pore.zero_charge_voltage_v` finds it, which
            solves several more states and may raise its errors.

        Returns
        -------
        float or None
            The capacitance in F/m², or None if the pore has no V₀. Within 0.1 mV of V₀ it is dQ/dV.
        """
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
        """Whether each species is under 0.1% of its number in a slab of bulk as wide as the pore."""
        return self.ions_nm2 < notes.NEGLIGIBLE_SHARE * self.pore.liquid.densities_nm3 * self.pore.width_nm

    def density_nm3(self, y_nm: ArrayLike) -> Real:
        """The densities of ion centres across the slit.

        Parameters
        ----------
        y_nm : float or array_like
            Distances from the left wall, in nm.

        Returns
        -------
        ndarray
            Densities in nm⁻³, with shape (ions, points).

        Raises
        ------
        InputError
            If a distance is NaN.
        """
        y = _positions(y_nm)
        return (
            np.zeros((len(self.ions_nm2), len(y))) if self._profile is None else self._profile.density_nm3(y)
        )

    def potential_v(self, y_nm: ArrayLike) -> Real:
        """The mean electrostatic potential in the liquid, relative to the bulk.

        Parameters
        ----------
        y_nm : float or array_like
            Distances from the left wall, in nm.

        Returns
        -------
        ndarray
            Potentials in V, with shape (points,). At a wall it is the liquid's part of `voltage_split_v`.

        Raises
        ------
        InputError
            If a distance is NaN.
        """
        y, liquid = _positions(y_nm), self.pore.liquid
        if self._profile is None:
            return np.full(len(y), self.voltage_v)
        scale_v = 4 * np.pi * liquid.bjerrum_length_nm * liquid.thermal_voltage_v
        return self.voltage_split_v.liquid + scale_v * self._profile.field_potential(y, liquid.valences)

    def response(self, length_um: float = 100.0, crowding: float = 0.0) -> Response:
        r"""The small-signal response of a pore in this state, open at one end and capped at the other.

        Parameters
        ----------
        length_um : float, default 100
            The pore's length H, from 0.01 to 10,000 µm.
        crowding : float, default 0
            The crowding b, from 0 to 50. With 0, ions diffuse as in the bulk, as in the paper.

        Returns
        -------
        Response
            The modes, which give the impedance and the time constants.

        Raises
        ------
        InputError
            If a parameter is out of range, or these numbers of ions would separate along the pore.

        Notes
        -----
        The law of crowding is assumed. With η the packing fraction, each diffusivity in the pore is

        .. math:: D_i^\mathrm{pore} = D_i \exp[-b (\eta - \eta_\mathrm{bulk})].
        """
        liquid, species = self.pore.liquid, np.flatnonzero(self.pore.fits).tolist()
        factor = float(diffusivity_factor(liquid, self.pore.width_nm, self.ions_nm2, crowding))
        return modes(liquid, species, self.ions_nm2, self._softness, length_um).slowed(1 / factor)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what could mislead, such as a second minimum, an excluded ion or dense packing."""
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

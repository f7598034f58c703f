"""A pore at rest: what it holds, and what the model cannot say about it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .dft.grand_potential import LOG_NOTHING
from .dft.profile import Profile
from .dft.search import Survey
from .errors import InputError
from .response import FEWEST_NM2, Response, modes
from .support import units
from .support.arrays import Mask, Real
from .wall import Split, WallState

if TYPE_CHECKING:
    from .pore import Pore

NEGLIGIBLE_SHARE = 1e-3
"""A species is negligible below this part of the number that a slab of bulk as wide as the pore holds."""
DENSE_PACKING = 0.5
NEAR_CRITICAL = 100
"""A state is nearly critical if some N follows μ this many times more readily than in an ideal gas."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Everything is per unit of slit area, which has two walls.

    Per-ion arrays follow the liquid's order, with zero for an ion that does not fit.
    """

    pore: "Pore"
    voltage_v: float
    ions_nm2: Real
    chemical_potentials_kt: Real
    """Relative to the bulk."""
    grand_potential_kt_nm2: float
    other_charges_c_m2: tuple[float, ...]
    """The charge of each other local minimum of Ω that was found."""
    _softness: Real = field(repr=False)
    _profile: Profile | None = field(repr=False)
    _unfinished_kt_nm2: float | None = field(default=None, repr=False)

    @property
    def charge_c_m2(self) -> float:
        """Q, on both walls together."""
        return 0.0 - units.C_M2_PER_E_NM2 * float(self.pore.liquid.valences @ self.ions_nm2)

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
        return self.charge_c_m2 / gap_v if abs(gap_v) > 1e-4 else self.capacitance_f_m2

    @property
    def packing_fraction(self) -> float:
        """The part of the slit's volume that the spheres fill."""
        return float(np.pi / 6 * self.pore.liquid.diameters_nm**3 @ self.ions_nm2) / self.pore.width_nm

    @property
    def negligible(self) -> Mask:
        """Whether each species is absent, or so rare that it hardly matters."""
        return self.ions_nm2 < NEGLIGIBLE_SHARE * self.pore.liquid.densities_nm3 * self.pore.width_nm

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

    def response(self, length_um: float = 100.0) -> Response:
        """The small-signal response of a pore of this length, open at one end."""
        species = np.flatnonzero(self.pore.fits).tolist()
        return modes(self.pore.liquid, species, self.ions_nm2, self._softness, length_um)

    @property
    def notes(self) -> tuple[str, ...]:
        """Plain sentences on anything that could mislead."""
        return (*self._on_contents(), *self._on_minima(), *self._on_packing())

    def _on_contents(self) -> Iterator[str]:
        pore = self.pore
        if not pore.fits.any():
            yield f"The pore is empty: no ion fits in {pore.width_nm:g} nm, so it stores no charge."
            return
        rows = zip(pore.liquid.ions, pore.fits, self.negligible, self.ions_nm2, strict=True)
        for ion, fits, rare, number in rows:
            if not fits:
                size = f"{ion.diameter_nm:g} nm across"
                yield f"{ion.name} is excluded: at {size}, it does not fit in this pore."
            elif rare:
                yield f"{ion.name} is negligible in this pore ({number:.2g} nm⁻²)."
        if not (pore.liquid.valences * (self.ions_nm2 > FEWEST_NM2)).any():
            yield "No charged species is in the pore, so it stores no charge and passes no current."

    def _on_minima(self) -> Iterator[str]:
        if self.other_charges_c_m2:
            second, *more = (f"{charge:.3g}" for charge in self.other_charges_c_m2)
            rest = f", and more at {', '.join(more)} C/m²" if more else ""
            yield (
                f"There is a second minimum, with Q = {second} C/m²{rest}. None has a lower grand potential "
                "than this one, but a real pore could stay in another."
            )
        if self._unfinished_kt_nm2 is not None:
            if self._unfinished_kt_nm2 < self.grand_potential_kt_nm2:
                yield (
                    "This state is probably only metastable: another start led to a lower grand potential, "
                    "in layers too sharp to resolve."
                )
            else:
                yield "The search for other minima did not finish, so a more stable state may exist."
        if self._profile is not None and not self._profile.symmetric:
            yield "The two walls hold different layers. The mirror image of this state is just as stable."
        if np.abs(self._softness).max(initial=0) > NEAR_CRITICAL:
            yield (
                "The pore is close to a critical point. The capacitance and the slowest time constant "
                "change steeply with width and voltage here, and have fewer correct digits."
            )

    def _on_packing(self) -> Iterator[str]:
        if self.packing_fraction > DENSE_PACKING:
            doubt = "DCA-PB lets ions overlap" if self.pore.dft == "dca-pb" else "a real liquid might freeze"
            yield (
                f"The packing fraction is {self.packing_fraction:.2f}. Above about {DENSE_PACKING} the "
                f"functional is beyond what it was built for: {doubt}."
            )


def _positions(y_nm: ArrayLike) -> Real:
    y = np.ravel(np.asarray(y_nm, dtype=float))
    if np.isnan(y).any():
        raise InputError("A position across the pore is not a number.")
    return y


def describe(pore: "Pore", voltage_v: float, survey: Survey) -> Equilibrium:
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

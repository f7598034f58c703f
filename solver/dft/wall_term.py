"""The walls' term of the grand potential, 2W(Q/2), in nm, kT and e."""

from typing import NamedTuple

from ..support import units
from ..wall import WallMaterial


class WallExpansion(NamedTuple):
    """The term and its first two derivatives by the ions' charge, Σ z N."""

    energy_kt_nm2: float
    potential_kt: float
    curvature_kt_nm2: float


class WallTerm(NamedTuple):
    """The walls' energy as a term of Ω.

    It depends on the ions' total charge alone, so its part of the Hessian has rank one.
    """

    material: WallMaterial
    thermal_voltage_v: float

    def expand(self, ionic_charge_nm2: float) -> WallExpansion:
        wall = self.material.at(-units.C_M2_PER_E_NM2 * ionic_charge_nm2 / 2)
        return WallExpansion(
            2 * wall.energy_j_m2 / (units.C_M2_PER_E_NM2 * self.thermal_voltage_v),
            -wall.voltage_v / self.thermal_voltage_v,
            self._curvature_kt_nm2(wall.elastance_m2_f),
        )

    @property
    def least_curvature_kt_nm2(self) -> float:
        return self._curvature_kt_nm2(self.material.least_elastance_m2_f)

    def _curvature_kt_nm2(self, elastance_m2_f: float) -> float:
        return units.C_M2_PER_E_NM2 * elastance_m2_f / (2 * self.thermal_voltage_v)

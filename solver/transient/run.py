"""What a run records."""

from dataclasses import dataclass, field

import numpy as np

from ..pore import Equilibrium
from ..support import units
from ..support.arrays import Complex, Real


@dataclass(frozen=True, eq=False)
class Run:
    """A pore in time, per unit of slit area."""

    start: Equilibrium
    """The state at rest before t = 0."""
    times_s: Real
    voltage_v: Real
    x_um: Real
    """Distances from the mouth. The first is the mouth itself and the last is the cap."""
    ion_changes_nm2: Real
    """ΔN since the start, with shape (times, ions, points)."""
    mean_changes_nm2: Real
    """ΔN averaged along the pore, with shape (times, ions)."""
    ions_nm2: Real
    """N, with shape (times, ions, points)."""
    notes: tuple[str, ...]
    crowding: float = field(default=0.0, kw_only=True)

    @property
    def charge_moved_c_m2(self) -> Real:
        return 0.0 - units.C_M2_PER_E_NM2 * self.mean_changes_nm2 @ self.start.pore.liquid.valences

    @property
    def charge_c_m2(self) -> Real:
        """Q, averaged along the pore."""
        return self.start.charge_c_m2 + self.charge_moved_c_m2

    def time_to_move_s(self, charge_c_m2: float) -> float | None:
        """When this much charge has first moved, or None if that is not between two recorded times."""
        order = np.argsort(self.times_s)
        shares = self.charge_moved_c_m2[order] / (charge_c_m2 or np.inf)
        if not (after := int(np.argmax(shares >= 1))):
            return None
        pair = slice(after - 1, after + 1)
        root_times = np.sqrt(self.times_s[order][pair])  # diffusion goes as √t
        return float(np.interp(1, shares[pair], root_times) ** 2)


@dataclass(frozen=True, eq=False)
class Cycles(Run):
    """A run under a periodic voltage, at evenly spaced times."""

    current_a_m2: Real


@dataclass(frozen=True, eq=False)
class Oscillation(Cycles):
    """The last period of a run under V = V̄ + A sin ωt. Times count from the start of that period."""

    frequency_hz: float
    amplitude_v: float
    periods: int
    """How many periods were run."""
    harmonics_a_m2: Complex
    """I₁, I₂, …, where the current is Σ |Iₙ| sin(nωt + arg Iₙ)."""

    @property
    def impedance_ohm_m2(self) -> complex:
        """A / I₁, which is infinite if no current flows."""
        first = complex(self.harmonics_a_m2[0])
        return self.amplitude_v / first if first else complex(np.inf, -np.inf)

    @property
    def distortion(self) -> float:
        """The root of the summed squares of the higher harmonics, over the first."""
        sizes = np.abs(self.harmonics_a_m2)
        return float(np.linalg.norm(sizes[1:] / sizes[0])) if sizes[0] else 0.0

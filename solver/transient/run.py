"""What a run records."""

from dataclasses import dataclass, field

import numpy as np

from ..pore import Equilibrium
from ..support import units
from ..support.arrays import Complex, Real


@dataclass(frozen=True, eq=False)
class Run:
    """A pore in time, as `step` gives it. Everything is per unit of slit area, which has two walls.

    Attributes
    ----------
    start : Equilibrium
        The state at rest before t = 0.
    times_s : ndarray
        The recorded times, in s.
    voltage_v : ndarray
        The voltage at each time, in V.
    x_um : ndarray
        Distances from the mouth, in µm. The first is the mouth itself and the last is the cap.
    ion_changes_nm2 : ndarray
        The change ΔN since the start, in nm⁻², with shape (times, ions, points).
    mean_changes_nm2 : ndarray
        ΔN averaged along the pore, in nm⁻², with shape (times, ions).
    ions_nm2 : ndarray
        The numbers of ions N, in nm⁻², with shape (times, ions, points).
    notes : tuple of str
        Sentences on what could mislead.
    crowding : float
        The crowding b that the run used.
    """

    start: Equilibrium
    times_s: Real
    voltage_v: Real
    x_um: Real
    ion_changes_nm2: Real
    mean_changes_nm2: Real
    ions_nm2: Real
    notes: tuple[str, ...]
    crowding: float = field(default=0.0, kw_only=True)

    @property
    def charge_moved_c_m2(self) -> Real:
        """The change in Q since the start, averaged along the pore, at each time."""
        return np.asarray(
            0.0 - units.C_M2_PER_E_NM2 * self.mean_changes_nm2 @ self.start.pore.liquid.valences
        )

    @property
    def charge_c_m2(self) -> Real:
        """The charge Q on both walls, averaged along the pore, at each time."""
        return self.start.charge_c_m2 + self.charge_moved_c_m2

    def time_to_move_s(self, charge_c_m2: float) -> float | None:
        """The time at which a given charge has first moved, interpolated in √t.

        Parameters
        ----------
        charge_c_m2 : float
            The change in Q since the start, with its sign, in C/m².

        Returns
        -------
        float or None
            The time in s, or None if it is not between two recorded times.
        """
        order = np.argsort(self.times_s)
        shares = self.charge_moved_c_m2[order] / (charge_c_m2 or np.inf)
        if not (after := int(np.argmax(shares >= 1))):
            return None
        pair = slice(after - 1, after + 1)
        root_times = np.sqrt(self.times_s[order][pair])  # diffusion goes as √t
        return float(np.interp(1, shares[pair], root_times) ** 2)


@dataclass(frozen=True, eq=False)
class Cycles(Run):
    """A `Run` under a periodic voltage, at evenly spaced times, as `cycle` gives it.

    Attributes
    ----------
    current_a_m2 : ndarray
        The current dQ/dt at each time, in A/m² of slit.
    """

    current_a_m2: Real


@dataclass(frozen=True, eq=False)
class Oscillation(Cycles):
    r"""The last period of a run under a sine, as `sine` gives it.

    It has all that `Cycles` has. Times count from the start of that period.

    Attributes
    ----------
    frequency_hz : float
        The sine's frequency, in Hz.
    amplitude_v : float
        Its amplitude A, in V.
    periods : int
        How many periods were run.
    harmonics_a_m2 : ndarray of complex
        The current's harmonics I₁ to I₉, in A/m² of slit.

    Notes
    -----
    .. math:: V = \bar V + A \sin \omega t, \qquad I = \sum_n |I_n| \sin(n \omega t + \arg I_n)
    """

    frequency_hz: float
    amplitude_v: float
    periods: int
    harmonics_a_m2: Complex

    @property
    def impedance_ohm_m2(self) -> complex:
        """The impedance A / I₁, which is infinite if no current flows."""
        first = complex(self.harmonics_a_m2[0])
        return self.amplitude_v / first if first else complex(np.inf, -np.inf)

    @property
    def distortion(self) -> float:
        """The root of the summed squares of the higher harmonics, over the first."""
        sizes = np.abs(self.harmonics_a_m2)
        return float(np.linalg.norm(sizes[1:] / sizes[0])) if sizes[0] else 0.0

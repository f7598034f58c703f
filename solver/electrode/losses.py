"""What a real cell has beside its electrodes: a leak, and the arc of its contacts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..support import limits
from ..support.arrays import Complex, Real

LEAK_A = limits.Range("Leak current", 1e-30, 1e3, "A")
LEAK_V = limits.Range("Leak's voltage scale", 0.05, 100, "V")
ARC_OHM = limits.Range("Resistance of the contact arc", 0, 1e9, "Ω")
ARC_S = limits.Range("Time of the contact arc", 1e-9, 0.01, "s")
ARC_EXPONENT = limits.Range("Exponent of the contact arc", 0.3, 1)


@dataclass(frozen=True)
class Leak:
    """A current I₀ sinh(U/U₀) past the electrodes, where U is the voltage behind the series resistance.

    Parameters
    ----------
    current_a : float
        I₀. Well below U₀, the leak is a resistance of U₀/I₀.
    voltage_v : float
        U₀. Well above it, the leak grows by a factor of e with every U₀.
    """

    current_a: float
    voltage_v: float

    def __post_init__(self) -> None:
        vars(self).update(current_a=LEAK_A.check(self.current_a), voltage_v=LEAK_V.check(self.voltage_v))

    def current_at_a(self, voltage_v: ArrayLike) -> Real:
        return np.asarray(self.current_a * np.sinh(np.divide(voltage_v, self.voltage_v)))

    def conductance_at_s(self, voltage_v: ArrayLike) -> Real:
        return np.asarray(self.current_a / self.voltage_v * np.cosh(np.divide(voltage_v, self.voltage_v)))

    def times(self, factor: float) -> "Leak":
        """The leak of `factor` times as much carbon."""
        return Leak(max(factor * self.current_a, LEAK_A.low), self.voltage_v)


@dataclass(frozen=True)
class ContactArc:
    """An impedance R / (1 + (iωτ)ⁿ) in series. It is so fast that runs in time take it as a resistance.

    Parameters
    ----------
    resistance_ohm : float
        R.
    time_s : float
        τ, at most 10 ms.
    exponent : float
        n. With 1, the arc is a semicircle.
    """

    resistance_ohm: float
    time_s: float
    exponent: float = 1.0

    def __post_init__(self) -> None:
        vars(self).update(
            resistance_ohm=ARC_OHM.check(self.resistance_ohm),
            time_s=ARC_S.check(self.time_s),
            exponent=ARC_EXPONENT.check(self.exponent),
        )

    def impedance_ohm(self, frequency_hz: Real) -> Complex:
        return np.asarray(
            self.resistance_ohm / (1 + (2j * np.pi * frequency_hz * self.time_s) ** self.exponent)
        )

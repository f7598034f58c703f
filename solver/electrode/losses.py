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
    r"""An empirical leak of current past a cell's electrodes.

    Parameters
    ----------
    current_a : float
        The scale of current I₀, from 10⁻³⁰ to 1000 A. Well below U₀, the leak is a resistance of U₀/I₀.
    voltage_v : float
        The scale of voltage U₀, from 0.05 to 100 V. Well above it, the leak grows by a factor of e with every
        U₀.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Notes
    -----
    With U the voltage behind the series resistance,

    .. math:: I = I_0 \sinh(U / U_0).
    """

    current_a: float
    voltage_v: float

    def __post_init__(self) -> None:
        vars(self).update(current_a=LEAK_A.check(self.current_a), voltage_v=LEAK_V.check(self.voltage_v))

    def current_at_a(self, voltage_v: ArrayLike) -> Real:
        """The current that leaks, I₀ sinh(U/U₀).

        Parameters
        ----------
        voltage_v : float or array_like
            Voltages U behind the series resistance, in V.

        Returns
        -------
        ndarray
            The current at each voltage, in A.
        """
        return np.asarray(self.current_a * np.sinh(np.divide(voltage_v, self.voltage_v)))

    def conductance_at_s(self, voltage_v: ArrayLike) -> Real:
        """The leak's small-signal conductance, dI/dU = (I₀/U₀) cosh(U/U₀).

        Parameters
        ----------
        voltage_v : float or array_like
            Voltages U behind the series resistance, in V.

        Returns
        -------
        ndarray
            The conductance at each voltage, in S.
        """
        return np.asarray(self.current_a / self.voltage_v * np.cosh(np.divide(voltage_v, self.voltage_v)))

    def times(self, factor: float) -> Leak:
        """The leak of a larger or smaller amount of the same carbon.

        Parameters
        ----------
        factor : float
            How many times as much carbon there is.

        Returns
        -------
        Leak
            The same U₀, with I₀ multiplied by the factor.

        Raises
        ------
        InputError
            If I₀ would exceed 1000 A.
        """
        return Leak(max(factor * self.current_a, LEAK_A.low), self.voltage_v)


@dataclass(frozen=True)
class ContactArc:
    r"""An empirical arc in a cell's spectrum, in series with its contacts.

    It is so fast that runs in time take it as a resistance.

    Parameters
    ----------
    resistance_ohm : float
        The arc's width R, from 0 to 10⁹ Ω.
    time_s : float
        Its time constant τ, from 10⁻⁹ to 0.01 s.
    exponent : float, default 1
        Its exponent n, from 0.3 to 1. With 1, the arc is a semicircle.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Notes
    -----
    .. math:: Z = \frac{R}{1 + (i \omega \tau)^n}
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
        """The arc's impedance Z.

        Parameters
        ----------
        frequency_hz : float or ndarray
            Frequencies, in Hz.

        Returns
        -------
        ndarray of complex
            Z at each frequency, in Ω.
        """
        return np.asarray(
            self.resistance_ohm / (1 + (2j * np.pi * frequency_hz * self.time_s) ** self.exponent)
        )

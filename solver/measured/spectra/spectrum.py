"""A measured impedance spectrum."""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...support import limits
from ...support.arrays import Complex, Real

UNITS = ("Ω", "Ω cm²", "Ω m²")
MODULUS = limits.Range("|Z|", 1e-18, 1e18)
MAX_POINTS = 5_000


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One sweep of impedance, in the order it was measured.

    Its `len` is the number of points.

    Parameters
    ----------
    frequency_hz : array_like
        From 10⁻⁶ to 10⁹ Hz.
    impedance : array_like of complex
        Z at each frequency, with a modulus from 10⁻¹⁸ to 10¹⁸. Im Z < 0 is capacitive.
    unit : {"Ω", "Ω cm²", "Ω m²"}, default "Ω"
        The unit of the impedance. An area is that of the electrode's face.
    name : str, optional
        What plots and notes call it.
    bias_v : float, optional
        The steady voltage while it was measured, in V, if that is known.

    Raises
    ------
    InputError
        If a value is out of range or not a number, the unit is not known, or the frequencies and the
        impedances are not two flat lists of one length, with at least one point.
    """

    frequency_hz: Real
    impedance: Complex
    unit: str = "Ω"
    name: str = ""
    bias_v: float | None = None

    def __post_init__(self) -> None:
        frequency_hz = limits.FREQUENCY_HZ.check_all(self.frequency_hz)
        try:
            impedance = np.asarray(self.impedance, dtype=complex)
        except TypeError, ValueError:
            raise InputError("The impedances are not numbers: give one complex number a point.") from None
        if frequency_hz.ndim != 1 or frequency_hz.shape != impedance.shape or not impedance.size:
            raise InputError(
                f"A spectrum of {frequency_hz.size} frequencies and {impedance.size} impedances is not "
                "allowed: give two flat lists of one length."
            )
        if self.unit not in UNITS:
            choices = ", ".join(UNITS)
            raise InputError(f"Unit {limits.quoted(self.unit)} is not known: choose from {choices}.")
        MODULUS.check_all(np.abs(impedance))
        object.__setattr__(self, "frequency_hz", frequency_hz)
        object.__setattr__(self, "impedance", impedance)

    def __len__(self) -> int:
        return len(self.frequency_hz)

    @property
    def capacitance(self) -> Complex:
        """The complex capacitance C′ − iC″ = 1/(iωZ) at each point, in F, or F per area."""
        return np.asarray(1 / (2j * np.pi * self.frequency_hz * self.impedance), dtype=complex)

    def unit_of(self, unit: str) -> str:
        """A quantity's unit for this spectrum: if the spectrum is per area, so are Ω, H, F and m².

        Parameters
        ----------
        unit : str
            The unit for a spectrum in Ω, such as "F".

        Returns
        -------
        str
            Such as "F/cm²".
        """
        area = self.unit[2:]
        if area and unit in ("Ω", "H"):
            return f"{unit} {area}"
        return f"{unit}/{area}" if area and unit in ("F", "m²") else unit

    def between(self, low_hz: float | None = None, high_hz: float | None = None) -> Spectrum:
        """The points in a range of frequencies, ends included.

        Parameters
        ----------
        low_hz, high_hz : float, optional
            The ends, from 10⁻⁶ to 10⁹ Hz. One that is not given sets no limit.

        Returns
        -------
        Spectrum
            With the same unit, name and bias.

        Raises
        ------
        InputError
            If an end is out of range, or no point lies between them.
        """
        low_hz = limits.FREQUENCY_HZ.check(limits.FREQUENCY_HZ.low if low_hz is None else low_hz)
        high_hz = limits.FREQUENCY_HZ.check(limits.FREQUENCY_HZ.high if high_hz is None else high_hz)
        inside = (self.frequency_hz >= low_hz) & (self.frequency_hz <= high_hz)
        if not inside.any():
            raise InputError(
                f"No point lies from {low_hz:g} to {high_hz:g} Hz: the spectrum runs from "
                f"{self.frequency_hz.min():.4g} to {self.frequency_hz.max():.4g} Hz."
            )
        return replace(self, frequency_hz=self.frequency_hz[inside], impedance=self.impedance[inside])

    def require_points(self, fewest: int, purpose: str) -> None:
        """A check that the spectrum has enough frequencies for a purpose, and at most 5,000 points.

        Parameters
        ----------
        fewest : int
            The least number of distinct frequencies.
        purpose : str
            What needs them, as the start of the message, such as "A fit".

        Raises
        ------
        InputError
            If there are too few or too many.
        """
        distinct = len(np.unique(self.frequency_hz))
        if distinct < fewest or len(self) > MAX_POINTS:
            raise InputError(
                f"{purpose} takes from {fewest} to {MAX_POINTS:,} frequencies, and has "
                f"{distinct if distinct < fewest else len(self):,}: change the frequency range."
            )

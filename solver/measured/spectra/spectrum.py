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
    """One sweep, in the order it was measured. Im Z < 0 is capacitive."""

    frequency_hz: Real
    impedance: Complex
    unit: str = "Ω"
    """Of the impedance: Ω, or per area of the electrode's face, Ω cm² or Ω m²."""
    name: str = ""
    bias_v: float | None = None
    """The steady voltage while it was measured, if that is known."""

    def __post_init__(self) -> None:
        frequency_hz = limits.FREQUENCY_HZ.check_all(self.frequency_hz)
        try:
            impedance = np.asarray(self.impedance, dtype=complex)
        except (TypeError, ValueError):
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
        """C′ − iC″ = 1 / (iωZ), in F, or F per area."""
        return np.asarray(1 / (2j * np.pi * self.frequency_hz * self.impedance), dtype=complex)

    def unit_of(self, unit: str) -> str:
        """A quantity's unit here: if the spectrum is per area, so are Ω, H, F and m²."""
        area = self.unit[2:]
        if area and unit in ("Ω", "H"):
            return f"{unit} {area}"
        return f"{unit}/{area}" if area and unit in ("F", "m²") else unit

    def between(self, low_hz: float | None = None, high_hz: float | None = None) -> "Spectrum":
        """The points in a range of frequencies, ends included."""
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
        distinct = len(np.unique(self.frequency_hz))
        if distinct < fewest or len(self) > MAX_POINTS:
            raise InputError(
                f"{purpose} takes from {fewest} to {MAX_POINTS:,} frequencies, and has "
                f"{distinct if distinct < fewest else len(self):,}: change the frequency range."
            )

"""What slitpore accepts. A refusal names the field, the value and what is allowed."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .arrays import Real


def quoted(value: object) -> str:
    """A user's value as it appears in a message: on one line, and cut short if it is long."""
    text = "".join(c if c.isprintable() else "\ufffd" for c in " ".join(str(value)[:1000].split()))
    return f"'{text if len(text) <= 40 else text[:39] + '…'}'"


@dataclass(frozen=True)
class Range:
    """The closed interval of values that a field may take."""

    field: str
    low: float
    high: float
    unit: str = ""
    whole: bool = False

    def check(self, value: Any) -> float:
        """The value as a float, or an InputError."""
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except TypeError, ValueError, OverflowError:
            number = math.nan
        if self.low <= number <= self.high and (number.is_integer() or not self.whole):
            return number + 0.0  # -0.0 and 0.0 are one value, also in a cache key
        unit = f" {self.unit}".rstrip()
        allowed = f"from {self.low:g} to {self.high:g}{unit}"
        if math.isinf(self.high):
            allowed = f"of at least {self.low:g}{unit}"
        if math.isnan(number):
            found = "is empty" if value is None or str(value) == "" else f"{quoted(value)} is not a number"
        else:
            found = f"{number:.10g}{unit} is not allowed"
        kind = "whole number" if self.whole else "number"
        raise InputError(f"{self.field} {found}: give a {kind} {allowed}.")

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def check_all(self, values: ArrayLike) -> Real:
        """The values as an array of the same shape, or an InputError for the first bad one."""
        try:
            numbers = np.asarray(values, dtype=float)
        except TypeError, ValueError:
            return np.array([self.check(value) for value in np.asarray(values, dtype=object).flat])
        for number in numbers[~((numbers >= self.low) & (numbers <= self.high))][:1]:
            self.check(number)
        return numbers


def check_rising(allowed: Range, upper_field: str, lower: float, upper: float) -> None:
    """Refuses the two ends of a range unless they are in order."""
    if upper <= lower:
        raise InputError(
            f"{upper_field} {upper:g} {allowed.unit} is not allowed: give more than the lower end, {lower:g} "
            f"{allowed.unit}."
        )


def one_of(field: str, value: object, allowed: Collection[str]) -> str:
    """The allowed name that the value spells, in any letter case, or an InputError."""
    name = str(value).strip().lower()
    if name not in allowed:
        raise InputError(f"{field} {quoted(value)} is not known: choose from {', '.join(allowed)}.")
    return name


WIDTH_NM = Range("Width", 0.1, 50, "nm")
VOLTAGE_V = Range("Voltage", -3, 3, "V")
METAL_VOLTAGE_V = Range("Voltage", -2, 2, "V")
LENGTH_UM = Range("Length", 0.01, 10_000, "µm")
FREQUENCY_HZ = Range("Frequency", 1e-6, 1e9, "Hz")

SPECIES = Range("Number of species", 2, 6, whole=True)
VALENCE = Range("Valence", -3, 3, whole=True)
DIAMETER_NM = Range("Diameter", 0.1, 2, "nm")
DIFFUSIVITY_M2_S = Range("Diffusivity", 1e-16, 1e-6, "m²/s")
DENSITY_NM3 = Range("Density", 1e-9, 1000, "nm⁻³")
PERMITTIVITY = Range("Permittivity", 2, 200)
TEMPERATURE_K = Range("Temperature", 200, 600, "K")
CONDUCTIVITY_S_M = Range("Conductivity", 1e-7, 1e3, "S/m")
MAX_PACKING_FRACTION = 0.45
MAX_NAME_LENGTH = 60

MAX_JOB_STATES = 20_000
MAX_FILE_BYTES = 20_000_000
MAX_RECORD_BYTES = 100_000_000  # a thousand cycles take far more room than any spectrum
MAX_UPLOAD_BYTES = 50_000_000

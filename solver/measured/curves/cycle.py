"""One cycle's figures, and what voltammetry and constant current share in finding them."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Real
from ..definitions import Discharge

UNFINISHED_NOTE = "The last cycle is unfinished, and was left out."
SHAPE_BINS = 10
_PEAK_RATIO = 1.7
"""Of the largest dQ/dU to its median. A carbon whose capacitance doubles across the window gives 1.3."""


@dataclass(frozen=True)
class Cycle:
    """A whole cycle of a voltammogram, or a discharge with the charge before it."""

    number: int
    """From 1."""
    rows: slice
    """Of the analysis's record. A cycle's last row is the next one's first."""
    capacitance_f: float
    resistance_ohm: float | None
    energy_j: float
    """What flows out."""
    coulombic_efficiency: float | None
    """The charge out over the charge in. None unless the cycle ends where it began."""
    rate_v_s: float | None = None
    current_a: float | None = None
    """The size of the discharge's current."""
    discharge: Discharge | None = None

    @property
    def resistance_definition(self) -> str | None:
        """How the ESR was found, if there is one."""
        if self.discharge is None or self.resistance_ohm is None:
            return None
        return self.discharge.resistance_definition


def energy_out_j(voltage_v: Real, charges_out_c: Real, lowest_v: float) -> float:
    """∫ U dQ. A potential against a reference has no natural zero, so below 0 V it counts from its lowest."""
    return float((voltage_v - min(lowest_v, 0.0)) @ charges_out_c)


def has_peak(capacitances: Real) -> bool:
    """Whether dQ/dU, in equal bins of voltage and in any unit, peaks as a battery's does."""
    return len(capacitances) > 2 and bool(capacitances.max() > _PEAK_RATIO * np.median(capacitances))


def battery_notes(peaked: list[bool], sign: str) -> list[str]:
    note = (
        f"The curve is battery-like: it has {sign}, so one capacitance misleads. Compare the charge or the "
        "energy instead."
    )
    return [note] if any(peaked) else []


def first_middle_last(cycles: list[Cycle]) -> list[Cycle]:
    return [cycles[index] for index in sorted({0, len(cycles) // 2, len(cycles) - 1}) if cycles]

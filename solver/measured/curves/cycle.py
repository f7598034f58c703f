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
    r"""A whole cycle of a voltammogram, or a discharge with the charge before it.

    If the record's current is per area or per mass, so are the figures.

    Attributes
    ----------
    number : int
        Its place in the record, from 1.
    rows : slice
        Its rows in the analysis's record. A cycle's last row is the next one's first.
    capacitance_f : float
        The capacitance, in F.
    resistance_ohm : float or None
        The ESR, in Ω. None in voltammetry, or if the record shows no IR drop.
    energy_j : float
        The energy that flows out, ∫ U dQ, in J. If U goes below zero, it counts from the cycle's lowest.
    coulombic_efficiency : float or None
        The charge out over the charge in. None unless the cycle ends where it began.
    rate_v_s : float or None
        A voltammogram's scan rate, in V/s.
    current_a : float or None
        The size of a discharge's current, in A.
    discharge : Discharge or None
        How a discharge was read, as pairs of times in s and of voltages in V. `window_s` and `window_v` are
        the ends of the part that gives the capacitance, and `line_s` and `line_v` those of the straight line
        that gives the IR drop.

    Notes
    -----
    In voltammetry, and at a constant current :math:`I`, the capacitances are

    .. math::

        C = \frac{Q_\mathrm{out}}{U_\mathrm{max} - U_\mathrm{min}}, \qquad C = \frac{I \Delta t}{\Delta U}.

    The second is taken from 80% to 40% of the voltage before the discharge (IEC 62391), or of the discharge's
    own range if it misses those or runs on below zero. The ESR is the IR drop over :math:`I`, or over the
    whole step in current where the current reverses.
    """

    number: int
    rows: slice
    capacitance_f: float
    resistance_ohm: float | None
    energy_j: float
    coulombic_efficiency: float | None
    rate_v_s: float | None = None
    current_a: float | None = None
    discharge: Discharge | None = None

    @property
    def resistance_definition(self) -> str | None:
        """How the ESR was found, "line from 90% to 70%" or "drop at the start". None without an ESR."""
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

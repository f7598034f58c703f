"""The parameters of a calibration, their ranges, and their names in plain words."""

import math
from typing import NamedTuple

from ..crowding import CROWDING
from ..electrode.electrode import MASS_MG, SLOWDOWN
from ..electrode.losses import ARC_EXPONENT, ARC_S
from ..length_spread import LENGTH_SPREAD

Values = dict[str, float]
"""By name. A part that the cell lacks, such as a leak, has no entries."""
_NORMAL_95 = 1.96


class ParameterDefinition(NamedTuple):
    """A parameter that a calibration may fit: its words, its unit and its range."""

    label: str
    meaning: str
    unit: str
    part: str
    low: float
    high: float
    scale: float | None = None
    """A change that matters. Without one, the logarithm is fitted."""

    def clip(self, value: float) -> float:
        return float(min(max(value, self.low), self.high))

    def coordinate(self, value: float) -> float:
        """What the search varies. A change of 1 is a large one."""
        value = self.clip(value)
        return value / self.scale if self.scale else math.log(value)

    def value(self, coordinate: float) -> float:
        if not self.scale:
            coordinate = math.exp(min(coordinate, math.log(self.high)))
        return self.clip(coordinate * (self.scale or 1))

    def interval(self, value: float, error: float) -> tuple[float, float]:
        """The 95% interval, from the standard error of the coordinate.

        A size that cannot be told from zero has a vast error in its logarithm, but a finite one in itself.
        """
        middle, half = self.coordinate(value), _NORMAL_95 * error
        if self.scale or error < 1:
            return self.value(middle - half), self.value(middle + half)
        return 0.0, min(value * max(1 + half, math.exp(_NORMAL_95)), self.high)


MASS, SERIES, FILM = "mass_mg", "series_resistance_ohm", "film_resistance_ohm"
SLOWING, SPREAD, CROWDED, SLOPE = "slowdown", "length_spread", "crowding", "wall_slope_f_m2_v"
LEADS = "inductance_h"
ARC_RESISTANCE, ARC_TIME, ARC_SHAPE = ARC = ("arc_resistance_ohm", "arc_time_s", "arc_exponent")
LEAK_CURRENT, LEAK_VOLTAGE = LEAK = ("leak_current_a", "leak_voltage_v")
OHMIC_LEAK_V = 50.0
"""With this voltage scale, a leak is a plain resistance."""
STEEPEST_SLOPE_F_M2_V = 0.7
"""Three times graphene's. Much further, a wall's charges lie beyond the solved states."""
_OHMS = 1e-7, 1e8

PARAMETERS = {
    MASS: ParameterDefinition(
        "Active mass", "Of one electrode, with the area per gram of the chosen pore sizes.",
        "mg", "area", 10 * MASS_MG.low, MASS_MG.high / 10,
    ),
    SERIES: ParameterDefinition(
        "Series resistance", "The contacts, the wires and the separator.", "Ω", "contacts", *_OHMS
    ),
    ARC_RESISTANCE: ParameterDefinition(
        "Contact arc", "The width of the arc at high frequency. It adds to the series resistance.",
        "Ω", "contacts", *_OHMS,
    ),
    ARC_TIME: ParameterDefinition(
        "Time of the arc", "1/ω at the top of that arc.", "s", "", ARC_S.low, ARC_S.high
    ),
    ARC_SHAPE: ParameterDefinition(
        "Roundness of the arc", "1 is a semicircle, and less is flatter.", "", "", 0.5, ARC_EXPONENT.high, 0.3
    ),
    LEADS: ParameterDefinition("Inductance", "Of the leads.", "H", "", 1e-12, 1e-2),
    FILM: ParameterDefinition(
        "Film resistance", "Of the liquid between one electrode's grains, from face to face.",
        "Ω", "film", *_OHMS,
    ),
    SLOWING: ParameterDefinition(
        "Slow-down in the pores", "How many times slower than in the bulk ions diffuse, before crowding.",
        "", "pores", SLOWDOWN.low, SLOWDOWN.high,
    ),
    SPREAD: ParameterDefinition(
        "Spread of pore lengths", "The standard deviation of ln(length).",
        "", "pores", 0, LENGTH_SPREAD.high, 1
    ),
    CROWDED: ParameterDefinition(
        "Crowding", "How steeply ions slow down as a pore fills.", "", "pores", 0, CROWDING.high, 10
    ),
    SLOPE: ParameterDefinition(
        "Slope of the wall", "How fast the carbon's own capacitance rises with its voltage.",
        "F/(m² V)", "", 0, STEEPEST_SLOPE_F_M2_V, 0.2,
    ),
    LEAK_CURRENT: ParameterDefinition(
        "Leak", "The current that a long hold at this voltage would draw.", "A", "leak", 1e-14, 100
    ),
    LEAK_VOLTAGE: ParameterDefinition(
        "Leak's voltage scale", "Well above it, the leak grows 2.7-fold with each such step of voltage.",
        "V", "", 0.1, OHMIC_LEAK_V,
    ),
}  # fmt: skip

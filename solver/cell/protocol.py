"""What a potentiostat does to a cell, one leg after another. A positive current charges the cell.

A leg gives the current from the time since it began, the voltage behind the series resistance, and that
resistance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol


class Drive(NamedTuple):
    current_a: float
    slope_s: float
    """Its derivative by the voltage behind the series resistance."""


class Leg(Protocol):
    """One part of a protocol: a voltage, a current or a power, and what ends it."""

    @property
    def duration_s(self) -> float:
        """The longest that it may last."""

    @property
    def until_v(self) -> float | None:
        """The terminal voltage that ends it sooner."""

    def drive(self, time_s: float, inner_v: float, series_ohm: float) -> Drive: ...


@dataclass(frozen=True)
class Voltage:
    """A leg in which the terminals follow a smooth function of time."""

    voltage_v: Callable[[float], float]
    duration_s: float
    until_v: None = None

    def drive(self, time_s: float, inner_v: float, series_ohm: float) -> Drive:
        return Drive((self.voltage_v(time_s) - inner_v) / series_ohm, -1 / series_ohm)


def sweep(from_v: float, to_v: float, duration_s: float) -> Voltage:
    """A straight ramp, or a hold if the two voltages are equal."""
    return Voltage(lambda time_s: from_v + (to_v - from_v) * time_s / duration_s, duration_s)


@dataclass(frozen=True)
class Current:
    current_a: float
    until_v: float | None
    duration_s: float = math.inf

    def drive(self, time_s: float, inner_v: float, series_ohm: float) -> Drive:
        return Drive(self.current_a, 0.0)


@dataclass(frozen=True)
class Power:
    """A discharge that delivers this power at the terminals."""

    power_w: float
    until_v: float
    duration_s: float = math.inf

    def drive(self, time_s: float, inner_v: float, series_ohm: float) -> Drive:
        """From P = −I (U + IR). Past the end of the leg, the current stays as it was there."""
        last_v = self.until_v + series_ohm * self.power_w / self.until_v
        if inner_v <= last_v:
            return Drive(-self.power_w / self.until_v, 0.0)
        root_v = math.sqrt(inner_v**2 - 4 * series_ohm * self.power_w)
        current_a = -2 * self.power_w / (inner_v + root_v)
        return Drive(current_a, -current_a / root_v)

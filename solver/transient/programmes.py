"""What the potentiostat does. Until t = 0 the pore rests at `start_v`.

The voltage is smooth within each leg of a programme.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class _Between:
    start_v: float
    end_v: float

    @property
    def range_v(self) -> tuple[float, float]:
        return min(self.start_v, self.end_v), max(self.start_v, self.end_v)


@dataclass(frozen=True)
class Step(_Between):
    period_s = leg_s = math.inf

    def voltage_v(self, time_s: float) -> float:
        return self.end_v


@dataclass(frozen=True)
class Triangle(_Between):
    """A voltage that sweeps to `end_v` and back, again and again."""

    period_s: float

    @property
    def leg_s(self) -> float:
        return self.period_s / 2

    def voltage_v(self, time_s: float) -> float:
        return self.end_v + (self.start_v - self.end_v) * abs(2 * (time_s / self.period_s % 1) - 1)


@dataclass(frozen=True)
class Sine:
    start_v: float
    amplitude_v: float
    period_s: float
    leg_s = math.inf

    @property
    def range_v(self) -> tuple[float, float]:
        return self.start_v - self.amplitude_v, self.start_v + self.amplitude_v

    def voltage_v(self, time_s: float) -> float:
        return self.start_v + self.amplitude_v * math.sin(2 * math.pi * time_s / self.period_s)


Programme = Step | Triangle | Sine

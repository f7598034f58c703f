"""What a run of a cell records."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..electrolytes import Window
from ..support.arrays import Real


class ChargeMap(NamedTuple):
    """Where one electrode holds its charge."""

    widths_nm: Real
    depths: Real
    """As parts of the film's thickness, from the separator."""
    charges_c_m2: Real
    """Per area of slit, with shape (times, widths, depths)."""


@dataclass(frozen=True, eq=False)
class CellRun:
    """The first row is the cell at rest. A positive current charges it."""

    times_s: Real
    voltage_v: Real
    """At the terminals."""
    current_a: Real
    charge_c: Real
    """What has flowed in since the start, with what has leaked."""
    positive_v: Real
    negative_v: Real
    """Each electrode's potential against the liquid at the separator, where it swings furthest."""
    turns: tuple[int, ...]
    """The first row, and then the last row of each leg."""
    heating_w: Real | None = None
    maps: tuple[ChargeMap, ...] | None = None
    """Of the positive and the negative. Like the heating, they are kept only on request."""

    @property
    def legs(self) -> list[slice]:
        """The rows of each leg, from the last row before it."""
        return [slice(start, end + 1) for start, end in pairwise(self.turns)]

    def energy_in_j(self, rows: slice = slice(None)) -> float:
        """What flows in at the terminals, ∫ U dQ. It is negative for a discharge."""
        return float(np.trapezoid(self.voltage_v[rows], self.charge_c[rows]))

    def window_notes(self, lowest_v: float, highest_v: float) -> list[str]:
        """A sentence for each electrode that leaves the liquid's window of stability."""
        return Window(lowest_v, highest_v).notes(self.positive_v, self.negative_v)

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
    """A simulated run of a cell in time. The first row of each array is the cell at rest.

    Attributes
    ----------
    times_s : ndarray
        The time since the start, in s.
    voltage_v : ndarray
        The voltage at the terminals, in V.
    current_a : ndarray
        The current, in A. A positive one charges the cell.
    charge_c : ndarray
        What has flowed in since the start, with what has leaked, in C.
    positive_v : ndarray
        The positive electrode's potential against the liquid at the separator, where it swings furthest, in
        V.
    negative_v : ndarray
        The same for the negative electrode, in V.
    turns : tuple of int
        The first row, and then the last row of each leg. A leg is one sweep, charge or discharge.
    heating_w : ndarray or None
        The power lost as heat, in W. It is kept only by `CellModel.run` with `details`.
    maps : tuple of ChargeMap, or None
        Where the positive and the negative electrode hold their charge, likewise kept only with `details`.
        Each has `widths_nm`, `depths` as parts of the film's thickness from the separator, and `charges_c_m2`
        per area of slit, with shape (times, widths, depths).
    """

    times_s: Real
    voltage_v: Real
    current_a: Real
    charge_c: Real
    positive_v: Real
    negative_v: Real
    turns: tuple[int, ...]
    heating_w: Real | None = None
    maps: tuple[ChargeMap, ...] | None = None

    @property
    def legs(self) -> list[slice]:
        """The rows of each leg as a slice, from the last row before it."""
        return [slice(start, end + 1) for start, end in pairwise(self.turns)]

    def energy_in_j(self, rows: slice = slice(None)) -> float:
        """The energy that flows in at the terminals, ∫ U dQ.

        Parameters
        ----------
        rows : slice, optional
            The rows to sum over, such as one of `legs`. By default, all.

        Returns
        -------
        float
            In J. It is negative for a discharge.
        """
        return float(np.trapezoid(self.voltage_v[rows], self.charge_c[rows]))

    def window_notes(self, lowest_v: float, highest_v: float) -> list[str]:
        """A sentence for each electrode that leaves the liquid's window of stability.

        Parameters
        ----------
        lowest_v, highest_v : float
            The edges of the window, in V against the liquid.

        Returns
        -------
        list of str
            Empty if both electrodes stay inside it.
        """
        return Window(lowest_v, highest_v).notes(self.positive_v, self.negative_v)

"""A measured curve as a model is compared with it: its protocol, and one cycle at even steps of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..cell.prediction import CYCLES_TO_SETTLE, Step, protocol_of
from ..errors import InputError
from ..measured import Analysis
from ..support.arrays import Real

_POINTS = 200


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """A voltammogram or a run at constant current, up to the end of its third cycle or of its last.

    Attributes
    ----------
    name : str
    steps : tuple of Step
        What was done to the cell, from the start of the run.
    cycle : int
        The number of the cycle that is compared.
    times_s, voltage_v, current_a : array
        That cycle. The times count back from the end of the last step, so they are negative.
    capacitance_f : float
    resistance_ohm : float or None
        As measured in that cycle.
    """

    name: str
    steps: tuple[Step, ...]
    cycle: int
    times_s: Real
    voltage_v: Real
    current_a: Real
    capacitance_f: float
    resistance_ohm: float | None

    @classmethod
    def of(cls, analysis: Analysis, name: str = "") -> "MeasuredCurve":
        """From the result of `analyse`.

        Raises
        ------
        InputError
            If the curve has no whole cycle, or its current is per area or per mass.
        """
        steps, record = protocol_of(analysis), analysis.record
        if record.per:
            raise InputError("Its current is per area or per mass, and a calibration needs amperes.")
        assert record.times_s is not None and record.current_a is not None
        cycle = analysis.cycles[:CYCLES_TO_SETTLE][-1]
        columns = [column[cycle.rows] for column in (record.times_s, record.voltage_v, record.current_a)]
        return cls.from_cycle(name, steps, cycle.number, columns, cycle.capacitance_f, cycle.resistance_ohm)

    @classmethod
    def from_cycle(
        cls,
        name: str,
        steps: Sequence[Step],
        cycle: int,
        columns: Sequence[Real],
        capacitance_f: float,
        resistance_ohm: float | None,
    ) -> "MeasuredCurve":
        """`columns` are the times, the voltages and the currents of the cycle that ends the steps."""
        times_s = columns[0] - columns[0][-1]
        even_s = times_s[0] * (1 - (np.arange(_POINTS) + 0.5) / _POINTS)
        voltage_v, current_a = (np.interp(even_s, times_s, column) for column in columns[1:])
        return cls(name, tuple(steps), cycle, even_s, voltage_v, current_a, capacitance_f, resistance_ohm)

    @property
    def is_voltammogram(self) -> bool:
        return all(step.current_a is None for step in self.steps)

    @property
    def response(self) -> Real:
        """What the cell decided: a voltammogram's current, or else the voltage."""
        return self.current_a if self.is_voltammogram else self.voltage_v

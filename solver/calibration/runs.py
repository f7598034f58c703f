"""A measured curve as a model is compared with it: its protocol, and one cycle at even steps of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..cell.prediction import CYCLES_TO_SETTLE, ProtocolStep, protocol_of
from ..errors import InputError
from ..measured import Analysis
from ..support.arrays import Real

_POINTS = 200


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """A voltammogram or a run at constant current, as `calibrate` takes it.

    Make one with `of`. It runs to the end of its third cycle, or of its last if it has fewer.

    Attributes
    ----------
    name : str
        What notes and the verdict call it.
    steps : tuple of Step
        What was done to the cell from the start of the run. Each has `from_v`, `to_v`, `duration_s` and
        `current_a`, which is None where the voltage is set.
    cycle : int
        The number of the cycle that is compared.
    times_s : ndarray
        That cycle's 200 even times, in s. They count back from the end of the last step, so are negative.
    voltage_v : ndarray
        The voltage at those times, in V.
    current_a : ndarray
        The current at those times, in A.
    capacitance_f : float
        The capacitance measured in that cycle, in F.
    resistance_ohm : float or None
        The ESR measured in that cycle, in Ω.
    """

    name: str
    steps: tuple[ProtocolStep, ...]
    cycle: int
    times_s: Real
    voltage_v: Real
    current_a: Real
    capacitance_f: float
    resistance_ohm: float | None

    @classmethod
    def of(cls, analysis: Analysis, name: str = "") -> MeasuredCurve:
        """The curve of an analysed record.

        Parameters
        ----------
        analysis : Analysis
            The result of `analyse`.
        name : str, optional
            What notes and the verdict call it.

        Returns
        -------
        MeasuredCurve
            The record's protocol, and the cycle that is compared.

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
        steps: Sequence[ProtocolStep],
        cycle: int,
        columns: Sequence[Real],
        capacitance_f: float,
        resistance_ohm: float | None,
    ) -> MeasuredCurve:
        """The curve of a known protocol and its last cycle.

        Parameters
        ----------
        name : str
            What notes and the verdict call it.
        steps : sequence of Step
            What was done to the cell, from the start of the run.
        cycle : int
            The number of the cycle that ends the steps.
        columns : sequence of ndarray
            That cycle's times in s, voltages in V and currents in A.
        capacitance_f : float
            Its measured capacitance, in F.
        resistance_ohm : float or None
            Its measured ESR, in Ω.

        Returns
        -------
        MeasuredCurve
            With the cycle interpolated at even times.
        """
        times_s = columns[0] - columns[0][-1]
        even_s = times_s[0] * (1 - (np.arange(_POINTS) + 0.5) / _POINTS)
        voltage_v, current_a = (np.interp(even_s, times_s, column) for column in columns[1:])
        return cls(name, tuple(steps), cycle, even_s, voltage_v, current_a, capacitance_f, resistance_ohm)

    @property
    def is_voltammogram(self) -> bool:
        """Whether every step sets the voltage, and none the current."""
        return all(step.current_a is None for step in self.steps)

    @property
    def response(self) -> Real:
        """What is compared with the model, a voltammogram's current in A, or else the voltage in V."""
        return self.current_a if self.is_voltammogram else self.voltage_v

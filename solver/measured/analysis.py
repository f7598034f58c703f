"""Capacitance, resistance, energy and efficiency of each cycle in a measured curve."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..support import limits
from ..support.arrays import Real
from .completion import charging_current, current_signs, swept_v
from .constant_current import constant_current_cycles
from .cycle import Cycle
from .legs import TURN_SHARE, Leg, find_legs
from .record import Record
from .technique import Technique, tell_technique
from .voltammetry import voltammetry_cycles

CURRENT_A = limits.Range("Current", 1e-12, 1e5, "A")
RATE_V_S = limits.Range("Scan rate", 1e-7, 1e6, "V/s")
MAX_CYCLES = 100_000
"""Each takes about a millisecond. More turns than this in one record are noise."""


@dataclass(frozen=True, eq=False)
class Analysis:
    technique: Technique
    record: Record
    """Completed: it has times from 0, and currents, of which a positive one charges."""
    cycles: tuple[Cycle, ...]
    """The whole ones. If there are none, a note says why."""
    notes: tuple[str, ...]
    """They hold whatever current or rate was supplied."""


def analyse(record: Record, *, current_a: float | None = None, rate_v_s: float | None = None) -> Analysis:
    """Tells the technique, and analyses each whole cycle.

    A record without currents needs `current_a`, the size of a constant current, and one without times needs
    `rate_v_s`, the scan rate. Each is ignored where the record has the column.
    """
    voltage_v, legs = record.voltage_v, find_legs(record.voltage_v)
    if not legs:
        raise InputError("The voltage is the same in every row, so there is nothing to analyse.")
    if len(legs) > 2 * MAX_CYCLES:
        raise InputError(f"The voltage turns {len(legs):,} times: give at most {MAX_CYCLES:,} cycles.")
    times_s = _times_s(record, legs, rate_v_s)
    if record.current_a is None:
        technique: Technique = "constant current"
        currents_a, notes = _made_current(times_s, voltage_v, current_a)
    else:
        currents_a, notes = charging_current(times_s, voltage_v, record.current_a, legs)
        technique = "voltammetry" if record.missing else tell_technique(times_s, voltage_v, currents_a, legs)
    find_cycles = voltammetry_cycles if technique == "voltammetry" else constant_current_cycles
    cycles, cycle_notes = find_cycles(times_s, voltage_v, currents_a, legs)
    if cycles and voltage_v[cycles[-1].rows].min() < -TURN_SHARE * np.ptp(voltage_v):
        notes.append(
            "The voltage goes below zero, so the energy is counted from each cycle's lowest voltage."
        )
    completed = Record(times_s, voltage_v, currents_a)
    return Analysis(technique, completed, tuple(cycles), tuple(dict.fromkeys([*notes, *cycle_notes])))


def _times_s(record: Record, legs: list[Leg], rate_v_s: float | None) -> Real:
    if record.times_s is not None:
        return record.times_s - float(record.times_s[0])
    assert record.current_a is not None
    path_v = swept_v(record.voltage_v, record.current_a, legs)
    if rate_v_s is None:
        raise InputError("There is no column of time: supply the scan rate, in V/s.")
    return path_v / RATE_V_S.check(rate_v_s)


def _made_current(times_s: Real, voltage_v: Real, current_a: float | None) -> tuple[Real, list[str]]:
    if current_a is None:
        raise InputError("There is no column of current: supply the size of the constant current, in A.")
    note = (
        "The file has no current, so the supplied one is taken to flow wherever the voltage rises or falls, "
        "and none in rests and holds."
    )
    return CURRENT_A.check(current_a) * current_signs(times_s, voltage_v), [note]

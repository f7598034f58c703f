"""Capacitance, resistance, energy and efficiency of each cycle in a measured curve."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...errors import InputError
from ...support import limits
from ...support.arrays import Real
from .completion import charging_current, current_signs, swept_v
from .constant_current import constant_current_cycles
from .cycle import Cycle
from .drift import is_constant, is_surely_at_rest
from .legs import TURN_SHARE, MeasuredLeg, find_legs
from .pauses import Pause, find_pauses, rest, whole_pause
from .record import Record
from .technique import Technique, is_triangular, tell_technique
from .voltammetry import voltammetry_cycles

CURRENT_A = limits.Range("Current", 1e-12, 1e5, "A")
CHARGE_CURRENT_A = limits.Range("Charging current", CURRENT_A.low, CURRENT_A.high, "A")
RATE_V_S = limits.Range("Scan rate", 1e-7, 1e6, "V/s")
MAX_CYCLES = 100_000
"""Each takes about a millisecond. More turns than this in one record are noise."""


class MissingValueError(InputError):
    """A record lacks a column, and the value that would make it was not supplied.

    Attributes
    ----------
    missing
        "current" if `analyse` needs `current_a`, and "time" if it needs `rate_v_s`.
    """

    def __init__(self, missing: Literal["current", "time"]) -> None:
        super().__init__(missing)  # as the only argument, so that the error can be pickled
        self.missing = missing

    def __str__(self) -> str:
        if self.missing == "time":
            return "There is no column of time: supply the scan rate, in V/s."
        return "There is no column of current: supply the size of the constant current, in A."


@dataclass(frozen=True, eq=False)
class Analysis:
    """The cycles, holds and rests of a measured curve, as `analyse` finds them.

    Attributes
    ----------
    technique : {"voltammetry", "constant current", "hold", "rest"}
        It is "hold" or "rest" if the whole record is one.
    record : Record
        The completed curve: it has times from 0, and currents, of which a positive one charges.
    cycles : tuple of Cycle
        The whole cycles. If there are none, a note says why.
    notes : tuple of str
        What was assumed or left out, and what could mislead. They hold whatever current or rate was supplied.
    pauses : tuple of Pause
        The holds and rests of notable length, in order.
    """

    technique: Technique
    record: Record
    cycles: tuple[Cycle, ...]
    notes: tuple[str, ...]
    pauses: tuple[Pause, ...] = ()


def analyse(
    record: Record,
    *,
    current_a: float | None = None,
    rate_v_s: float | None = None,
    charge_current_a: float | None = None,
    at_rest: bool = False,
) -> Analysis:
    """The capacitance, ESR, energy and efficiency of each whole cycle of a curve, with its holds and rests.

    The technique is told from the data. `Cycle` and `Pause` define the figures.

    Parameters
    ----------
    record : Record
        The measured curve. A value supplied for a column that it has is ignored.
    current_a : float, optional
        The size of the constant current, from 10⁻¹² to 10⁵ A. A record without currents needs it.
    rate_v_s : float, optional
        The scan rate, from 10⁻⁷ to 10⁶ V/s. A record without times needs it.
    charge_current_a : float, optional
        The size of the current while charging, in A, if it is not `current_a`.
    at_rest : bool, default False
        Whether the record is known to be at open circuit.

    Returns
    -------
    Analysis
        The technique, the cycles, the pauses and the completed record.

    Raises
    ------
    MissingValueError
        If `current_a` or `rate_v_s` is needed. It is an `InputError`, whose `missing` is "current" or "time".
    InputError
        If a value is out of range, the curve is of no known technique, it has over 100,000 cycles, or it is a
        hold or a rest without times.
    """
    if (paused := _as_one_pause(record, at_rest, may_guess=current_a is None)) is not None:
        return paused
    voltage_v, legs = record.voltage_v, find_legs(record.voltage_v)
    if len(legs) > 2 * MAX_CYCLES:
        raise InputError(f"The voltage turns {len(legs):,} times: give at most {MAX_CYCLES:,} cycles.")
    times_s = _times_s(record, legs, rate_v_s)
    if record.current_a is None:
        technique: Technique = "constant current"
        currents_a, notes = _made_current(times_s, voltage_v, legs, current_a, charge_current_a)
    else:
        currents_a, notes = charging_current(times_s, voltage_v, record.current_a, legs)
        technique = "voltammetry" if record.missing else tell_technique(times_s, voltage_v, currents_a, legs)
    find_cycles = voltammetry_cycles if technique == "voltammetry" else constant_current_cycles
    cycles, cycle_notes = find_cycles(times_s, voltage_v, currents_a, legs)
    if cycles and voltage_v[cycles[-1].rows].min() < -TURN_SHARE * np.ptp(voltage_v):
        notes.append(
            "The voltage goes below zero, so the energy is counted from each cycle's lowest voltage."
        )
    set_a = None if technique == "voltammetry" else _least_current_a(cycles, currents_a)
    pauses = find_pauses(times_s, voltage_v, currents_a, legs, set_a, measured=record.current_a is not None)
    completed = Record(times_s, voltage_v, currents_a, record.per)
    return Analysis(technique, completed, tuple(cycles), tuple(dict.fromkeys([*notes, *cycle_notes])), pauses)


def _as_one_pause(record: Record, at_rest: bool, may_guess: bool) -> Analysis | None:
    """The analysis of a record that is one hold or one rest. None if a current drives its voltage."""
    voltage_v, current_a = record.voltage_v, record.current_a
    if record.times_s is None:
        if at_rest or is_constant(voltage_v):
            raise InputError("This is a hold or a rest without its times: export it with a column of time.")
        return None
    times_s, notes = record.times_s - float(record.times_s[0]), []
    pause: Pause | None = None
    if at_rest:
        pause = rest(times_s, voltage_v, slice(0, len(record)))
    elif current_a is not None:
        pause = whole_pause(times_s, voltage_v, current_a)
    elif may_guess and is_surely_at_rest(times_s, voltage_v):
        pause = rest(times_s, voltage_v, slice(0, len(record)))
        notes.append(
            "The file has no current, and its voltage only drifts, so it is taken as a rest. If a current "
            "flowed, supply it."
        )
    elif is_constant(voltage_v):
        raise InputError(
            "The voltage is the same in every row, apart from noise, and there is no column of current, so "
            "there is nothing to analyse."
        )
    if pause is None:
        return None
    what = "a hold at constant voltage" if pause.kind == "hold" else "a rest at open circuit"
    completed = Record(
        times_s, voltage_v, np.zeros(len(record)) if current_a is None else current_a, record.per
    )
    return Analysis(pause.kind, completed, (), (f"This is {what}, so it has no cycles.", *notes), (pause,))


def _times_s(record: Record, legs: list[MeasuredLeg], rate_v_s: float | None) -> Real:
    if record.times_s is not None:
        return record.times_s - float(record.times_s[0])
    assert record.current_a is not None
    path_v = swept_v(record.voltage_v, record.current_a, legs)
    if rate_v_s is None:
        raise MissingValueError("time")
    return path_v / RATE_V_S.check(rate_v_s)


def _made_current(
    times_s: Real,
    voltage_v: Real,
    legs: list[MeasuredLeg],
    current_a: float | None,
    charge_current_a: float | None,
) -> tuple[Real, list[str]]:
    if current_a is None:
        raise MissingValueError("current")
    out_a = CURRENT_A.check(current_a)
    in_a = out_a if charge_current_a is None else CHARGE_CURRENT_A.check(charge_current_a)
    notes = [
        "The file has no current, so the supplied one is taken to flow wherever the voltage rises or falls, "
        "and none in rests and holds."
    ]
    if is_triangular(times_s, voltage_v, legs):
        notes.append(
            "The voltage is a triangular sweep with no IR drop, so this is most likely a voltammogram whose "
            "current was not read. If so, these figures mean nothing: say which column is the current."
        )
    signs = current_signs(times_s, voltage_v)
    return signs * np.where(signs > 0, in_a, out_a), notes


def _least_current_a(cycles: list[Cycle], current_a: Real) -> float:
    """Of the discharges. Without any, the record's largest."""
    sizes_a = (cycle.current_a for cycle in cycles if cycle.current_a)
    return min(sizes_a, default=float(np.abs(current_a).max()))

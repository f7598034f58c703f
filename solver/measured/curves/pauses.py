"""Holds, in which the voltage is kept constant, and rests, in which no current flows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Real
from .drift import HELD_V, is_constant, levels_off, noise_band_v, rows_of_drop
from .legs import DROP_ROWS, NOISE_SPAN, STEADY_SHARE, MeasuredLeg, noise

PauseKind = Literal["hold", "rest"]

_NOTABLE_SHARE, _NOTABLE_ROWS = 0.05, 3
"""A pause within a record lasts this share of its leg, and this many rows. Empirical, as are those below."""
_BAND_SHARE = 0.01
"""Of a leg's range: the widest band around its turn in which a hold is sought."""
_OVERSHOOT_SHARE = 0.003
"""Of a leg's range: by how much the voltage may pass that of a hold before it settles."""
_END_SHARE = 0.05
"""Of a hold's time: the end, over which its current is averaged."""
_IDLE_SHARE, _MOST_IDLE_SHARE = 0.005, 0.2
"""Of the least set current: what an instrument may read at rest, and the most that noise may add."""
_DRIVEN_SHARE = 0.5
"""Of the range of voltage: a current that moves it further is no offset, however small."""


@dataclass(frozen=True)
class Pause:
    """A hold at constant voltage, or a rest at open circuit.

    Attributes
    ----------
    kind : {"hold", "rest"}
        Which of the two it is.
    rows : slice
        Its rows in the analysis's record.
    duration_s : float
        How long it lasts, in s.
    voltage_v : float
        A hold's median voltage, or a rest's first after the IR drop, in V.
    leakage_current_a : float or None
        The mean of the middle half of the currents in a hold's last twentieth, in A. None for a rest, or if
        no current was measured.
    voltage_loss_v : float or None
        A rest's first voltage less its last, in V, which is negative if it recovers. None for a hold.
    """

    kind: PauseKind
    rows: slice
    duration_s: float
    voltage_v: float
    leakage_current_a: float | None
    voltage_loss_v: float | None


def rest(times_s: Real, voltage_v: Real, rows: slice) -> Pause:
    """These rows as a rest, which began at the row before them."""
    duration_s = float(times_s[rows.stop - 1] - times_s[max(rows.start - 1, 0)])
    first_v, last_v = float(voltage_v[rows.start]), float(voltage_v[rows.stop - 1])
    return Pause("rest", rows, duration_s, first_v, None, first_v - last_v)


def hold(times_s: Real, voltage_v: Real, current_a: Real | None, rows: slice) -> Pause:
    """These rows as a hold."""
    own_s = times_s[rows]
    leakage_a = None if current_a is None else _final_current_a(own_s, current_a[rows])
    return Pause("hold", rows, float(own_s[-1] - own_s[0]), _level_v(voltage_v[rows]), leakage_a, None)


def _level_v(voltage_v: Real) -> float:
    """A median that is one of the values."""
    middle = len(voltage_v) // 2
    return float(np.partition(voltage_v, middle)[middle])


def _final_current_a(times_s: Real, current_a: Real) -> float:
    """The mean of the middle half of the last values, which leaves out spikes and the next step's start."""
    last_a = np.sort(current_a[times_s >= times_s[-1] - _END_SHARE * (times_s[-1] - times_s[0])])
    quarter = (len(last_a) + 1) // 4
    return float(last_a[quarter : len(last_a) - quarter].mean())


def whole_pause(times_s: Real, voltage_v: Real, current_a: Real) -> Pause | None:
    """The hold or the rest that a record with measured currents is as a whole, if it is one."""
    rows = slice(0, len(times_s))
    if is_constant(voltage_v):
        return (
            hold(times_s, voltage_v, current_a, rows) if current_a.any() else rest(times_s, voltage_v, rows)
        )
    if levels_off(times_s, voltage_v) and np.sqrt(np.mean(current_a**2)) <= 2 * noise(current_a):
        return rest(times_s, voltage_v, rows)
    return None


class _Legs:
    """A record's legs as arrays, in which each row looks up its own."""

    def __init__(self, times_s: Real, legs: list[MeasuredLeg]) -> None:
        self.times_s = times_s
        self.starts, self.ends, _ = np.array(legs).T
        self.firsts = np.append(0, self.starts[1:] + 1)
        self.of_row = np.repeat(np.arange(len(legs)), np.diff(self.firsts, append=len(times_s)))

    def notable_runs(self, chosen: NDArray[np.bool_]) -> Iterator[slice]:
        """The unbroken runs of chosen rows that are long beside their legs."""
        firsts, stops = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).T
        legs = self.of_row[(firsts + stops) // 2]
        legs_s = (self.times_s[self.ends] - self.times_s[self.starts])[legs]
        notable = self.times_s[stops - 1] - self.times_s[firsts] > _NOTABLE_SHARE * legs_s
        notable &= stops - firsts >= _NOTABLE_ROWS
        return map(slice, firsts[notable].tolist(), stops[notable].tolist(), strict=True)

    def near_turns(self, voltage_v: Real) -> NDArray[np.bool_]:
        """Whether each row is at the voltage of one of its leg's turns."""
        start_v, end_v = voltage_v[self.starts], voltage_v[self.ends]
        spans_v = np.abs(end_v - start_v)
        bands_v = np.clip(noise_band_v(voltage_v), _OVERSHOOT_SHARE * spans_v, _BAND_SHARE * spans_v)
        away_v = np.minimum(*(np.abs(voltage_v - turn_v[self.of_row]) for turn_v in (start_v, end_v)))
        return np.asarray(away_v <= bands_v[self.of_row])


def find_pauses(
    times_s: Real,
    voltage_v: Real,
    current_a: Real,
    legs: list[MeasuredLeg],
    set_a: float | None,
    measured: bool,
) -> tuple[Pause, ...]:
    """The holds at a record's turns, and its rests, in order.

    Parameters
    ----------
    set_a
        The size of the least constant current. None in voltammetry, where only a current of zero is a rest.
    measured
        Whether the currents were measured. Those made from the voltage are zero in holds too.
    """
    table, size_a = _Legs(times_s, legs), np.abs(current_a)
    idle_a = 0.0
    if set_a is not None:
        idle_a = min(max(NOISE_SPAN / 2 * noise(current_a), _IDLE_SHARE * set_a), _MOST_IDLE_SHARE * set_a)
    idle, pauses = size_a <= idle_a, []
    edge_v = max(noise(voltage_v), HELD_V / 4)
    for near in table.notable_runs(table.near_turns(voltage_v)):
        rows = _held_rows(voltage_v, size_a if measured else None, near, edge_v)
        if rows.stop - rows.start < _NOTABLE_ROWS:
            continue
        if measured:
            held = _decays(size_a[rows], size_a[max(near.start - 1, 0)], idle_a, near.start == 0)
        else:
            held = _stays(voltage_v, current_a, rows, max(near.start - 1, 0))
        if held:
            pauses.append(hold(times_s, voltage_v, current_a if measured else None, rows))
            idle[rows] = False
    driven_v = _DRIVEN_SHARE * np.ptp(voltage_v)
    for rows in table.notable_runs(idle):
        if size_a[rows].any() and np.ptp(voltage_v[rows]) > driven_v:
            continue
        if measured or not _runs_on(voltage_v, current_a, rows):
            pauses.append(rest(times_s, voltage_v, _after_drop(times_s, voltage_v, rows)))
    return tuple(sorted(pauses, key=lambda pause: pause.rows.start))


def _held_rows(voltage_v: Real, size_a: Real | None, near: slice, edge_v: float) -> slice:
    """The rows near a turn, without the ends of the ramps, or of rests in which the current reads zero."""
    held = np.abs(voltage_v[near] - _level_v(voltage_v[near])) <= edge_v
    if size_a is not None:
        held &= size_a[near] > 0
    rows = near.start + np.flatnonzero(held)
    return slice(int(rows[0]), int(rows[-1]) + 1) if len(rows) else slice(0, 0)


def _decays(size_a: Real, before_a: float, idle_a: float, opens_record: bool) -> bool:
    """Whether the current is a hold's: below that of the ramp before it, and not switched off at once."""
    if opens_record:
        return bool(np.median(size_a) > idle_a)
    between = (size_a > idle_a) & (size_a < (1 - STEADY_SHARE) * max(before_a, size_a[0]))
    return int(between.sum()) >= _NOTABLE_ROWS


def _stays(voltage_v: Real, current_a: Real, rows: slice, before: int) -> bool:
    """Whether the voltage stays where a ramp brought it. At rest it would step back, or drift."""
    arrives = current_a[before] * (voltage_v[rows.start] - voltage_v[before]) > 0
    return bool(arrives and np.median(current_a[rows]) == 0) and is_constant(voltage_v[rows])


def _runs_on(voltage_v: Real, current_a: Real, rows: slice) -> bool:
    """Whether the voltage goes on the way of the ramp before it, as when a load runs out of voltage."""
    before = max(rows.start - 1, 0)
    return bool(current_a[before] * (voltage_v[rows.stop - 1] - voltage_v[before]) > 0)


def _after_drop(times_s: Real, voltage_v: Real, rows: slice) -> slice:
    """A rest's rows, without those from before its IR drop, which noise or slow switching may put in it."""
    within = max(DROP_ROWS, int(_NOTABLE_SHARE * (rows.stop - rows.start)))
    return slice(rows.start + rows_of_drop(times_s[rows], voltage_v[rows], within), rows.stop)

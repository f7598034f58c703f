"""From the rows that a reader found to a clean record, with an account of what was left out."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from slitpore.errors import InputError
from slitpore.measured.curves.record import MIN_ROWS, Record
from slitpore.support.arrays import Index, Real

from ..counts import drop_reasons, dropped_notes
from ..source import AbsentError
from .clock import DAY_S

_OVERFLOW = 1e15
"""Instruments write a huge number where a reading is out of range."""
_NEAR_STEPS = 3
"""Times within this many median steps count as adjacent, which allows for uneven sampling."""
_CUMULATIVE_SHARE = 0.8
"""Empirical: a charge per row would not imply a current that grows in this share of the rows."""
_EARLIEST_DATE_S = 1e8
"""A later time counts from 1970."""


def clean_record(columns: dict[str, Real], per: str | None, notes: list[str]) -> tuple[Record, Index]:
    """Drops the unusable rows, and puts the rest in order of time. Also gives the rows that were kept."""
    dropped: Counter[str] = Counter()
    times_s, voltage_v, current_a = columns.get("time"), columns["voltage"], columns.get("current")
    if times_s is not None and "dq" in columns:
        current_a = _mean_current(times_s, _per_row(times_s, columns["dq"]))
    is_impedance = columns["spectrum"] > 0
    kept = _usable_rows([voltage_v, times_s, current_a], is_impedance, dropped)
    if times_s is not None and len(kept) >= MIN_ROWS:
        kept, times_s = _in_order(kept, times_s, dropped, notes)
        if times_s[0] > _EARLIEST_DATE_S:
            times_s = times_s - times_s[0] // DAY_S * DAY_S
    if len(kept) < MIN_ROWS:
        reasons = f", and {drop_reasons(dropped)}" if dropped.total() else ""
        kind = AbsentError if is_impedance.any() else InputError
        raise kind(f"The file has too few rows for a record: {len(kept)}{reasons}.")
    notes += dropped_notes(dropped)
    return Record(times_s, voltage_v[kept], None if current_a is None else current_a[kept], per), kept


def _per_row(times_s: Real, charges_c: Real) -> Real:
    """By technique, EC-Lab's dq is the charge since the row before, or since the step began."""
    with np.errstate(all="ignore"):
        currents_a = np.abs(charges_c[1:] / np.diff(times_s))
        grows = (np.diff(currents_a) > 0)[currents_a[1:] > 0]
        if not grows.sum() > _CUMULATIVE_SHARE * len(grows):
            return charges_c
        goes_on = (np.diff(np.abs(charges_c), prepend=0) > 0) & (charges_c * np.roll(charges_c, 1) > 0)
        return np.where(goes_on, np.diff(charges_c, prepend=0), charges_c)


def _mean_current(times_s: Real, charge_steps_c: Real) -> Real:
    """Δq/Δt, as in EC-Lab's exports. A row whose time has not advanced takes the next row's current."""
    with np.errstate(over="ignore", invalid="ignore"):
        steps_s = np.diff(times_s, prepend=times_s[0])
        timed = np.flatnonzero(steps_s > 0)
        if not len(timed):
            return np.full(len(times_s), np.nan)
        nearest = timed[np.minimum(np.searchsorted(timed, np.arange(len(times_s))), len(timed) - 1)]
        return charge_steps_c[nearest] / steps_s[nearest]


def _usable_rows(columns: list[Real | None], is_impedance: NDArray[np.bool_], dropped: Counter[str]) -> Index:
    values = np.array([column for column in columns if column is not None])
    faults = {
        "of impedance spectra": is_impedance,
        "with a missing or unreadable number": np.isnan(values).any(axis=0),
        "with an overflowing number": (np.abs(values) > _OVERFLOW).any(axis=0),
    }
    usable = np.ones(values.shape[1], bool)
    for reason, faulty in faults.items():
        dropped[reason] += int((usable & faulty).sum())
        usable &= ~faulty
    return np.flatnonzero(usable)


def _in_order(rows: Index, times_s: Real, dropped: Counter[str], notes: list[str]) -> tuple[Index, Real]:
    """The rows that go forward in time, and their times on one clock."""
    steps_s = np.diff(times_s[rows])
    if not steps_s.any():
        raise InputError(f"The time does not advance: it is {times_s[rows[0]]:g} s in every row.")
    if (steps_s <= 0).all():
        notes.append("The rows run backwards in time, and were reversed.")
        return rows[::-1], times_s[rows[::-1]]
    usual_step_s = float(np.median(steps_s[steps_s > 0]))
    kept = rows[~_time_glitches(times_s[rows], usual_step_s)]
    clock_s, restarts = _continuous_times(times_s[kept], usual_step_s)
    if restarts:
        often = "once" if restarts == 1 else f"{restarts:,} times"
        notes.append(
            f"The time starts again {often}. Each part was taken to follow the last without a pause."
        )
    forward = clock_s >= np.maximum.accumulate(clock_s)
    dropped["whose time goes back"] += len(rows) - int(forward.sum())
    return kept[forward], clock_s[forward]


def _time_glitches(times_s: Real, usual_step_s: float) -> NDArray[np.bool_]:
    """Single rows whose time falls far back, between two that follow each other."""
    before, here, after = times_s[:-2], times_s[1:-1], times_s[2:]
    near_s = _NEAR_STEPS * usual_step_s
    return np.pad((here < before - near_s) & (before < after) & (after <= before + near_s), 1)


def _continuous_times(times_s: Real, usual_step_s: float) -> tuple[Real, int]:
    """The times with each reset of the instrument's clock undone, and the number of resets."""
    before, after = times_s[:-1], times_s[1:]
    near_s = _NEAR_STEPS * usual_step_s
    restarts = (after < before) & ((after <= times_s.min() + near_s) | (after < before / 2))
    # A step's own clock starts at the end of the step before, so its first time is the gap between them.
    gaps_s = np.where((after >= 0) & (after <= near_s), after, usual_step_s)
    overnight_s = after + DAY_S - before  # if this is a time of day
    is_midnight = (before < DAY_S) & (overnight_s < 2 * usual_step_s)
    gaps_s = np.where(is_midnight, overnight_s, gaps_s)
    shifts_s = np.cumsum(np.append(0, np.where(restarts, before + gaps_s - after, 0)))
    clock_s = times_s + shifts_s
    starts = np.flatnonzero(restarts) + 1
    clock_s[starts] = np.maximum(clock_s[starts], clock_s[starts - 1])  # rounding must not turn time back
    return clock_s, int((restarts & ~is_midnight).sum())

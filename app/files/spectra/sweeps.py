"""From the rows that a reader found to clean sweeps, with an account of what was left out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from slitpore.errors import InputError
from slitpore.measured.spectra.spectrum import MODULUS, Spectrum
from slitpore.support.arrays import Complex, Index, Real
from slitpore.support.limits import FREQUENCY_HZ, MAX_NAME_LENGTH

from ..columns import Column
from ..counts import drop_reasons, dropped_notes
from ..source import AbsentError

MAX_SWEEPS = 5_000
_TOO_MANY = f"The file has more than the limit of {MAX_SWEEPS:,} sweeps."
_COUNTER = re.compile(r"\d{1,12}(?: \d{1,12})*")


@dataclass(frozen=True, eq=False)
class Points:
    """Rows as they stand in a file. They may hold gaps and several sweeps."""

    frequency_hz: Real
    impedance: Complex
    unit: str = "Ω"
    name: str = ""
    labels: Sequence[str] = ()
    """The sweep of each row, where the file tells."""
    notes: tuple[str, ...] = ()
    sign_assumed: bool = False
    bias_v: Real | None = None
    used: tuple[Column, ...] = ()


@dataclass(frozen=True, eq=False)
class SpectrumFile:
    """The impedance spectra of one file.

    Attributes
    ----------
    format : str
        Such as "BioLogic" or "Table".
    sweeps : tuple of Spectrum
        In the file's order.
    notes : tuple of str
        Plain sentences: rows dropped and why, and whatever had to be assumed.
    sign_assumed : bool
        Whether the file left the sign of Z″ open.
    used : tuple of Column
        The columns that were read, for internal use.
    """

    format: str
    sweeps: tuple[Spectrum, ...]
    notes: tuple[str, ...]
    sign_assumed: bool
    used: tuple[Column, ...] = field(default=(), repr=False)


def complex_of(real: Real, imaginary: Real) -> Complex:
    """Unlike `real + 1j * imaginary`, keeps a NaN or an infinity from spreading to the other part."""
    return np.column_stack([real, imaginary]).astype(float).view(complex)[:, 0]


def with_notes(found: list[Points], notes: tuple[str, ...]) -> list[Points]:
    return [replace(points, notes=points.notes + notes) for points in found[:1]] + found[1:]


def gather(format_name: str, found: Sequence[Points], flip_sign: bool) -> SpectrumFile:
    """Drops the unusable rows, splits the rest into sweeps, and notes what was dropped."""
    sweeps: list[Spectrum] = []
    notes: list[str] = []
    dropped: Counter[str] = Counter()
    sign_assumed = False
    for points in found:
        notes += points.notes
        sign_assumed |= points.sign_assumed
        impedance = points.impedance.conj() if flip_sign else points.impedance
        for label, rows in _sweeps(points, _usable_rows(points, dropped), notes):
            name = " ".join(f"{points.name} {label}".split())[:MAX_NAME_LENGTH]
            bias_v = _median_bias_v(points, rows)
            sweeps.append(Spectrum(points.frequency_hz[rows], impedance[rows], points.unit, name, bias_v))
            if len(sweeps) > MAX_SWEEPS:
                raise InputError(_TOO_MANY)
    reasons = drop_reasons(dropped)
    if not sweeps:
        why = f"its rows are {reasons}" if reasons else "it has no impedance points"
        raise AbsentError(f"The file holds no spectrum: {why}.")
    if all(len(sweep) > 2 and not np.ptp(sweep.frequency_hz) for sweep in sweeps):
        raise AbsentError(f"The file holds no spectrum: every row is at {sweeps[0].frequency_hz[0]:g} Hz.")
    notes += dropped_notes(dropped)
    if flip_sign:
        notes.append("The sign of Z″ was then reversed, as asked.")
    used = tuple(column for points in found for column in points.used)
    return SpectrumFile(format_name, tuple(sweeps), tuple(dict.fromkeys(notes)), sign_assumed, used)


def _median_bias_v(points: Points, rows: Index) -> float | None:
    known_v = [] if points.bias_v is None else points.bias_v[rows][np.isfinite(points.bias_v[rows])].tolist()
    return float(np.median(known_v)) if known_v else None


def _usable_rows(points: Points, dropped: Counter[str]) -> Index:
    frequency_hz, modulus = points.frequency_hz, np.abs(points.impedance)
    faults = {
        "at zero frequency (direct current)": frequency_hz == 0,
        "with a missing or unreadable number": np.isnan(frequency_hz) | np.isnan(points.impedance),
        f"outside {FREQUENCY_HZ.low:g} to {FREQUENCY_HZ.high:g} Hz": (frequency_hz < FREQUENCY_HZ.low)
        | (frequency_hz > FREQUENCY_HZ.high),
        "with zero or overflowing impedance": (modulus < MODULUS.low) | (modulus > MODULUS.high),
    }
    usable = np.ones(len(frequency_hz), bool)
    for reason, faulty in faults.items():
        dropped[reason] += int((usable & faulty).sum())
        usable &= ~faulty
    return np.flatnonzero(usable)


def _sweeps(points: Points, rows: Index, notes: list[str]) -> list[tuple[str, Index]]:
    """Each sweep's label and rows, in the order in which they begin. Several sweeps may share a label."""
    found: list[tuple[str, Index]] = []
    for label, group in _by_label(points, rows, notes).items():
        found += [(label, part) for part in np.split(group, _restarts(np.log(points.frequency_hz[group])))]
        if len(found) > MAX_SWEEPS:
            raise InputError(_TOO_MANY)
    return sorted(found, key=lambda sweep: sweep[1][0])


def _by_label(points: Points, rows: Index, notes: list[str]) -> dict[str, Index]:
    if not points.labels or len(set(points.labels)) == len(points.labels):  # those only number the rows
        return {"": rows} if len(rows) else {}
    frequency_hz = points.frequency_hz.tolist()

    def continues(group: list[int], row: int) -> bool:
        if len(group) < 2:
            return bool(group)
        before, last = frequency_hz[group[-2]], frequency_hz[group[-1]]
        return bool((last - before) * (frequency_hz[row] - last) > 0)

    groups: dict[str, list[int]] = {}
    label = written = ""
    for row in rows.tolist():
        cell = " ".join(points.labels[row].split()) or written  # a name may stand on a first row only
        if cell != written:
            current = groups.get(label, [])
            within_sweep = len(current) > 1 and continues(current, row)
            if within_sweep and _falls(written, cell) and not continues(groups.get(cell, []), row):
                notes.append("The sweep counter falls back within a sweep, which was kept whole.")
            else:
                label = cell
            written = cell
        groups.setdefault(label, []).append(row)
    return {label: np.array(group) for label, group in groups.items()}


def _falls(before: str, after: str) -> bool:
    """Whether the labels are counters, and the later is the lower."""
    counters = _COUNTER.fullmatch(before) and _COUNTER.fullmatch(after)
    return bool(counters) and list(map(int, after.split())) < list(map(int, before.split()))


def _restarts(log_frequency: Real) -> list[int]:
    """Where a new sweep begins: the frequency jumps back, or turns round and keeps going."""
    values = log_frequency.tolist()
    starts = [0]
    direction = 0.0
    for row in range(1, len(values)):
        step = values[row] - values[row - 1]
        direction = direction or float(np.sign(step))
        if step * direction >= 0:
            continue
        covered = abs(values[row - 1] - values[starts[-1]])
        onward = np.diff(values[row : row + 3]) * direction
        if abs(step) > covered / 2:
            starts.append(row)
        elif len(onward) and (onward < 0).all():
            starts.append(row - 1 if values[row - 1] == values[row - 2] else row)
        else:
            continue  # two ranges that overlap, or one point measured again
        direction = 0.0
    # Very short sweeps that hardly repeat a frequency are one sweep, measured in random order.
    shuffled = len(starts) > max(2, len(values) / 8) and len(set(values)) > 0.9 * len(values)
    return [] if shuffled else starts[1:]

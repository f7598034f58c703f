"""One curve of a file with what the file says of it, and joining and splitting such runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...support import limits
from ...support.arrays import Real
from ..electrode_setup import SYMMETRIC, THREE_ELECTRODE
from .analysis import Analysis, analyse
from .record import Record

ELECTRODES: tuple[str, ...] = ("working", "counter")
_WELL_BELOW_ZERO_V = -0.15
"""Empirical: further than a discharged cell overshoots."""
_SUDDEN_CHANGE = 1.25
"""Empirical: a ratio of capacitances that neighbouring cycles at one rate do not reach."""


@dataclass(frozen=True, eq=False)
class MeasuredRun:
    """One voltammogram, constant-current curve, hold or rest, with what its file says of it.

    Parameters
    ----------
    record : Record
        Its rows.
    name : str, optional
        What tells it from the file's other runs, such as its sheet's name.
    rate_v_s : float, optional
        The scan rate in V/s, for a record without times.
    current_a, charge_current_a : float, optional
        The sizes of the discharging and the charging current in A, for a record without currents.
    current_per : {"cm²", "g"}, optional
        Set if those two are per area or per mass.
    reference : str, optional
        The reference electrode that the voltage is measured against, if the file names one.
    at_rest : bool, default False
        Whether the file says that the cell was at open circuit.
    potentials_v : mapping of str to ndarray, optional
        The potential in V of the "working" and the "counter" electrode in each row, if the record is a
        cell's.
    """

    record: Record
    name: str = ""
    rate_v_s: float | None = None
    current_a: float | None = None
    charge_current_a: float | None = None
    current_per: str | None = None
    reference: str = ""
    at_rest: bool = False
    potentials_v: Mapping[str, Real] = field(default_factory=dict, repr=False)

    @property
    def setup(self) -> str:
        """The set-up, "three-electrode" if a reference electrode is named, and otherwise "symmetric"."""
        return THREE_ELECTRODE if self.reference else SYMMETRIC

    @property
    def setup_is_doubtful(self) -> bool:
        """Whether the voltage goes below −0.15 V, as a potential does, with no reference named."""
        return not self.reference and bool(self.record.voltage_v.min() < _WELL_BELOW_ZERO_V)

    def analyse(self) -> Analysis:
        """The analysis of the record, with the run's own rate or current.

        Returns
        -------
        Analysis
            If that rate or current was needed, a note says where the capacitance changes suddenly.

        Raises
        ------
        InputError
            If the curve cannot be analysed, or lacks a rate or a current that it needs.
        """
        record = (
            self.record if self.record.current_a is not None else replace(self.record, per=self.current_per)
        )
        analysis = analyse(
            record,
            current_a=self.current_a,
            rate_v_s=self.rate_v_s,
            charge_current_a=self.charge_current_a,
            at_rest=self.at_rest,
        )
        if record.missing and (number := _cycle_of_sudden_change(analysis)):
            note = (
                f"The capacitance changes suddenly at cycle {number}. If the "
                f"{'current' if record.missing == 'current' else 'scan rate'} changes there, split the run."
            )
            return replace(analysis, notes=(*analysis.notes, note))
        return analysis

    def electrode(self, name: str) -> MeasuredRun:
        """One electrode of a cell that was measured with a reference.

        Parameters
        ----------
        name : {"working", "counter"}
            The counter electrode's potential is negated, so that it rises as the cell charges.

        Returns
        -------
        MeasuredRun
            Its set-up is three-electrode.

        Raises
        ------
        InputError
            If the run does not have that electrode's potential.
        """
        name = limits.one_of("Electrode", name, ELECTRODES)
        if name not in self.potentials_v:
            raise InputError(f"There is no potential of the {name} electrode beside the cell's voltage.")
        voltage_v = self.potentials_v[name] * (1 if name == "working" else -1)
        return replace(
            self,
            record=replace(self.record, voltage_v=voltage_v),
            name=f"{self.name} {name} electrode".strip(),
            reference=self.reference or "the reference",
            potentials_v={},
        )

    def split(self, cycles: Sequence[int]) -> list[MeasuredRun]:
        """The run in parts, for instance where its rate changes.

        Parameters
        ----------
        cycles : sequence of int
            The number of the first cycle of each part but the first, from 2.

        Returns
        -------
        list of MeasuredRun
            The parts in order, each named after its first cycle.

        Raises
        ------
        InputError
            If the run cannot be analysed, has fewer than two cycles, or has no such cycle.
        """
        # Where the cycles begin does not depend on the size of the rate or the current.
        found = analyse(self.record, current_a=1.0, rate_v_s=1.0).cycles
        if len(found) < 2:
            raise InputError("A run of fewer than two cycles cannot be split.")
        allowed = limits.Range("The cycle to split at", 2, len(found), whole=True)
        firsts = sorted({1, *(int(allowed.check(number)) for number in cycles)})
        bounds = [0, *(found[number - 1].rows.start for number in firsts[1:]), len(self.record) - 1]
        return [
            replace(self._rows(slice(start, end + 1)), name=f"{self.name} from cycle {number}".strip())
            for number, (start, end) in zip(firsts, pairwise(bounds), strict=True)
        ]

    def _rows(self, rows: slice) -> MeasuredRun:
        whole = self.record
        times_s, current_a = (
            None if each is None else each[rows] for each in (whole.times_s, whole.current_a)
        )
        potentials_v = {name: values[rows] for name, values in self.potentials_v.items()}
        return replace(
            self,
            record=Record(times_s, whole.voltage_v[rows], current_a, whole.per),
            potentials_v=potentials_v,
        )


def join_runs(runs: Sequence[MeasuredRun]) -> MeasuredRun:
    """Several runs end to end, as one measurement that was saved in several files.

    Parameters
    ----------
    runs : sequence of MeasuredRun
        In order. One whose time starts again is taken to follow the one before without a pause.

    Returns
    -------
    MeasuredRun
        It has no name, and the first run's rate, current and reference.

    Raises
    ------
    InputError
        If there are none, they differ in their columns or in the rate or the current that they need, or they
        have over 2,000,000 rows in all.
    """
    if not runs:
        raise InputError("There are no curves to join.")
    records = [run.record for run in runs]
    if len({(record.missing, record.per) for record in records}) != 1:
        raise InputError("Only curves with the same columns and kind of unit can be joined.")
    if records[0].missing and len({(run.rate_v_s, run.current_a, run.current_per) for run in runs}) > 1:
        raise InputError("These runs state different scan rates or currents, so they cannot be joined.")
    times = [record.times_s for record in records if record.times_s is not None]
    currents = [record.current_a for record in records if record.current_a is not None]
    record = Record(
        _on_one_clock(times) if times else None,
        np.concatenate([record.voltage_v for record in records]),
        np.concatenate(currents) if currents else None,
        records[0].per,
    )
    shared = [name for name in ELECTRODES if all(name in run.potentials_v for run in runs)]
    potentials_v = {name: np.concatenate([run.potentials_v[name] for run in runs]) for name in shared}
    at_rest = all(run.at_rest for run in runs)
    return replace(runs[0], record=record, name="", at_rest=at_rest, potentials_v=potentials_v)


def _on_one_clock(parts_s: Sequence[Real]) -> Real:
    shifted = [parts_s[0]]
    for times_s in parts_s[1:]:
        end_s, step_s = shifted[-1][-1], np.diff(times_s).max()
        # A part's own clock starts where the part before it ends.
        gap_s = times_s[0] if 0 <= times_s[0] <= step_s else 0.0
        shifted.append(times_s if times_s[0] >= end_s else times_s - times_s[0] + gap_s + end_s)
    return np.concatenate(shifted)


def _cycle_of_sudden_change(analysis: Analysis) -> int | None:
    for before, cycle in pairwise(analysis.cycles):
        low_f, high_f = sorted((before.capacitance_f, cycle.capacitance_f))
        if high_f > _SUDDEN_CHANGE * low_f:
            return cycle.number
    return None

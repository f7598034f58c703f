"""A whole sample calibrated at once, for the command and for Python. No measurement counts twice."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slitpore.calibration import Calibration, MeasuredCurve
from slitpore.errors import InputError
from slitpore.measured import Spectrum
from slitpore.support.batch import Progress
from slitpore.support.limits import quoted

from ..study.study import Sample, SampleCurve, SampleSweep
from .calibration import CalibrationRequest, Run, measured_run

_SAME_SPECTRUM, _SAME_CURVE = 1e-5, 1e-4
"""Relative differences up to which two files hold one measurement, rounded differently. Empirical."""


class ChosenRun(NamedTuple):
    source: SampleSweep | SampleCurve
    run: Run
    fitted: bool


class ChosenRuns(NamedTuple):
    sample: Sample
    runs: list[ChosenRun]
    """In the order of a calibration's runs."""
    notes: list[str]
    """On those that are left out."""
    unusable: dict[str, str]
    """Why a file has no run that can be used, by its id."""

    def calibrated(self, request: CalibrationRequest, progress: Progress | None = None) -> Calibration:
        fitted, held_out = ([each.run for each in self.runs if each.fitted == kind] for kind in (True, False))
        found = request.calibrated(fitted, held_out, self.sample.setup, self.sample.area_cm2, progress)
        on_setup = [note.removeprefix(f"{self.sample.name}: ") for note in self.sample.notes]
        return replace(found, notes=(*self.notes, *on_setup, *found.notes))


def runs_by_file(sample: Sample) -> list[SampleSweep | SampleCurve]:
    places = {file.id: place for place, file in enumerate(sample.entry.files)}
    runs: list[SampleSweep | SampleCurve] = [*sample.sweeps, *sample.curves]
    return sorted(runs, key=lambda run: (places[run.file.id], run.row.run))


def ids_named(sample: Sample, names: Collection[str]) -> set[str]:
    """Of the runs that have one of these names, or whose file has."""
    runs, ids = runs_by_file(sample), set()
    for name in [names] if isinstance(names, str) else names:
        if not (own := {run.id for run in runs if name in (run.name, run.file.name)}):
            files = ", ".join(dict.fromkeys(quoted(run.file.name) for run in runs))
            raise InputError(f"{quoted(name)} is no file or run of {quoted(sample.name)}, which has {files}.")
        ids |= own
    return ids


def choose_runs(sample: Sample, held_out_ids: Collection[str]) -> ChosenRuns:
    """A run that cannot be used, or that repeats another, is left out with a note."""
    if sample.problems:
        raise InputError(" ".join(sample.problems))
    chosen: list[ChosenRun] = []
    notes, reasons, usable = [], {}, set()
    for source in sorted(runs_by_file(sample), key=lambda run: run.id in held_out_ids):
        try:
            new = ChosenRun(source, measured_run(source), source.id not in held_out_ids)
        except InputError as error:
            notes.append(f"{source.name} is left out. {error}")
            reasons[source.file.id] = str(error)
            continue
        usable.add(source.file.id)
        if twin := _twin_of(new, chosen):
            notes.append(f"{source.name} is not counted, as {quoted(twin.run.name)} is the same measurement.")
        else:
            chosen.append(new)
    return ChosenRuns(sample, chosen, notes, {key: reasons[key] for key in reasons.keys() - usable})


def _twin_of(new: ChosenRun, earlier: Sequence[ChosenRun]) -> ChosenRun | None:
    twin = next((each for each in earlier if _are_same(each.run, new.run)), None)
    if twin and twin.fitted != new.fitted:
        same = "" if twin.run.name == new.run.name else f", as {quoted(twin.run.name)},"
        raise InputError(
            f"{quoted(new.run.name)} is both fitted{same} and held out, which would test no prediction: "
            "choose one of the two."
        )
    return twin


def _are_same(first: Run, second: Run) -> bool:
    if isinstance(first, Spectrum) and isinstance(second, Spectrum):
        return len(first) == len(second) and bool(
            np.allclose(first.frequency_hz, second.frequency_hz, rtol=_SAME_SPECTRUM, atol=0)
            and np.allclose(first.impedance, second.impedance, rtol=_SAME_SPECTRUM, atol=0)
        )
    if isinstance(first, MeasuredCurve) and isinstance(second, MeasuredCurve):
        own, other = (np.array([each.times_s, each.voltage_v, each.current_a]) for each in (first, second))
        return bool((np.median(np.abs(own - other), axis=1) <= _SAME_CURVE * np.abs(own).max(axis=1)).all())
    return False

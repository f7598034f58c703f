"""Reading one of the Measure page's files with the user's corrections, and what its dialog shows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pydantic import Field

from slitpore.errors import InputError
from slitpore.measured import MeasuredRun, join_runs
from slitpore.measured.analysis import CURRENT_A, MissingValueError
from slitpore.support.limits import Range

from ..files import typed
from ..files.measurements import ColumnsError, MeasurementFile, ShownColumn, read_measurement
from . import runs as choosing
from .opened_curves import OpenedCurve
from .requests import Request

_RATE_MV_S = Range("Scan rate", 1e-3, 1e9, "mV/s")
_ASKS = {
    "current": "It has no column of current: type the current.",
    "time": "It has no times: type the scan rate.",
}


class FileChoices(Request):
    """What the user has said of a file. Numbers stay as they were typed."""

    columns: str = ""
    electrode: str = ""
    join: bool = False
    split: str = Field(default="", max_length=1000)
    values: tuple[str, ...] = ()
    """For each run, the scan rate in mV/s or the current in A. Empty where none is given."""


class ShownRun(Request):
    name: str
    missing: str = ""
    """The column that a typed value stands in for: "time" or "current"."""
    stated: str = ""
    """That value as the file states it."""
    problem: str = ""


class FileReading(Request):
    """How a file was read."""

    name: str
    format: str = ""
    choices: FileChoices
    appended: tuple[str, ...] = ()
    """The names of the files that continue it."""
    columns: tuple[ShownColumn, ...] = ()
    runs: tuple[ShownRun, ...] = ()
    has_electrodes: bool = False
    notes: tuple[str, ...] = ()
    question: str = ""
    """Why all or part of it could not be read, which a correction may answer."""


class ReadFile(NamedTuple):
    reading: FileReading
    content: MeasurementFile | None = None
    curves: Sequence[OpenedCurve] = ()


def read_file(name: str, parts: Sequence[tuple[str, bytes]], choices: FileChoices) -> ReadFile:
    """`parts` are the file and those that continue it. An InputError means that no correction can help."""
    reading = FileReading(name=name, choices=choices, appended=tuple(part for part, _ in parts[1:]))
    try:
        files = [read_measurement(data, columns=choices.columns) for _, data in parts]
    except ColumnsError as error:
        return ReadFile(reading.model_copy(update={"columns": tuple(error.columns), "question": str(error)}))
    first, runs = files[0], [run for file in files for run in file.runs]
    about = {
        "format": first.format,
        "columns": first.columns,
        "notes": tuple(dict.fromkeys(note for file in files for note in file.notes)),
        "has_electrodes": any(run.potentials_v for run in runs),
    }
    try:
        runs = _arranged(runs, choices, is_continued=len(parts) > 1)
    except InputError as error:
        return ReadFile(reading.model_copy(update=about | {"question": str(error)}), first)
    shown, curves = _analysed(name, runs, choices)
    problems = [run.problem for run in shown if run.problem]
    if first.spectra and not any(curve.last for curve in curves):  # its other rows lie between the spectra
        problems, curves = [], []
    return ReadFile(
        reading.model_copy(update=about | {"runs": shown, "question": next(iter(problems), "")}),
        first,
        curves,
    )


def _arranged(runs: list[MeasuredRun], choices: FileChoices, is_continued: bool) -> list[MeasuredRun]:
    if runs and (choices.join or is_continued):
        runs = [join_runs(runs)]
    if choices.split.strip():
        runs = choosing.split_only_run(runs, choices.split)
    return [run.electrode(choices.electrode) if choices.electrode else run for run in runs]


def _analysed(
    name: str, runs: Sequence[MeasuredRun], choices: FileChoices
) -> tuple[tuple[ShownRun, ...], list[OpenedCurve]]:
    shown, curves = [], []
    for number, run in enumerate(runs, 1):
        missing = next((column for column in ("time", "current") if choosing.lacks(run, column)), "")
        text = "".join(choices.values[number - 1 : number]).strip() if missing else ""
        label = f"{name}, {run.name or f'run {number}'}" if len(runs) > 1 or run.name else name
        try:
            given, note = choosing.with_value(run, missing, _typed(text, missing)) if text else (run, "")
            analysis = given.analyse()
            notes = (note, *analysis.notes, *choosing.pause_notes(analysis))
            analysis = replace(analysis, notes=tuple(filter(None, notes)))
            curves.append(OpenedCurve.of(label, analysis, name, number, given))
            problem = ""
        except InputError as error:
            problem = _ASKS[error.missing] if isinstance(error, MissingValueError) else str(error)
        shown.append(ShownRun(name=run.name, missing=missing, stated=_stated(run), problem=problem))
    return tuple(shown), curves


def _typed(text: str, missing: str) -> float:
    return 1e-3 * typed.number(text, _RATE_MV_S) if missing == "time" else typed.number(text, CURRENT_A)


def _stated(run: MeasuredRun) -> str:
    if run.rate_v_s:
        return f"{1e3 * run.rate_v_s:g} mV/s"
    return f"{run.current_a:g} A{f'/{run.current_per}' if run.current_per else ''}" if run.current_a else ""

"""Reading one of a study's files with the user's corrections."""

from collections.abc import Sequence
from dataclasses import replace

from slitpore.errors import InputError
from slitpore.measured import MeasuredRun, join_runs
from slitpore.measured.curves.analysis import CURRENT_A, MissingValueError
from slitpore.support.limits import Range

from ...files import typed
from ...files.measurements import ColumnsError, MeasurementFile, read_measurement
from ..measure import runs as choosing
from .digest import MAX_CYCLES, MAX_POINTS, MAX_SWEEPS, CurveDigest, FileDigest, ShownRun, SweepDigest
from .document import FileChoices

_RATE_MV_S = Range("Scan rate", 1e-3, 1e9, "mV/s")
_ASKS = {
    "current": "It has no column of current: type the current.",
    "time": "It has no times: type the scan rate.",
}


def digest_of(parts: Sequence[bytes], choices: FileChoices) -> FileDigest:
    """`parts` are the file and those that continue it. What keeps it from being read is its `question`."""
    try:
        files = [
            read_measurement(data, columns=choices.columns, flip_sign=choices.flip_sign) for data in parts
        ]
    except InputError as error:
        return FileDigest(
            question=str(error), columns=tuple(error.columns if isinstance(error, ColumnsError) else ())
        )
    runs = [run for file in files for run in file.runs]
    digest = FileDigest(
        format=files[0].format,
        columns=files[0].columns,
        notes=tuple(dict.fromkeys(note for file in files for note in file.notes)),
        has_electrodes=any(run.potentials_v for run in runs),
    )
    try:
        return digest.model_copy(update=_content(files[0], _arranged(runs, choices, len(parts) > 1), choices))
    except InputError as error:
        return digest.model_copy(update={"question": str(error)})


def _content(file: MeasurementFile, runs: Sequence[MeasuredRun], choices: FileChoices) -> dict[str, object]:
    sweeps = file.spectra.sweeps if file.spectra else ()
    if len(sweeps) > MAX_SWEEPS or sum(map(len, sweeps)) > MAX_POINTS:
        raise InputError(
            f"It is past a study's limit of {MAX_SWEEPS:,} spectra or {MAX_POINTS:,} points: split it, or "
            "use the command slitpore fit."
        )
    shown, curves = _analysed(runs, choices)
    if sum(curve.cycle_count for curve in curves) > MAX_CYCLES:
        raise InputError(f"It is past a study's limit of {MAX_CYCLES:,} cycles: split it.")
    problems = [run.problem for run in shown if run.problem]
    if sweeps and not any(curve.cycle_count for curve in curves):  # its other rows lie between the spectra
        problems, curves = [], []
    return {
        "runs": shown,
        "question": next(iter(problems), ""),
        "curves": tuple(curves),
        "sweeps": SweepDigest.all_of(sweeps, len(runs) if curves else 0, file.setup),
    }


def _arranged(runs: list[MeasuredRun], choices: FileChoices, is_continued: bool) -> list[MeasuredRun]:
    if runs and (choices.join or is_continued):
        runs = [join_runs(runs)]
    if choices.split.strip():
        runs = choosing.split_only_run(runs, choices.split)
    return [run.electrode(choices.electrode) if choices.electrode else run for run in runs]


def _analysed(
    runs: Sequence[MeasuredRun], choices: FileChoices
) -> tuple[tuple[ShownRun, ...], list[CurveDigest]]:
    shown, curves = [], []
    for number, run in enumerate(runs, 1):
        missing = next((column for column in ("time", "current") if choosing.lacks(run, column)), "")
        text = "".join(choices.values[number - 1 : number]).strip() if missing else ""
        try:
            given, note = choosing.with_value(run, missing, _typed(text, missing)) if text else (run, "")
            analysis = given.analyse()
            notes = (note, *analysis.notes, *choosing.pause_notes(analysis))
            analysis = replace(analysis, notes=tuple(filter(None, notes)))
            curves.append(CurveDigest.of(analysis, given, number))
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

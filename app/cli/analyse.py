"""slitpore analyse"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from slitpore.electrode.electrode import MASS_MG
from slitpore.errors import InputError
from slitpore.measured import Analysis, ElectrodeSetup, MeasuredRun, join_runs
from slitpore.measured.curves.analysis import CURRENT_A, RATE_V_S, MissingValueError
from slitpore.measured.curves.runs import ELECTRODES
from slitpore.measured.electrode_setup import SETUPS, SYMMETRIC
from slitpore.support import limits

from ..figures.theme import Figure
from ..files import typed
from ..files.export import VERSION, table_as_xlsx
from ..files.measurements import MeasurementFile, read_measurement
from ..service.measure import runs as choices
from ..service.measure.analysis import (
    MAX_FILES,
    PAUSES,
    AnalysisRow,
    as_columns,
    pause_figures,
    rows_of,
    rows_of_spectra,
)
from .output import print_notes, print_table
from .plot import SPECTRUM as SPECTRUM_PLOTS
from .plot import panels, plot_option, write_panels
from .read import columns_option, explained

_ASKS = {
    "current": "There is no column of current: give its size with --current A, or name it with --columns.",
    "time": "There is no column of time: give the scan rate with --rate V_S, or name it with --columns.",
}
_SURELY_A_LIST = re.compile(r"[;:]|\d\s+\d|,\s|,.*[,.]|[.eE].*,")
"""Another separator, or a comma that cannot be a decimal mark."""
_ZERO_AT_COMMA = re.compile(r"\s*0,|\d+,0")
"""As in 0,5 and 1,05, which cannot be two values."""


@dataclass
class _File:
    name: str
    content: MeasurementFile
    runs: list[MeasuredRun]
    notes: list[str]
    rows: list[AnalysisRow] = field(default_factory=list)
    analyses: dict[int, Analysis] = field(default_factory=dict)
    """By the run's number."""

    def label(self, number: int) -> str:
        """What goes before a note on one of several runs."""
        name = self.runs[number - 1].name
        return "" if len(self.runs) == 1 else f"Run {number} ({name}): " if name else f"Run {number}: "

    def document(self, masses: ElectrodeSetup) -> dict[str, Any]:
        rows = [row for row in self.rows if row.technique not in PAUSES]
        columns = as_columns(rows, masses.mass_mg, masses.negative_mass_mg)
        del columns["file"]
        return {
            "file": self.name,
            "format": self.content.format,
            "technique": self.rows[0].technique,
            "setup": self.rows[0].setup,
            "cycles": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
            "pauses": [
                {"run": number, "kind": pause.kind, **pause_figures(pause), "per": analysis.record.per}
                for number, analysis in self.analyses.items()
                for pause in analysis.pauses
            ],
            "notes": list(dict.fromkeys(self.notes)),
        }


def _read(paths: Sequence[Path], flags: dict[str, Any], errors: dict[str, str]) -> list[_File]:
    files = []
    for path in paths:
        try:
            content = read_measurement(path, columns=flags["columns"])
            if flags["electrode"] and not content.runs:
                raise InputError(
                    "--electrode is for curves. For a spectrum, name its columns with --columns."
                )
            runs = [choices.of_electrode(run, flags["electrode"], flags["setup"]) for run in content.runs]
        except (InputError, OSError) as error:
            errors[str(path)] = explained(error)
        else:
            files.append(_File(str(path), content, runs, list(content.notes)))
    return files


def _joined(files: list[_File]) -> list[_File]:
    """The first file with curves gets those of all the others."""
    with_runs = [file for file in files if file.runs]
    if not with_runs:
        return files
    first, runs = with_runs[0], [run for file in with_runs for run in file.runs]
    for file in with_runs[1:]:
        first.notes += [f"{file.name}: {note}" for note in file.notes]
        file.runs = []
    first.runs = [join_runs(runs)]
    first.notes.append(f"{len(runs)} runs were joined in order, as asked.")
    return [file for file in files if file.runs or file.content.spectra]


def _split(files: list[_File], cycles: str) -> None:
    runs = choices.split_only_run([run for file in files for run in file.runs], cycles)
    next(file for file in files if file.runs).runs = runs


def _values(text: str | None, allowed: limits.Range, run_count: int) -> tuple[float, ...]:
    """A list, or one number. `1,5` has a decimal comma, unless a file has just two runs."""
    if text is None:
        return ()
    is_pair = run_count == 2 and "," in text and not _ZERO_AT_COMMA.match(text)
    is_list = is_pair or _SURELY_A_LIST.search(text)
    return typed.numbers(text, allowed) if is_list else (typed.number(text, allowed),)


def _supply(files: Sequence[_File], column: str, values: Sequence[float]) -> None:
    supplied = iter(choices.with_values([run for file in files for run in file.runs], column, values))
    for file in files:
        for index in range(len(file.runs)):
            file.runs[index], note = next(supplied)
            file.notes += filter(None, [note])


def _analyse(file: _File, flags: dict[str, Any]) -> str:
    """Fills in the file's rows and notes, and gives the error of any run that has none."""
    failures = []
    for number, run in enumerate(file.runs, 1):
        setup = choices.setup_of(run, flags["setup"], flags["electrode"])
        try:
            analysis = run.analyse()
            file.rows += rows_of(file.name, analysis, run=number, run_name=run.name, setup=setup)
        except InputError as error:
            reason = _ASKS[error.missing] if isinstance(error, MissingValueError) else error
            failures.append(f"{file.label(number)}{reason}")
        else:
            file.analyses[number] = analysis
            file.notes += [
                *analysis.notes,
                *_setup_notes(run, setup if flags["electrode"] else flags["setup"]),
                *choices.pause_notes(analysis),
            ]
    if spectra := file.content.spectra:
        if not any(row.cycle for row in file.rows):  # its other rows are only the steps between the spectra
            file.notes += [f"Only the spectra were analysed. {failure}" for failure in failures]
            file.rows, failures = [], []
        runs_before = len(file.runs) if file.rows else 0
        file.rows += rows_of_spectra(
            file.name, spectra.sweeps, runs_before, flags["setup"] or file.content.setup
        )
    return " ".join(failures)


def _setup_notes(run: MeasuredRun, setup: str | None) -> list[str]:
    notes = []
    if note := choices.setup_note(run.reference, run.setup_is_doubtful, setup):
        notes.append(note if setup or run.reference else f"{note} Say which with --setup.")
    if run.potentials_v:
        notes.append("This is the cell's voltage. For one electrode, add --electrode working or counter.")
    return notes


def _plot(path: Path, files: Sequence[_File]) -> None:
    drawn: dict[str, Figure] = {}
    for file in files:
        if file.content.spectra:
            drawn |= panels(file.content.spectra.sweeps, SPECTRUM_PLOTS, file.name)
        for number, analysis in file.analyses.items():
            kinds = {"Last cycle": "cycle"} if analysis.cycles else {}
            name = f"{file.name} {file.label(number)}".strip(": ")
            drawn |= panels(analysis, kinds | {"Whole record": "record"}, name)
    write_panels(path, "Measured curves", drawn)


def _check_paths(files: tuple[Path, ...], xlsx: Path | None) -> None:
    if len(files) > MAX_FILES:
        raise InputError(f"{len(files)} files are too many: give at most {MAX_FILES}.")
    if xlsx and xlsx.exists() and any(path.exists() and xlsx.samefile(path) for path in files):
        raise InputError(
            f"--xlsx would overwrite {xlsx}, which is one of the measurements: give another name."
        )


def _masses(flags: dict[str, Any]) -> ElectrodeSetup:
    mass_mg, negative_mg = (flags[key] and typed.number(flags[key], MASS_MG) for key in ("mass", "neg_mass"))
    try:
        return ElectrodeSetup(flags["setup"] or SYMMETRIC, mass_mg, negative_mg)
    except InputError as error:
        raise InputError(f"{error} The flags are --setup, --mass and --neg-mass.") from None


def _write(files: Sequence[_File], masses: ElectrodeSetup, flags: dict[str, Any]) -> None:
    """The table, its notes, and the workbook and the plots."""
    rows = [row for file in files for row in file.rows]
    columns = as_columns(rows, masses.mass_mg, masses.negative_mass_mg)
    if not flags["as_json"]:
        print_table(columns)
    print_notes(f"{file.name}: {note}" for file in files for note in file.notes)
    if masses.mass_mg:
        print_notes(ElectrodeSetup(row.setup).definition for row in rows)
    if flags["xlsx"]:
        flags["xlsx"].write_bytes(table_as_xlsx(columns))
    if flags["plot"]:
        _plot(flags["plot"], files)


@click.command("analyse")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=Path)
@click.option("--current", metavar="A,…", help="For curves without currents: one size, or one for each run.")
@click.option("--rate", metavar="V_S,…", help="For voltammograms without times: one, or one for each run.")
@click.option("--mass", metavar="MG", help="Mass of one electrode. Adds F/g and Wh/kg, by the set-up.")
@click.option("--neg-mass", metavar="MG", help="Mass of an asymmetric cell's negative electrode.")
@click.option(
    "--setup",
    type=click.Choice(SETUPS, case_sensitive=False),
    help="[default: three-electrode if the header names a reference electrode, or else symmetric]",
)
@click.option(
    "--electrode",
    type=click.Choice(ELECTRODES, case_sensitive=False),
    help="Analyse one electrode of a cell whose file has both potentials.",
)
@columns_option
@click.option("--join", is_flag=True, help="Join all the curves in order, as one run.")
@click.option("--split", metavar="CYCLE,…", help="Start a new run at each of these cycles.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of CSV.")
@click.option("--xlsx", metavar="FILE", type=Path, help="Also write the table as a workbook.")
@plot_option
def command(paths: tuple[Path, ...], **flags: Any) -> None:
    """Capacitance, ESR, energy and efficiency of voltammograms, discharges and spectra.

    Prints a row for each cycle, sweep, hold or rest. A file or a run that cannot be used is named, and the
    exit status is then 1.
    """
    _check_paths(paths, flags["xlsx"])
    masses = _masses(flags)
    errors: dict[str, str] = {}
    files = _read(paths, flags, errors)
    if flags["join"] and not errors:
        files = _joined(files)
    if flags["split"] and not errors:
        _split(files, flags["split"])
    inputs: dict[str, Any] = {"mass_mg": masses.mass_mg, "negative_mass_mg": masses.negative_mass_mg}
    for column, key, allowed in (("current", "current_a", CURRENT_A), ("time", "rate_v_s", RATE_V_S)):
        text = flags[key.partition("_")[0]]
        values = _values(text, allowed, max((len(file.runs) for file in files), default=0))
        inputs[key] = list(values) if len(values) > 1 else next(iter(values), None)
        if len(values) == 1 or not errors:  # a list would be shifted by a file that was not read
            _supply(files, column, values)
    errors |= {file.name: failure for file in files if (failure := _analyse(file, flags))}
    if files := [file for file in files if file.rows]:
        if flags["as_json"]:
            documents = [file.document(masses) for file in files]
            content = (
                documents[0]
                if len(paths) == 1 or (flags["join"] and len(files) == 1)
                else {"files": documents}
            )
            content |= {"errors": errors, "inputs": inputs, "slitpore_version": VERSION}
            click.echo(json.dumps(content, indent=2))
        _write(files, masses, flags)
    for name, message in errors.items():
        click.echo(f"Error: {name}: {message}", err=True)
    if errors:
        raise click.exceptions.Exit(1)

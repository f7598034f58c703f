"""slitpore analyse"""

import json
from pathlib import Path
from typing import Any, NamedTuple

import click

from slitpore.electrode.electrode import MASS_MG
from slitpore.errors import InputError
from slitpore.measured import analyse
from slitpore.measured.analysis import CURRENT_A, RATE_V_S
from slitpore.support import limits

from ..figures.theme import Figure
from ..files import typed
from ..files.export import VERSION, table_as_xlsx
from ..files.measurements import read_measurement
from ..service.analysis import MAX_FILES, SPECTRUM, AnalysisRow, as_columns, rows_of, rows_of_spectra
from .output import print_notes, print_table
from .plot import SPECTRUM as SPECTRUM_PLOTS
from .plot import Kinds, panels, plot_option, write_panels


class _Analysed(NamedTuple):
    name: str
    format: str
    technique: str
    rows: list[AnalysisRow]
    notes: list[str]
    results: list[tuple[object, Kinds]]
    """What --plot draws."""

    def document(self, mass_mg: float | None) -> dict[str, Any]:
        columns = as_columns(self.rows, mass_mg)
        del columns["file"]
        cycles = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        about = {"file": self.name, "format": self.format, "technique": self.technique}
        return about | {"cycles": cycles, "notes": self.notes}


def _analyse_file(path: Path, current_a: float | None, rate_v_s: float | None) -> _Analysed:
    file, name = read_measurement(path), str(path)
    technique, notes = SPECTRUM, list(file.notes)
    rows = rows_of_spectra(name, file.spectra.sweeps) if file.spectra else []
    results: list[tuple[object, Kinds]] = [(file.spectra.sweeps, SPECTRUM_PLOTS)] if file.spectra else []
    if file.record is None:
        return _Analysed(name, file.format, technique, rows, notes, results)
    if file.record.missing == "current" and current_a is None:
        raise InputError("There is no column of current: give its size with --current A.")
    if file.record.missing == "time" and rate_v_s is None:
        raise InputError("There is no column of time: give the scan rate with --rate V_S.")
    try:
        analysis = analyse(file.record, current_a=current_a, rate_v_s=rate_v_s)
        if not analysis.cycles:
            raise InputError(" ".join(analysis.notes))
    except InputError as error:
        if not rows:
            raise
        notes.append(f"Only the spectra were analysed. {error}")
    else:
        technique, rows = analysis.technique, [*rows_of(name, analysis), *rows]
        notes += analysis.notes
        results.append((analysis, {"Last cycle": "cycle", "Whole record": "record"}))
    return _Analysed(name, file.format, technique, rows, notes, results)


def _plot_files(path: Path, analysed: list[_Analysed]) -> None:
    drawn: dict[str, Figure] = {}
    for file in analysed:
        for result, kinds in file.results:
            drawn |= panels(result, kinds, file.name)
    write_panels(path, "Measured curves", drawn)


def _number(text: str | None, allowed: limits.Range) -> float | None:
    return None if text is None else typed.number(text, allowed)


def _check_paths(files: tuple[Path, ...], xlsx: Path | None) -> None:
    if len(files) > MAX_FILES:
        raise InputError(f"{len(files)} files are too many: give at most {MAX_FILES}.")
    if xlsx and xlsx.exists() and any(path.exists() and xlsx.samefile(path) for path in files):
        raise InputError(
            f"--xlsx would overwrite {xlsx}, which is one of the measurements: give another name."
        )


def _analyse_files(
    files: tuple[Path, ...], current_a: float | None, rate_v_s: float | None
) -> tuple[list[_Analysed], dict[str, str]]:
    """The files that could be analysed, and the error message of each other one by its path."""
    analysed, errors = [], {}
    for path in files:
        try:
            analysed.append(_analyse_file(path, current_a, rate_v_s))
        except (InputError, OSError) as error:
            errors[str(path)] = str(getattr(error, "strerror", None) or error)
    return analysed, errors


@click.command("analyse")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=Path)
@click.option("--current", metavar="A", help="The size of the constant current, for files without currents.")
@click.option("--rate", metavar="V_S", help="The scan rate, for voltammograms without times.")
@click.option("--mass", metavar="MG", help="Mass of one electrode. Adds F/g of one, and Wh/kg of both.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of CSV.")
@click.option("--xlsx", metavar="FILE", type=Path, help="Also write the table as a workbook.")
@plot_option
def command(
    files: tuple[Path, ...],
    current: str | None,
    rate: str | None,
    mass: str | None,
    as_json: bool,
    xlsx: Path | None,
    plot: Path | None,
) -> None:
    """Capacitance, ESR, energy and efficiency of voltammograms, discharges and spectra.

    Prints a row for each cycle or sweep. A file that cannot be used is named, and the exit status is then 1.
    """
    _check_paths(files, xlsx)
    current_a = _number(current, CURRENT_A)
    rate_v_s = _number(rate, RATE_V_S)
    mass_mg = _number(mass, MASS_MG)
    analysed, errors = _analyse_files(files, current_a, rate_v_s)
    if analysed:
        columns = as_columns([row for file in analysed for row in file.rows], mass_mg)
        if as_json:
            documents = [file.document(mass_mg) for file in analysed]
            content = documents[0] if len(files) == 1 else {"files": documents, "errors": errors}
            inputs = {"current_a": current_a, "rate_v_s": rate_v_s, "mass_mg": mass_mg}
            click.echo(json.dumps(content | {"inputs": inputs, "slitpore_version": VERSION}, indent=2))
        else:
            print_table(columns)
        print_notes(f"{file.name}: {note}" for file in analysed for note in file.notes)
        if xlsx:
            xlsx.write_bytes(table_as_xlsx(columns))
        if plot:
            _plot_files(plot, analysed)
    for name, message in errors.items():
        click.echo(f"Error: {name}: {message}", err=True)
    if errors:
        raise click.exceptions.Exit(1)

"""slitpore fit"""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from slitpore.errors import InputError
from slitpore.measured import CellFit, Spectrum
from slitpore.measured.spectra import cell_circuit
from slitpore.measured.spectra.circuit import PARAMETERS
from slitpore.measured.spectra.fit import CircuitFit
from slitpore.measured.spectra.residuals import percent
from slitpore.support import limits

from ..figures.measured import estimate
from ..figures.theme import Figure
from ..files import typed
from ..files.spectra.export import FitReport, fit_table
from ..service.measure.fitting import CAVEAT, FIX, FIXABLE, FitRequest
from .options import parse_flags, pore_options, was_given
from .output import print_notes, print_table
from .plot import SPECTRUM, panels, plot_option, write_panels
from .pore_sizes import size_fields, size_options
from .read import flip_sign_option, open_spectra

_PLOTTED = {**SPECTRUM, "Complex capacitance": "capacitance", "Residuals": "residuals"}
_CELL_FLAGS = ("contact_arc", "fit_spread", "fit_min", "fit_max")
"""Of the flags that set up a request, those that the cell model uses."""


def _fixed_fields(settings: tuple[str, ...], names: Collection[str]) -> dict[str, str]:
    held = {}
    for name, _, value in (setting.partition("=") for setting in settings):
        if not value.strip():
            raise InputError(
                f"--fix {limits.quoted(name)} has no value: write NAME=VALUE, as in inductance_h=0."
            )
        held[FIX + limits.one_of("Parameter", name.replace("-", "_"), names)] = value
    return held


def _print_parameters(title: str, fit: CircuitFit | CellFit) -> None:
    click.echo(f"{title}: {percent(fit.rms_relative_error)} RMS")
    for parameter in fit.parameters.values():
        click.echo(f"  {parameter.label:24}{estimate(parameter)}")


def _print_summary(report: FitReport) -> None:
    if report.test:
        click.echo(report.test.summary)
    if isinstance(report.fit, CellFit):
        _print_parameters("Whole cell", report.fit)
        return
    _print_parameters("Pore model", report.fit)
    _print_parameters("De Levie's element", report.fit.de_levie)
    click.echo(report.fit.comparison)
    click.echo(CAVEAT)


def _cell_request(flags: dict[str, Any], fix: tuple[str, ...]) -> FitRequest:
    for option in click.get_current_context().command.params:
        if option.name in flags.keys() - _CELL_FLAGS and was_given(str(option.name)):
            raise InputError(
                f"{option.opts[0]} would change nothing with --model cell, which needs no pores or liquid "
                f"and gives the values of the whole cell: leave it out."
            )
    fields = {name: flags[name] for name in _CELL_FLAGS} | _fixed_fields(fix, cell_circuit.PARAMETERS)
    return FitRequest.parse(fields | {"fit_model": "cell"})


def _pore_request(flags: dict[str, Any], fix: tuple[str, ...]) -> FitRequest:
    fields: dict[str, Any] = {"pores": None}
    if flags["pores"] is not None or flags["peak"]:
        fields, notes = size_fields(flags, flags["pores"], flags["width"], flags["peak"])
        fields["fit_model"] = "distribution"
        print_notes(notes)
    return parse_flags(FitRequest, flags | fields | _fixed_fields(fix, PARAMETERS))


def _spectra(
    files: Sequence[Path], sweep: str | None, all_sweeps: bool, flip_sign: bool
) -> Iterator[tuple[Spectrum, dict[str, Any]]]:
    """The chosen spectra, each with its source. Files that share a name are told apart by their paths."""
    distinct = len({file.name for file in files}) == len(set(files))
    for file in files:
        sweeps, name = open_spectra(file, flip_sign).sweeps, file.name if distinct else str(file)
        subject = name if len(files) > 1 else "The file"
        allowed = limits.Range(f"{name}: sweep" if len(files) > 1 else "Sweep", 1, len(sweeps), whole=True)
        numbers = range(1, len(sweeps) + 1) if all_sweeps else [int(typed.number(sweep or 1, allowed))]
        if len(sweeps) > len(numbers) and not sweep:
            advice = "choose another with --sweep, or all with --all-sweeps"
            print_notes([f"{subject} has {len(sweeps)} sweeps. This is the first: {advice}."])
        for number in numbers:
            yield sweeps[number - 1], {"file": name, "sweep": number, "flip_sign": flip_sign}


def _print_fits(request: FitRequest, spectra: Sequence[tuple[Spectrum, dict[str, Any]]]) -> list[FitReport]:
    reports = []
    for spectrum, source in spectra:
        try:
            reports.append(request.fit(spectrum, source))
        except InputError as error:
            raise InputError(f"{source['file']}, sweep {source['sweep']}: {error}") from None
    print_table(fit_table(reports))
    print_notes(note for report in reports for note in report.model_notes)
    return reports


def _plot_fits(path: Path, reports: Sequence[FitReport]) -> None:
    drawn: dict[str, Figure] = {}
    for report in reports:
        source = f"{report.setup['file']}, sweep {report.setup['sweep']}" if len(reports) > 1 else ""
        drawn |= panels(report.fit, _PLOTTED, source)
    write_panels(path, "Fitted impedance", drawn)


def _print_fit(report: FitReport, output: str | None) -> None:
    if output in ("json", "csv"):
        click.echo(report.as_json() if output == "json" else report.as_csv(), nl=False)
        print_notes(report.notes)
    else:
        _print_summary(report)
        print_notes([*report.fit.notes, *report.model_notes])


@click.command("fit")
@click.argument("files", metavar="FILE...", type=Path, nargs=-1, required=True)
@click.option("--model", metavar="pore|cell", default="pore", help="Fit given pores, or a whole cell.")
@click.option("--sweep", metavar="N", help="Which of the file's sweeps to fit.  [default: 1]")
@click.option("--all-sweeps", is_flag=True, help="Fit every sweep, into a table.")
@flip_sign_option
@size_options
@pore_options("length", "width")
@click.option("--symmetric-cell", is_flag=True, help="The spectrum is of two equal electrodes.")
@click.option("--contact-arc/--no-contact-arc", default=True, help="Fit a contact arc.")
@click.option("--fit-spread/--no-fit-spread", default=True, help="Fit a spread of pore lengths.")
@click.option("--fit-min", metavar="HZ", help="The lowest frequency to use.")
@click.option("--fit-max", metavar="HZ", help="The highest frequency to use.")
@click.option(
    "--fix",
    metavar="NAME=VALUE",
    multiple=True,
    help=f"Fix one of the model's parameters: {', '.join(FIXABLE)}.",
)
@click.option("--length", f"{FIX}length_um", metavar="UM", help="Fix the pore length, instead of fitting it.")
@click.option("--json", "output", flag_value="json", help="Print JSON instead of a summary.")
@click.option("--csv", "output", flag_value="csv", help="Print the points and the fit as CSV.")
@plot_option
def command(
    files: tuple[Path, ...],
    model: str,
    sweep: str | None,
    all_sweeps: bool,
    flip_sign: bool,
    fix: tuple[str, ...],
    output: str | None,
    plot: Path | None,
    **flags: Any,
) -> None:
    """Checks a measured spectrum, and fits the pores' effective area and length to it, or a whole cell.

    The pores are one slit, 1 nm wide unless --width says otherwise, or a distribution of widths. --model cell
    needs neither. Several files, or --all-sweeps, give a CSV table with a row for each spectrum.
    """
    is_cell = limits.one_of("Model", model, ("pore", "cell")) == "cell"
    request = _cell_request(flags, fix) if is_cell else _pore_request(flags, fix)
    for name, allowed in FIXABLE.items():
        if getattr(request, FIX + name) is not None and name not in request.fixed:
            raise InputError(f"{allowed.field} cannot be fixed while its part of the model is off.")
    as_table = len(files) > 1 or all_sweeps
    if sweep and all_sweeps:
        raise InputError("--sweep cannot go with --all-sweeps: give one of the two.")
    if as_table and output == "json":
        raise InputError(
            "--json holds one fit: give one file and one sweep, or leave it out for a CSV table."
        )
    spectra = list(_spectra(files, sweep, all_sweeps, flip_sign))
    if as_table:
        reports = _print_fits(request, spectra)
    else:
        reports = [request.fit(*spectra[0])]
        _print_fit(reports[0], output)
    if plot:
        _plot_fits(plot, reports)

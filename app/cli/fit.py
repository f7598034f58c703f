"""slitpore fit"""

from pathlib import Path
from typing import Any

import click

from slitpore import limits
from slitpore.errors import InputError
from slitpore.measured.circuit import PARAMETERS
from slitpore.measured.fit import CircuitFit
from slitpore.measured.residuals import percent

from ..figures.measured import estimate
from ..files import typed
from ..files.spectra.export import Report
from ..service.measured import CAVEAT, FIX, FitRequest
from .options import parse_flags, pore_options
from .output import print_notes
from .pore_sizes import size_fields, size_options
from .read import flip_sign_option, open_spectra


def _held(settings: tuple[str, ...]) -> dict[str, str]:
    held = {}
    for name, _, value in (setting.partition("=") for setting in settings):
        if not value.strip():
            raise InputError(
                f"--fix {limits.quoted(name)} has no value: write NAME=VALUE, as in inductance_h=0."
            )
        held[FIX + limits.one_of("Parameter", name.replace("-", "_"), PARAMETERS)] = value
    return held


def _print_parameters(title: str, fit: CircuitFit) -> None:
    click.echo(f"{title}: {percent(fit.rms_relative_error)} RMS")
    for parameter in fit.parameters.values():
        click.echo(f"  {parameter.label:24}{estimate(parameter)}")


def _print_summary(report: Report) -> None:
    if report.test:
        click.echo(report.test.summary)
    _print_parameters("Pore model", report.fit)
    _print_parameters("De Levie's element", report.fit.de_levie)
    click.echo(report.fit.comparison)
    click.echo(CAVEAT)


@click.command("fit")
@click.argument("file", type=Path)
@click.option("--sweep", metavar="N", help="Which of the file's sweeps to fit.  [default: 1]")
@flip_sign_option
@size_options
@pore_options("length", "width")
@click.option("--symmetric-cell", is_flag=True, help="The spectrum is of two equal electrodes.")
@click.option("--contact-arc/--no-contact-arc", default=True, help="Fit a contact arc.")
@click.option("--fit-spread/--no-fit-spread", default=True, help="Fit a spread of pore lengths.")
@click.option("--fit-min", metavar="HZ", help="The lowest frequency to use.")
@click.option("--fit-max", metavar="HZ", help="The highest frequency to use.")
@click.option("--fix", metavar="NAME=VALUE", multiple=True, help=f"Hold one of {', '.join(PARAMETERS)}.")
@click.option(
    "--length", f"{FIX}length_um", metavar="UM", help="Hold the pore length, instead of fitting it."
)
@click.option("--json", "output", flag_value="json", help="Print JSON instead of a summary.")
@click.option("--csv", "output", flag_value="csv", help="Print the points and the fit as CSV.")
def command(
    file: Path, sweep: str | None, flip_sign: bool, fix: tuple[str, ...], output: str | None, **flags: Any
) -> None:
    """Checks a measured spectrum, and fits the pores' effective area and length to it.

    The pores are one slit, 1 nm wide unless --width says otherwise, or a distribution of widths.
    """
    fields: dict[str, Any] = {"pores": None}
    if flags["pores"] is not None or flags["peak"]:
        fields, notes = size_fields(flags, flags["pores"], flags["width"], flags["peak"])
        fields["fit_model"] = "distribution"
        print_notes(notes)
    request = parse_flags(FitRequest, flags | fields | _held(fix))
    for name in PARAMETERS:
        if getattr(request, FIX + name) is not None and name not in request.fixed:
            raise InputError(f"{PARAMETERS[name].field} cannot be fixed while its part of the model is off.")
    sweeps = open_spectra(file, flip_sign).sweeps
    number = int(typed.number(sweep or 1, limits.Range("Sweep", 1, len(sweeps), whole=True)))
    if len(sweeps) > 1 and not sweep:
        print_notes([f"The file has {len(sweeps)} sweeps. This is the first: choose another with --sweep."])
    report = request.fit(sweeps[number - 1], {"file": file.name, "sweep": number, "flip_sign": flip_sign})
    if output in ("json", "csv"):
        click.echo(report.as_json() if output == "json" else report.as_csv(), nl=False)
        print_notes(report.notes)
    else:
        _print_summary(report)
        print_notes([*report.fit.notes, *report.model_notes])

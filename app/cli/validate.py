"""slitpore validate"""

from pathlib import Path
from typing import Any

import click

from slitpore.transient.allowed import DEFAULT_STEPS, SCHEMES

from ..service.transient import ValidationRequest
from .options import parse_flags, pore_options
from .output import print_notes, print_table, progress_bar
from .plot import SPECTRUM, plot_option, write_plot

_DEFAULTS = ValidationRequest.defaults()


@click.command("validate")
@pore_options()
@click.option(
    "--frequencies", metavar="HZ", default=_DEFAULTS["frequencies"], help="a,b,c or start:stop:count."
)
@click.option(
    "--scheme", metavar="ID", default=_DEFAULTS["scheme"], help=f"{', '.join(SCHEMES)} (the paper's)."
)
@click.option("--cells", metavar="N", default=str(_DEFAULTS["cells"]), help="Cells of the explicit scheme.")
@click.option(
    "--steps",
    metavar="N",
    help=f"Its steps per period. By default {DEFAULT_STEPS}, or as many as keep it stable.",
)
@plot_option
def command(plot: Path | None, **flags: Any) -> None:
    """The impedance from a simulated 2.5 mV sine, and how far it is from the semi-analytical one."""
    request = parse_flags(ValidationRequest, flags)
    with progress_bar("Simulating") as progress:
        validation, failures = request.run(progress)
    print_table(
        {
            "frequency_hz": validation.frequencies_hz,
            "z_real_ohm_m2": validation.impedance_ohm_m2.real,
            "z_imag_ohm_m2": validation.impedance_ohm_m2.imag,
            "relative_error": validation.relative_error,
        }
    )
    print_notes(validation.notes)
    if request.scheme == "implicit" and (request.steps or request.cells != _DEFAULTS["cells"]):
        print_notes(["--cells and --steps apply only with --scheme explicit."])
    if validation.runs:
        write_plot(plot, "Simulated impedance", validation, {**SPECTRUM, "Error": "error"})
    if failures:
        count = f"{len(failures)} of {len(request.frequencies_hz)} frequencies are left out"
        raise click.ClickException(f"{count}. {next(iter(failures.values()))}")

"""slitpore charge"""

from pathlib import Path
from typing import Any

import click

from slitpore.transient import linear_step

from ..service.transient import StepRequest
from .options import parse_flags, pore_options
from .output import print_notes, print_table, progress_bar
from .plot import plot_option, write_plot


@click.command("charge")
@pore_options()
@click.option("--from-voltage", metavar="V", default="0", help="The voltage before the step.")
@click.option(
    "--times", metavar="S", help="a,b,c or start:stop:count. By default, the whole of the charging."
)
@plot_option
def command(plot: Path | None, **flags: Any) -> None:
    """The charge of one pore after its voltage steps to --voltage."""
    request = parse_flags(StepRequest, flags)
    with progress_bar("Charging") as progress:
        run = request.run(progress)
    linear = linear_step(run)
    print_table(
        {"time_s": run.times_s, "charge_c_m2": run.charge_c_m2, "linear_charge_c_m2": linear.charge_c_m2}
    )
    print_notes(run.notes)
    write_plot(plot, "Charging of one pore", run, {"Charge": "charge", "Ions that have entered": "ions"})

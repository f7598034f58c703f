"""slitpore cycle"""

from pathlib import Path
from typing import Any

import click

from ..service.transient import CycleRequest
from .options import parse_flags, pore_options
from .output import print_notes, print_table, progress_bar
from .plot import plot_option, write_plot

_DEFAULTS = CycleRequest.defaults()


@click.command("cycle")
@pore_options()
@click.option("--from-voltage", metavar="V", default="0", help="Where each cycle starts and ends.")
@click.option("--rate", metavar="V_S", default=str(_DEFAULTS["rate"]), help="The scan rate.")
@click.option("--cycles", metavar="N", default=str(_DEFAULTS["cycles"]), help="How many cycles to run.")
@plot_option
def command(plot: Path | None, **flags: Any) -> None:
    """Cyclic voltammetry of one pore, from rest to --voltage and back."""
    request = parse_flags(CycleRequest, flags)
    with progress_bar("Cycling") as progress:
        run = request.run(progress)
    print_table(
        {
            "time_s": run.times_s,
            "voltage_v": run.voltage_v,
            "current_a_m2": run.current_a_m2,
            "charge_c_m2": run.charge_c_m2,
        }
    )
    print_notes(run.notes)
    write_plot(
        plot, "Cyclic voltammetry of one pore", run, {"Voltammogram": "voltammogram", "Current": "current"}
    )

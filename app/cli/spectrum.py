"""slitpore spectrum"""

from pathlib import Path
from typing import Any

import click
import numpy as np

from slitpore.support import limits

from ..files import typed
from ..service import states
from ..service.requests import PoreRequest
from .options import parse_flags, pore_options
from .output import print_notes, print_table
from .plot import SPECTRUM, plot_option, write_plot


@click.command("spectrum")
@pore_options()
@click.option("--frequencies", metavar="HZ", default="1e-3:1e3:61", help="a,b,c or start:stop:count.")
@plot_option
def command(frequencies: str, plot: Path | None, **flags: Any) -> None:
    """The impedance of one pore, per unit of slit area."""
    request = parse_flags(PoreRequest, flags)
    frequency_hz = typed.numbers(frequencies, limits.FREQUENCY_HZ, logarithmic=True)
    state = states.state(*request.case)
    response = state.response(request.length_um, request.crowding)
    impedance = response.impedance_ohm_m2(frequency_hz)
    print_table(
        {"frequency_hz": frequency_hz, "z_real_ohm_m2": impedance.real, "z_imag_ohm_m2": impedance.imag}
    )
    print_notes(state.notes)
    if not np.isfinite(impedance).all():
        print_notes(["The impedance is infinite, so its cells are empty."])
    write_plot(plot, "Impedance of one pore", response, SPECTRUM, frequency_hz)

"""slitpore sweep"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from slitpore.dft.functional import DFTS
from slitpore.electrolytes import LIBRARY
from slitpore.errors import InputError
from slitpore.support import limits
from slitpore.support.batch import Case
from slitpore.sweep import Point
from slitpore.sweep.grid import default_widths_nm
from slitpore.sweep.run import TOLERANCE

from ..figures.sweeps import remarks
from ..files import typed
from ..service import sweeps
from ..service.requests import PoreRequest
from .options import liquid_from_flag, pore_options
from .output import print_notes, print_table, progress_bar
from .plot import plot_option, write_plot

_COLUMNS = (
    "width_nm", "voltage_v", "charge_c_m2", "capacitance_f_m2", "tau_high_s", "tau_low_s",
    "resistance_high_ohm_m2", "resistance_low_ohm_m2",
)  # fmt: skip
_ZERO_CHARGE_COLUMNS = ("integral_capacitance_f_m2", "zero_charge_voltage_v")
_PLOTTED = {
    "High-frequency time constant": "tau_high_s",
    "Low-frequency time constant": "tau_low_s",
    "Charge": "charge_c_m2",
    "Differential capacitance": "capacitance_f_m2",
}
_ZERO_CHARGE_PLOTTED = {
    "Integral capacitance": "integral_capacitance_f_m2",
    "Potential of zero charge": "zero_charge_voltage_v",
}
_MAX_ROWS = 200_000
_DEFAULTS = PoreRequest.defaults()


def _table(points: Sequence[Point], numbers: Sequence[str]) -> dict[str, list[object]]:
    table = {name: [getattr(point, name) for point in points] for name in numbers}
    ions_nm2 = [dict(enumerate(point.ions_nm2.tolist())) for point in points]
    for species in range(max(map(len, ions_nm2))):
        table[f"ions_{species + 1}_nm2"] = [row.get(species) for row in ions_nm2]
    return table | {
        "liquid": [point.pore.liquid.name for point in points],
        "dft": [point.pore.dft for point in points],
        "negligible": [int(point.negligible) for point in points],
        "failure": [point.failure for point in points],
    }


@click.command("sweep")
@click.option("--widths", metavar="NM", help="a,b,c or start:stop:count. By default 0.3 to 4, refined.")
@click.option("--voltages", metavar="V", help="a,b,c or start:stop:count, in place of --voltage.")
@click.option(
    "--liquid",
    "liquids",
    metavar="ID|FILE",
    multiple=True,
    default=[_DEFAULTS["liquid"]],
    help=f"{', '.join(LIBRARY)}, or a liquid file. Repeat the flag for several.",
)
@click.option(
    "--dft",
    "dfts",
    metavar="IDS",
    multiple=True,
    default=[_DEFAULTS["dft"]],
    help=f"One or more of {','.join(DFTS)}.",
)
@pore_options("liquid", "dft", "width")
@click.option("--refine", is_flag=True, help="Add widths to resolve peaks and locate jumps.")
@click.option(
    "--zero-charge", is_flag=True, help="Add the potential of zero charge and integral capacitance."
)
@plot_option
def command(
    widths: str | None,
    voltages: str | None,
    liquids: Sequence[str],
    dfts: Sequence[str],
    refine: bool,
    zero_charge: bool,
    plot: Path | None,
    **flags: Any,
) -> None:
    """Charge, capacitance and time constants against pore width."""
    chosen = [liquid_from_flag(text) for text in liquids]
    request = PoreRequest.parse(flags | {"liquid": chosen[0]})
    print_notes(request.temperature_notes(*chosen))
    widths_nm = () if widths is None else typed.numbers(widths, limits.WIDTH_NM)
    voltages_v = (
        [request.voltage_v] if voltages is None else typed.numbers(voltages, request.material.voltage_range)
    )
    pores = [
        replace(request.case.pore, liquid=request.at_temperature(liquid), dft=dft)
        for liquid in chosen
        for dft in sweeps.names(",".join(dfts)) or dfts
    ]
    cases = [Case(pore, voltage_v) for pore in pores for voltage_v in voltages_v]
    if (rows := len(cases) * len(widths_nm or default_widths_nm(request.liquid))) > _MAX_ROWS:
        raise InputError(f"A table of {rows:,} rows is not allowed: ask for at most {_MAX_ROWS:,}.")
    tolerance = TOLERANCE if refine or not widths_nm else None
    with progress_bar("Sweeping") as progress:
        grid = (lambda liquid: np.array(widths_nm)) if widths_nm else default_widths_nm
        curves = list(
            sweeps.each_curve(
                cases, progress, grid, request.length_um, tolerance, zero_charge, request.crowding
            )
        )
    points = [
        curve.points[index]
        for curve in curves
        for index in curve.x.searchsorted(curve.x if tolerance else widths_nm)  # in the order given
    ]
    print_table(_table(points, _COLUMNS + _ZERO_CHARGE_COLUMNS if zero_charge else _COLUMNS))
    print_notes(remarks(curves, jumps=bool(tolerance)))
    write_plot(plot, "Sweep of pore width", curves, _PLOTTED | (_ZERO_CHARGE_PLOTTED if zero_charge else {}))

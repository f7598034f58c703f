"""slitpore predict"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from slitpore.calibration import MeasuredCurve, RunFit
from slitpore.errors import InputError

from ..files.measurements import read_measurement
from ..service.cell.coin_cells import COIN_CELL
from ..service.cell.pins import CELL_DEFAULTS
from ..service.measure.calibration import CalibrationRequest
from .options import parse_flags, pore_options
from .output import print_notes, print_table, progress_bar
from .read import flip_sign_option, open_spectra


def _curves(path: Path) -> list[MeasuredCurve]:
    try:
        runs = read_measurement(path).runs
        if not runs:
            raise InputError("The file holds a spectrum, and no voltammogram or discharge.")
        if any(run.record.per or run.current_per for run in runs):
            raise InputError("Its current is per area or per mass, and a prediction needs amperes.")
        return [MeasuredCurve.of(run.analyse(), path.name) for run in runs]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _row(curve: MeasuredCurve, fit: RunFit) -> dict[str, object]:
    return {
        "file": curve.name,
        "cycle": curve.cycle,
        "measured_capacitance_f": curve.capacitance_f,
        "predicted_capacitance_f": fit.model_capacitance_f,
        "relative_error": fit.capacitance_error,
        "measured_resistance_ohm": curve.resistance_ohm,
        "predicted_resistance_ohm": fit.model_resistance_ohm,
        "rms_relative_error": fit.rms_relative_error,
    }


@click.command("predict")
@click.argument("spectrum", type=Path)
@click.argument("curves", metavar="CURVE...", type=Path, nargs=-1, required=True)
@flip_sign_option
@click.option(
    "--bias", metavar="V", help="The cell's voltage during the spectrum.  [default: the file's, or 0]"
)
@pore_options("width", "voltage", "length", defaults=CELL_DEFAULTS)
def command(spectrum: Path, curves: tuple[Path, ...], flip_sign: bool, **flags: Any) -> None:
    """Fits a cell to a spectrum, and predicts the same cell's voltammograms and discharges."""
    request = parse_flags(CalibrationRequest, flags | {"pores": COIN_CELL["pores"]})
    sweep = open_spectra(spectrum, flip_sign).sweeps[0]
    bias_v = abs(sweep.bias_v or 0.0) if request.bias_v is None else request.bias_v
    held_out = [curve for path in curves for curve in _curves(path)]
    with progress_bar("Solving") as progress:
        found = request.calibrated(
            [replace(sweep, name=spectrum.name, bias_v=bias_v)], held_out, progress=progress
        )
    rows = [_row(curve, fit) for curve, fit in zip(held_out, found.runs[1:], strict=True)]
    print_table({key: [row[key] for row in rows] for key in rows[0]})
    used = f"The cell was fitted to the first sweep of {spectrum.name}, taken at {bias_v:.2g} V."
    print_notes([used, found.verdict, *found.notes])

"""slitpore predict"""

from pathlib import Path
from typing import Any

import click

from slitpore.cell.prediction import CYCLES_TO_SETTLE, protocol_of, require_cycles
from slitpore.errors import InputError
from slitpore.measured import MeasuredRun

from ..files.measurements import read_measurement
from ..service.cell.coin_cells import COIN_CELL
from ..service.cell.pins import CELL_DEFAULTS
from ..service.measure.prediction import FittedCell, PredictionRequest
from .options import parse_flags, pore_options
from .output import print_notes, print_table, progress_bar
from .read import flip_sign_option, open_spectra


def _runs(path: Path) -> tuple[MeasuredRun, ...]:
    runs = read_measurement(path).runs
    if not runs:
        raise InputError("The file holds a spectrum, and no voltammogram or discharge.")
    if any(run.record.per or run.current_per for run in runs):
        raise InputError("Its current is per area or per mass, and a prediction needs amperes.")
    return runs


def _rows(fitted: FittedCell, path: Path) -> list[dict[str, object]]:
    try:
        return [_row(fitted, path, run) for run in _runs(path)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _row(fitted: FittedCell, path: Path, run: MeasuredRun) -> dict[str, object]:
    analysis = require_cycles(run.analyse())
    measured, predicted = analysis.cycles[:CYCLES_TO_SETTLE][-1], fitted.predict(protocol_of(analysis))
    return {
        "file": path.name,
        "cycle": measured.number,
        "measured_capacitance_f": measured.capacitance_f,
        "predicted_capacitance_f": predicted.capacitance_f,
        "relative_error": predicted.capacitance_f / measured.capacitance_f - 1,
        "measured_resistance_ohm": measured.resistance_ohm,
        "predicted_resistance_ohm": predicted.resistance_ohm,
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
    request = parse_flags(PredictionRequest, flags | {"pores": COIN_CELL["pores"]})
    sweeps = open_spectra(spectrum, flip_sign).sweeps
    with progress_bar("Solving") as progress:
        fitted = request.fitted(sweeps[0], progress)
    rows = [row for path in curves for row in _rows(fitted, path)]
    print_table({key: [row[key] for row in rows] for key in rows[0]})
    used = f"The cell was fitted to the first sweep of {spectrum.name}, taken at {fitted.bias_v:.2g} V."
    print_notes([used, *fitted.notes])

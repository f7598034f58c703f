"""slitpore calibrate"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from slitpore.calibration import CalibratedValue, Calibration, MeasuredCurve, RunFit
from slitpore.cell.model import run_voltages
from slitpore.errors import InputError
from slitpore.measured import Spectrum
from slitpore.measured.electrode_setup import THREE_ELECTRODE

from ..figures.theme import quantity
from ..files import typed
from ..files.export import VERSION
from ..files.paths import output_path
from ..service.caveats import calibrated_trust, calibration_factors
from ..service.cell.pins import CELL_DEFAULTS
from ..service.cell.requests import CircuitRequest
from ..service.measure.calibration import CalibrationRequest, Run, cell_view
from ..service.measure.sample_calibration import ChosenRuns, choose_runs, runs_by_file
from .options import parse_flags, pore_options, was_given
from .output import print_notes, progress_bar
from .pore_sizes import size_fields, size_options
from .sample_files import read_sample, sample_options

_SPICE_EXTENSIONS = (".lib", ".cir", ".sub", ".sp", ".spice", ".mod", ".inc", ".net", ".txt")
_LEAST_SPICE_V = 0.05
"""Runs that stay below this give no range of voltage for a SPICE model."""


def _request(flags: Mapping[str, Any]) -> CalibrationRequest:
    if was_given("volume") and not flags["width"]:
        raise InputError("--volume needs --width.")
    path, width, peaks = flags["pores"], flags["width"], flags["peak"]
    if path is None and width is None and not peaks:
        path = CELL_DEFAULTS["pores"]
    fields, notes = size_fields(flags, path, width, peaks)
    print_notes(notes)
    return parse_flags(CalibrationRequest, {**flags, **fields})


def _chosen(paths: Sequence[Path], checks: Sequence[Path], flags: Mapping[str, Any]) -> ChosenRuns:
    """A file that was named and gives nothing is an error: a fit without it would answer another question."""
    sample = read_sample([*paths, *checks], flags)
    held_out = sample.entry.files[len(paths) :]
    chosen = choose_runs(sample, {run.id for run in runs_by_file(sample) if run.file in held_out})
    for path, file in zip([*paths, *checks], sample.entry.files, strict=True):
        if reason := chosen.unusable.get(file.id):
            raise InputError(f"{path}: {reason}")
    return chosen


def _top_v(run: Run) -> float:
    if isinstance(run, Spectrum):
        return abs(run.bias_v or 0.0)
    return max(max(step.from_v, step.to_v) for step in run.steps)


def _spice_voltage_v(request: CalibrationRequest, chosen: ChosenRuns, text: str | None) -> float:
    allowed = run_voltages(request.material)
    if text is not None:
        return typed.number(text, allowed)
    top_v = max(_top_v(request.prepared(each.run)) for each in chosen.runs)
    if top_v < _LEAST_SPICE_V or chosen.sample.setup.kind == THREE_ELECTRODE:
        raise InputError("These runs give no working voltage for the SPICE model: give --cell-voltage V.")
    return allowed.clip(round(top_v, 2))


def _spice(request: CalibrationRequest, calibration: Calibration, voltage_v: float) -> str:
    """By way of the Cell page's keys, so that it is the model that the page would give."""
    view = {key: text for key, text in cell_view(calibration).items() if text}
    fields = CalibrationRequest.model_fields
    known = CELL_DEFAULTS | {fields[name].alias or name: value for name, value in request}
    worst = max(each.rms_relative_error for each in calibration.runs)
    trust = calibrated_trust(calibration_factors(calibration.parameters, worst))
    circuit = CircuitRequest.parse(known | view | {"cell_voltage": voltage_v}).circuit(trust=trust)
    title, *rest = circuit.spice.split("\n")
    return "\n".join([title, f"* The worst measured run is off by {worst:.1%} RMS.", *rest])


def _technique(fit: RunFit) -> str:
    if isinstance(fit.run, MeasuredCurve):
        return "voltammetry" if fit.run.is_voltammogram else "constant current"
    return "spectrum"


def _run_entry(path: Path, number: int, fit: RunFit) -> dict[str, Any]:
    run = fit.run
    return {
        "file": str(path),
        "fitted": fit.fitted,
        "rms_relative_error": fit.rms_relative_error,
        "run": number,
        "technique": _technique(fit),
        "cycle": run.cycle if isinstance(run, MeasuredCurve) else None,
        "bias_v": run.bias_v if isinstance(run, Spectrum) else None,
        "measured_capacitance_f": fit.measured_capacitance_f,
        "model_capacitance_f": fit.model_capacitance_f,
        "capacitance_relative_error": fit.capacitance_error,
        "measured_resistance_ohm": run.resistance_ohm if isinstance(run, MeasuredCurve) else None,
        "model_resistance_ohm": fit.model_resistance_ohm,
    }


def _document(calibration: Calibration, chosen: ChosenRuns, paths: Sequence[Path]) -> dict[str, Any]:
    path_of = {file.id: path for file, path in zip(chosen.sample.entry.files, paths, strict=True)}
    return {
        "parameters": {name: each._asdict() for name, each in calibration.parameters.items()},
        "runs": [
            _run_entry(path_of[each.source.file.id], each.source.row.run, fit)
            for each, fit in zip(chosen.runs, calibration.runs, strict=True)
        ],
        "verdict": calibration.verdict,
        "setup": calibration.setup.kind,
    }


def _parameter_row(parameter: CalibratedValue) -> list[str]:
    label = f"{parameter.label} ({parameter.unit})" if parameter.unit else parameter.label
    interval = "" if parameter.low is None else f"{quantity(parameter.low)} to {quantity(parameter.high)}"
    return [label, quantity(parameter.value, 4), interval, parameter.status]


def _measured_at(fit: RunFit) -> str:
    if isinstance(fit.run, MeasuredCurve):
        voltages_v = [each for step in fit.run.steps for each in (step.from_v, step.to_v)]
        return f"{min(voltages_v):z.2f} to {max(voltages_v):z.2f}"
    return "not known" if fit.run.bias_v is None else f"{fit.run.bias_v:z.2f}"


def _run_row(fit: RunFit) -> list[str]:
    return [
        fit.run.name,
        _measured_at(fit),
        "fitted" if fit.fitted else "predicted",
        f"{fit.rms_relative_error:.1%}",
        quantity(fit.measured_capacitance_f, 4),
        quantity(fit.model_capacitance_f, 4),
        "" if fit.capacitance_error is None else f"{fit.capacitance_error:+.1%}",
    ]


def _print_aligned(*rows: Sequence[str]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths, strict=True)).rstrip())
    click.echo()


def _print_summary(calibration: Calibration) -> None:
    model = calibration.model
    click.echo(f"{model.pore.liquid.name}, {calibration.setup.kind}\n")
    _print_aligned(
        ["Parameter", "Value", "95% interval", ""], *map(_parameter_row, calibration.parameters.values())
    )
    _print_aligned(
        ["Run", "Voltage (V)", "", "RMS error", "C measured (F)", "C of the model (F)", "Error in C"],
        *map(_run_row, calibration.runs),
    )
    click.echo(calibration.verdict)


def _spice_path(name: str, inputs: Sequence[Path]) -> Path:
    path = output_path(name, *_SPICE_EXTENSIONS)
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"--spice would overwrite {path}, which is one of the inputs: give another name.")
    return path


@click.command("calibrate")
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=Path)
@click.option(
    "--check",
    "checks",
    metavar="FILE",
    multiple=True,
    type=Path,
    help="Predict this file, and do not fit it.",
)
@sample_options
@click.option("--bias", metavar="V", help="The voltage of each spectrum whose file gives none.  [default: 0]")
@click.option("--fit-min", metavar="HZ", help="Lowest frequency of the spectra to use.")
@click.option("--fit-max", metavar="HZ", help="Highest frequency to use.")
@size_options
@pore_options("width", "voltage", "length", defaults=CELL_DEFAULTS)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a summary.")
@click.option("--spice", metavar="FILE.lib", help="Also write the calibrated cell's SPICE subcircuits.")
@click.option("--cell-voltage", metavar="V", help="Their top voltage.  [default: the highest measured]")
def command(paths: tuple[Path, ...], checks: tuple[Path, ...], **flags: Any) -> None:
    """Fits one cell to the spectra, voltammograms and discharges of a sample.

    The pores are those of YP-50F, unless you give your own.
    """
    if flags["cell_voltage"] and not flags["spice"]:
        raise InputError("--cell-voltage needs --spice. For the voltage of a spectrum, give --bias.")
    inputs = [*paths, *checks, *map(Path, filter(None, [flags["pores"]]))]
    spice_path = _spice_path(flags["spice"], inputs) if flags["spice"] else None
    request, chosen = _request(flags), _chosen(paths, checks, flags)
    spice_v = _spice_voltage_v(request, chosen, flags["cell_voltage"]) if spice_path else 0.0
    with progress_bar("Calibrating") as progress:
        calibration = chosen.calibrated(request, progress)
    if flags["as_json"]:
        given = {key: value for key, value in flags.items() if value and key not in ("columns_of", "as_json")}
        given["pores"] = flags["pores"] or request.pores
        about: dict[str, Any] = {
            "inputs": given | request.inputs(include={"chosen_liquid"}),
            "slitpore_version": VERSION,
        }
        about["notes"] = [*request.temperature_notes(), *calibration.notes]
        click.echo(json.dumps(_document(calibration, chosen, [*paths, *checks]) | about, indent=2))
    else:
        _print_summary(calibration)
    print_notes(calibration.notes)
    if spice_path:
        spice_path.write_text(_spice(request, calibration, spice_v), encoding="ascii")
        click.echo(f"Wrote {spice_path}", err=True)

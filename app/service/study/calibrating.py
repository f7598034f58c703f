"""A sample's calibration: which runs go into it, whether the saved one still holds, and what is saved."""

import hashlib
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slitpore.calibration import CalibratedValue, Calibration, MeasuredCurve, RunFit
from slitpore.errors import InputError
from slitpore.measured import Spectrum
from slitpore.measured.electrode_setup import THREE_ELECTRODE
from slitpore.support.limits import quoted

from ...files.export import VERSION
from ...files.liquid import liquid_to_link
from ..cell.requests import MOST_RATES
from ..measure.calibration import CalibrationRequest, cell_view, measured_run
from ..pore_sizes import SizesRequest
from ..requests import as_text
from .saved_calibration import (
    LONGEST_SENTENCE,
    LONGEST_VERDICT,
    MAX_NUMBERS,
    MOST_NOTES,
    Fingerprints,
    RunKind,
    SavedCalibration,
    SavedRun,
    SavedValue,
)
from .study import Sample, SampleCurve, SampleSweep

_NUMBERS_PER_POINT = {"spectrum": 7, "voltammogram": 4, "discharge": 4}
_LONGEST_LABEL = 100
_AT_REST_BELOW_V, _SAFE_VOLTAGE_V = 0.2, 1.0
"""A sample that was measured only near 0 V opens at a voltage that suits water too."""
_PORES = {
    "yp-50f": "like YP-50F's",
    "width": "of one width",
    "peaks": "in log-normal peaks",
    "file": "from a file",
}


def _fingerprint(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def run_key(run: SampleSweep | SampleCurve) -> str:
    """From its file's content and corrections, so that it outlasts a new name or id."""
    return _fingerprint([part.sha256 for part in run.file.parts], vars(run.file.choices), run.row.run)


def runs_of(sample: Sample) -> list[SampleSweep | SampleCurve]:
    """Spectra, then voltammograms, then the other curves."""
    return [*sample.sweeps, *sorted(sample.curves, key=lambda curve: not curve.row.rate_v_s)]


def _sample_fingerprint(sample: Sample) -> str:
    runs = sorted((run_key(run), run.name, run_key(run) in sample.entry.held_out) for run in runs_of(sample))
    return _fingerprint(VERSION, runs, sample.setup, sample.area_cm2)


def inputs_of(sample: Sample, request: CalibrationRequest) -> Fingerprints:
    settings = request.material, request.dft, request.hard_spheres, request.crowding, request.bias_v
    table = request.pore_table if request.pores == "file" else ""  # the text of a long array leaves rows out
    return Fingerprints(
        sample=_sample_fingerprint(sample),
        liquid=_fingerprint(request.liquid),
        pores=_fingerprint(request.sizes, table),
        settings=_fingerprint(*settings, request.fit_min, request.fit_max),
    )


def current_calibration(sample: Sample) -> SavedCalibration | None:
    """The saved one, unless the sample has changed since. It names its own liquid and pore sizes."""
    saved = sample.entry.calibration
    return saved if saved and saved.inputs.sample == _sample_fingerprint(sample) else None


class UsableRun(NamedTuple):
    source: SampleSweep | SampleCurve
    measured: Spectrum | MeasuredCurve
    is_held_out: bool

    @property
    def kind(self) -> RunKind:
        if isinstance(self.measured, Spectrum):
            return "spectrum"
        return "voltammogram" if self.measured.is_voltammogram else "discharge"


def usable_runs(sample: Sample) -> tuple[list[UsableRun], list[str]]:
    """The runs that a calibration can take, and why it cannot take each of the others."""
    usable, refusals = [], []
    for run in runs_of(sample):
        try:
            usable.append(UsableRun(run, measured_run(run), run_key(run) in sample.entry.held_out))
        except InputError as error:
            refusals.append(f"{quoted(run.name)}: {error}")
    refusals += [f"{quoted(file.name)}: {own.question}" for file, own in sample.files if own.question]
    return usable, refusals


def _saved_value(found: CalibratedValue) -> SavedValue:
    """JSON has no infinity, so an open end is kept as the largest number."""
    ends = {"low": found.low, "high": found.high}
    largest = sys.float_info.max
    finite = {name: min(max(end, -largest), largest) for name, end in ends.items() if end is not None}
    return SavedValue.model_validate(found._asdict() | finite)


def _saved_run(run: UsableRun, fit: RunFit, label: str, explained: bool, most_points: int) -> SavedRun:
    if isinstance(fit.run, Spectrum):
        abscissa, ordinates = fit.run.frequency_hz, [fit.run.impedance, fit.model, fit.residuals]
    else:
        abscissa = fit.run.voltage_v if fit.run.is_voltammogram else fit.run.times_s - fit.run.times_s[0]
        ordinates = [fit.run.response, fit.model, fit.residuals]
    rows = np.linspace(0, len(abscissa) - 1, min(len(abscissa), most_points)).round().astype(int)
    measured, model, residuals = (
        np.append(each[rows].real, each[rows].imag) if run.kind == "spectrum" else each[rows].real
        for each in ordinates
    )
    return SavedRun(
        key=run_key(run.source),
        label=label[-_LONGEST_LABEL:],
        kind=run.kind,
        rate_v_s=run.source.row.rate_v_s,
        fitted=fit.fitted,
        explained=explained,
        rms_relative_error=fit.rms_relative_error,
        measured_capacitance_f=fit.measured_capacitance_f,
        model_capacitance_f=fit.model_capacitance_f,
        capacitance_error=fit.capacitance_error,
        abscissa=abscissa[rows],
        measured=measured,
        model=model,
        residuals=residuals,
    )


def _saved_runs(calibration: Calibration, runs: Sequence[UsableRun]) -> tuple[SavedRun, ...]:
    """In the sample's order. An early calibration may lack some of the runs."""
    most_points = MAX_NUMBERS // sum(_NUMBERS_PER_POINT[run.kind] for run in runs)
    conditions = [run.source.condition for run in runs]
    fits, missed, saved = list(calibration.runs), [id(each) for each in calibration.disagreeing], []
    for run, condition in zip(runs, conditions, strict=True):
        alike = (
            place
            for place, each in enumerate(fits)
            if (type(each.run), each.run.name, each.fitted)
            == (type(run.measured), run.measured.name, not run.is_held_out)
        )
        if (place := next(alike, None)) is not None:
            fit = fits.pop(place)
            label = condition if condition and conditions.count(condition) == 1 else run.source.name
            saved.append(_saved_run(run, fit, label, id(fit) not in missed, most_points))
    return tuple(saved)


def _top_voltage_v(runs: Sequence[UsableRun], is_half_cell: bool) -> float:
    """Two like electrodes each take half of a half cell's range, so their cell's voltage is that range."""
    voltages_v = []
    for _, measured, _ in runs:
        if isinstance(measured, MeasuredCurve):
            voltages_v += [each for step in measured.steps for each in (step.from_v, step.to_v)]
        elif measured.bias_v is not None:
            voltages_v.append(measured.bias_v)
    if not voltages_v:
        return 0.0
    return max(voltages_v) - min(voltages_v) if is_half_cell else max(map(abs, voltages_v))


def _measured_conditions(runs: Sequence[UsableRun], is_half_cell: bool) -> dict[str, str]:
    """The top voltage and the slowest rates, as keys of the Cell page."""
    curves = [run.measured for run in runs if isinstance(run.measured, MeasuredCurve)]
    rates_v_s = [run.source.row.rate_v_s for run in runs]
    currents_a = [abs(step.current_a) for curve in curves for step in curve.steps if step.current_a]
    top_v = _top_voltage_v(runs, is_half_cell)
    view = {"cell_voltage": f"{top_v if top_v >= _AT_REST_BELOW_V else _SAFE_VOLTAGE_V:.3g}"}
    if rates := dict.fromkeys(f"{1e3 * rate_v_s:.3g}" for rate_v_s in rates_v_s if rate_v_s):
        view |= {"scan_rates": ",".join(list(rates)[:MOST_RATES]), "scan_rate": ""}
    if currents_a:
        view |= {"current": f"{min(currents_a):.3g}", "current_unit": "a"}
    return view


def saved_calibration(
    calibration: Calibration, runs: Sequence[UsableRun], request: CalibrationRequest
) -> SavedCalibration:
    liquid = request.liquid
    basis = (
        f"{liquid.name} at {liquid.temperature_k:g} K, in pores {_PORES.get(request.pores, request.pores)}"
    )
    return SavedCalibration(
        inputs=inputs_of(runs[0].source.sample, request),
        basis=basis,
        verdict=calibration.verdict[:LONGEST_VERDICT],
        notes=tuple(note[:LONGEST_SENTENCE] for note in calibration.notes[:MOST_NOTES]),
        parameters={name: _saved_value(each) for name, each in calibration.parameters.items()},
        runs=_saved_runs(calibration, runs),
        cell=cell_view(calibration) | _measured_conditions(runs, calibration.setup.kind == THREE_ELECTRODE),
    )


def opened_cell(saved: SavedCalibration, request: CalibrationRequest) -> dict[str, str]:
    """The Cell page's keys for a calibration made with this request. An empty one takes its default."""
    defaults = SizesRequest.defaults()
    chosen = {key: as_text(getattr(request, key)) for key in defaults}
    sizes = {key: text for key, text in chosen.items() if text != as_text(defaults[key])}
    model = {
        "liquid": liquid_to_link(request.chosen_liquid),
        "temperature": "" if request.temperature_k is None else f"{request.temperature_k:g}",
        "conductivity": "",
        "pores": request.pores,
        "dft": request.dft,
        "hard_spheres": request.hard_spheres,
    }
    return saved.cell | sizes | model

"""Calibration from end to end: the checks of its input, the search, and the cell beside each run."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..cell import CellModel
from ..cell.prediction import LENGTH_UM, require_two_electrodes
from ..electrode.film import AREA_CM2
from ..electrolytes import typical_window
from ..errors import InputError
from ..measured import ElectrodeSetup, Spectrum
from ..measured.electrode_setup import ASYMMETRIC, THREE_ELECTRODE
from ..support import limits
from ..support.batch import Progress
from ..support.threads import one_blas_thread
from . import parameters as names
from .cells import Cells
from .curves import relative_residuals, response_and_cycle
from .parameters import PARAMETERS, Values
from .result import CalibratedValue, Calibration, RunFit
from .runs import MeasuredCurve
from .spectra import impedance_ohm
from .stages import best_cell

Run = Spectrum | MeasuredCurve
MOST_SPECTRA, MOST_CURVES, MOST_HELD_OUT = 24, 8, 60
_FEWEST_FREQUENCIES = 8
_USUAL_STEPS = 80
"""The search's length is not known beforehand. Its progress is 63% after so many steps."""
_PLAUSIBLE_AREA_FACTORS = 0.4, 2.0
_NEAR_LIMIT = 0.98
_UNTESTED_SHARE = 0.8
"""Of a held-out run's top voltage. If no fitted run reaches this, the prediction is an extrapolation."""


def calibrate(
    model: CellModel,
    runs: Sequence[Run],
    held_out: Sequence[Run] = (),
    *,
    setup: ElectrodeSetup | None = None,
    area_cm2: float | None = None,
    progress: Progress | None = None,
    preview: Callable[[Calibration], None] | None = None,
) -> Calibration:
    """One physical cell, fitted to a sample's runs. It needs no starting values, and solves no state.

    Parameters
    ----------
    model : CellModel
        Gives the pore sizes, the liquid, the wall, and the crowding to assume if the runs do not show it.
    runs : sequence of Spectrum or MeasuredCurve
        Of one sample: up to 24 spectra and 8 curves. A spectrum must be in Ω, have 8 to 5,000 frequencies and
        be capacitive at the lowest. Without its `bias_v`, a voltage is assumed, with a note.
    held_out : sequence of Spectrum or MeasuredCurve, optional
        Up to 60 more, which are predicted and have no effect on the cell.
    setup : ElectrodeSetup, optional
        Symmetric by default. With a mass, the area factor is fitted in its place.
    area_cm2 : float, optional
        Of an electrode's face, from 10⁻⁴ to 10⁶ cm². It only shapes the film that has the fitted resistance.
    progress : callable, optional
        Takes an estimate of the fraction done.
    preview : callable, optional
        Takes a rough `Calibration`, early on.

    Returns
    -------
    Calibration
        The cell, its parameters with their intervals, and its error on each run.

    Raises
    ------
    InputError
        If there is no run or there are too many, the area is out of range, or a run cannot be that of such a
        cell.
    """
    setup = setup or ElectrodeSetup()
    spectra = [run for run in runs if isinstance(run, Spectrum)]
    curves = [run for run in runs if isinstance(run, MeasuredCurve)]
    for run in (*runs, *held_out):
        _check(run, setup, model)
    _check_counts(len(spectra), len(curves), len(held_out))
    area_cm2 = None if area_cm2 is None else AREA_CM2.check(area_cm2)
    cells = Cells(model, setup, area_cm2, _voltages_v([*runs, *held_out]), _voltages_v(runs))
    steps = itertools.count()

    def tick() -> None:
        if progress:
            progress(float(1 - np.exp(-next(steps) / _USUAL_STEPS)))

    def show_early(values: Values) -> None:
        if preview:
            preview(_calibration(cells, values, {}, runs, ()))

    with one_blas_thread():
        found = best_cell(cells, spectra, curves, tick, show_early)
        return _calibration(cells, found.values, found.standard_errors(found.free), runs, held_out)


def _check_counts(spectra: int, curves: int, held_out: int) -> None:
    if not spectra and not curves:
        raise InputError("There is no run to fit: give a spectrum, a voltammogram or a discharge.")
    for count, most, what in ((spectra, MOST_SPECTRA, "spectra"), (curves, MOST_CURVES, "curves")):
        if count > most:
            raise InputError(f"A calibration fits at most {most} {what}, and has {count}: hold some out.")
    if held_out > MOST_HELD_OUT:
        raise InputError(f"A calibration predicts at most {MOST_HELD_OUT} runs, and has {held_out}.")


def _check(run: Run, setup: ElectrodeSetup, model: CellModel) -> None:
    if not isinstance(run, Run):
        raise InputError(f"Run {limits.quoted(run)} is not a Spectrum or a MeasuredCurve.")
    try:
        if isinstance(run, Spectrum):
            _check_spectrum(run)
        if setup.kind != THREE_ELECTRODE:
            if isinstance(run, MeasuredCurve):
                require_two_electrodes(run.steps)
            model.circuit(max(map(abs, _voltages_v([run]))))
    except InputError as error:
        raise InputError(f"{run.name or 'A run'}: {error}") from None


def _check_spectrum(spectrum: Spectrum) -> None:
    if spectrum.unit != "Ω":
        raise InputError(f"It is in {spectrum.unit}, and a calibration needs Ω: give the area.")
    spectrum.require_points(_FEWEST_FREQUENCIES, "A calibration")
    if spectrum.impedance[spectrum.frequency_hz.argmin()].imag >= 0:
        raise InputError("It is not capacitive at its lowest frequency. Check the sign of Z″.")


def _voltages_v(runs: Sequence[Run]) -> list[float]:
    spectra = [run.bias_v for run in runs if isinstance(run, Spectrum) and run.bias_v is not None]
    steps = [step for run in runs if isinstance(run, MeasuredCurve) for step in run.steps]
    return [*spectra, *(each for step in steps for each in (step.from_v, step.to_v))] or [0.0]


def _beside(cells: Cells, values: Values, run: Run, fitted: bool) -> RunFit:
    if isinstance(run, Spectrum):
        model_ohm, lowest = impedance_ohm(cells, values, run), run.frequency_hz.argmin()
        misfit = (model_ohm - run.impedance) / np.abs(run.impedance)
        omega = 2 * np.pi * run.frequency_hz[lowest]
        measured_f, model_f = (float(-1 / (omega * each[lowest].imag)) for each in (run.impedance, model_ohm))
        return RunFit(
            run, fitted, model_ohm, misfit, float(np.sqrt(np.mean(np.abs(misfit) ** 2))), measured_f, model_f
        )
    try:
        response, cycle = response_and_cycle(cells, values, run)
    except InputError as error:
        raise InputError(f"The cell cannot follow {run.name or 'a curve'}. {error}") from None
    residuals = relative_residuals(run, response)
    rms = float(np.sqrt(np.mean(residuals**2)))
    figures = (cycle.capacitance_f, cycle.resistance_ohm) if cycle else (None, None)
    return RunFit(run, fitted, response, residuals, rms, run.capacitance_f, *figures)


def _calibration(
    cells: Cells, values: Values, errors: dict[str, float], runs: Sequence[Run], held_out: Sequence[Run]
) -> Calibration:
    fits = [_beside(cells, values, run, index < len(runs)) for index, run in enumerate([*runs, *held_out])]
    parameters = _described(cells, values, errors)
    notes = (*_window_notes(cells, values, [*runs, *held_out]), *_notes(cells, parameters, runs, held_out))
    return Calibration(cells.model(values), cells.setup, parameters, tuple(fits), notes)


def _described(cells: Cells, values: Values, errors: dict[str, float]) -> dict[str, CalibratedValue]:
    found = {}
    for name, each in PARAMETERS.items():
        if name not in values:
            continue
        label = f"Leak at {cells.top_v:g} V" if name == names.LEAK_CURRENT else each.label
        found[name] = CalibratedValue(
            label, each.meaning, each.unit, values[name], None, None, "assumed", each.part
        )
        if name in errors:
            low, high = each.interval(values[name], errors[name])
            found[name] = found[name]._replace(low=low, high=high, status="fitted")
    if mass_mg := cells.setup.mass_mg:
        found = _with_true_mass(found.pop(names.MASS), mass_mg) | found
    meaning = "Only the slow-down times its square shows in a measurement."
    found["length_um"] = CalibratedValue("Pore length", meaning, "µm", LENGTH_UM, None, None, "assumed", "")
    if cells.is_half_cell:
        meaning = "Against the reference. It is taken as the middle of the measured potentials."
        found["zero_charge_v"] = CalibratedValue(
            "Potential of zero charge", meaning, "V", cells.zero_v, None, None, "assumed", ""
        )
    return found


def _with_true_mass(active: CalibratedValue, mass_mg: float) -> dict[str, CalibratedValue]:
    low, high = (each and each / mass_mg for each in (active.low, active.high))
    meaning = "The area that ions charge, over that of the chosen pore sizes."
    return {
        names.MASS: CalibratedValue("Mass", "Of one electrode.", "mg", mass_mg, None, None, "given", ""),
        "area_factor": CalibratedValue(
            "Area factor", meaning, "", active.value / mass_mg, low, high, active.status, "area"
        ),
    }


def _window_notes(cells: Cells, values: Values, runs: Sequence[Run]) -> list[str]:
    window, voltages_v = typical_window(cells.base.pore.liquid), _voltages_v(runs)
    if cells.is_half_cell:
        return window.electrode_notes(np.subtract(voltages_v, cells.zero_v))
    positive, negative = cells.circuit(values, max(map(abs, voltages_v))).sides
    return window.notes(positive.rest_v, negative.rest_v)


def _notes(
    cells: Cells, parameters: dict[str, CalibratedValue], runs: Sequence[Run], held_out: Sequence[Run]
) -> Iterator[str]:
    if unknown := [
        run.name or "a spectrum"
        for run in (*runs, *held_out)
        if isinstance(run, Spectrum) and run.bias_v is None
    ]:
        yield f"No voltage is known for {', '.join(unknown)}, so {cells.zero_v:.3g} V is assumed."
    low, high = _PLAUSIBLE_AREA_FACTORS
    if (factor := parameters.get("area_factor")) and not low < factor.value < high:
        yield (
            f"The carbon needs {factor.value:.2g} times the area of the chosen pore sizes. Check the mass, "
            "the set-up and the liquid."
        )
    if not any(isinstance(run, Spectrum) for run in runs):
        yield (
            "Without a spectrum, the resistances and the pores' parameters only describe these curves, and "
            "can be off by far more than their intervals."
        )
    if parameters[names.SPREAD].value > _NEAR_LIMIT * PARAMETERS[names.SPREAD].high:
        yield (
            "The spread of lengths is at its limit. It may stand for a slow process that the model lacks, "
            "so trust the cell only at the rates that were measured."
        )
    if not parameters[names.FILM].low:
        yield "These runs do not show the film apart from the pores, so its thickness is not calibrated."
    if cells.setup.kind == ASYMMETRIC:
        yield "Both electrodes are taken to be of one carbon" + (
            "." if cells.setup.mass_mg else " and of one mass."
        )
    if cells.is_half_cell:
        yield "The parameters are those of one electrode. The calibrated cell has two such electrodes."
    if held_out and cells.top_v < _UNTESTED_SHARE * max(
        abs(each - cells.zero_v) for each in _voltages_v(held_out)
    ):
        yield f"The fitted runs reach only {cells.top_v:g} V. Beyond that the cell is extrapolated."
    yield "The intervals hold for this liquid, these pore sizes and the assumed values."

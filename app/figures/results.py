"""Which plots each of the solver's results has."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from slitpore.cell import CellRun, Ragone
from slitpore.electrode import CellState, ElectrodeState
from slitpore.equilibrium import Equilibrium
from slitpore.errors import InputError
from slitpore.measured import Analysis, CellFit, Fit, Spectrum
from slitpore.response import Response
from slitpore.support import limits
from slitpore.support.arrays import Real
from slitpore.sweep import Curve, Map
from slitpore.sweep.quantities import QUANTITIES
from slitpore.transient import Cycles, Run, Validation, linear_step

from ..service.study.digest import CurveDigest
from . import measured, measured_curves, spectrum, sweeps, theme, transient
from .cell import runs
from .profiles import profiles
from .spectrum import Series
from .sweep_map import heat_map
from .theme import Figure

Drawings = dict[str, Callable[[], Figure]]
"""What draws each kind of plot. The first is the default."""

_BAND_HZ = np.geomspace(1e-3, 1e3, 97)
_FEWEST_FOR_LINE = 8
_SWEPT = dict.fromkeys(["tau_high_s", *QUANTITIES])


def _impedance(series: Sequence[Series], unit: str) -> Drawings:
    return {
        "nyquist": partial(spectrum.nyquist, series, unit),
        "bode": partial(spectrum.bode, series, unit),
        "capacitance": partial(spectrum.complex_capacitance, series, unit),
    }


def _frequencies_hz(given: ArrayLike) -> Real:
    try:
        frequency_hz = np.unique(np.asarray(given, dtype=float))
    except TypeError, ValueError:
        frequency_hz = np.empty(0)
    if not frequency_hz.size:
        raise InputError("frequency_hz is not allowed: give one or more numbers.")
    for end in frequency_hz[[0, -1]].tolist():
        limits.FREQUENCY_HZ.check(end)
    return frequency_hz


def _model(model: Response | ElectrodeState | CellState, frequency_hz: Real) -> Drawings:
    if isinstance(model, Response):
        impedance, unit = model.impedance_ohm_m2(frequency_hz), "Ω m²"
    else:
        impedance, unit = model.impedance_ohm(frequency_hz), "Ω"
    style = "solid" if len(frequency_hz) >= _FEWEST_FOR_LINE else "markers"
    return _impedance([Series("Z", frequency_hz, impedance, style=style)], unit)


def _validation(validation: Validation) -> Drawings:
    if not (frequencies_hz := validation.frequencies_hz.tolist()):
        raise InputError("There is nothing to plot: no frequency was simulated.")
    spectra = _impedance(transient.validated_spectra(validation, frequencies_hz), "Ω m²")
    return spectra | {"error": partial(transient.errors, validation, frequencies_hz)}


def _spectra(spectra: Sequence[Spectrum], fit: Fit | CellFit | None = None) -> Drawings:
    if len(units := {each.unit for each in spectra}) > 1:
        raise InputError(f"Spectra in {' and '.join(sorted(units))} cannot share a plot: draw them apart.")
    names = [each.name or "Measured" for each in spectra]
    if len(set(names)) < len(names):
        names = [f"{name} {number}" for number, name in enumerate(names, 1)]

    def draw(index: int) -> Figure:
        return measured.spectrum_figures(dict(zip(names, spectra, strict=True)), fit, zoom=True)[index]

    return {kind: partial(draw, index) for index, kind in enumerate(("nyquist", "bode", "capacitance"))}


def _fit(fit: Fit | CellFit) -> Drawings:
    residuals = partial(measured.residuals, fit.spectrum.frequency_hz, fit.residuals)
    return _spectra([fit.spectrum], fit) | {"residuals": residuals}


def _curves(curves: Sequence[Curve]) -> Drawings:
    if len({curve.along for curve in curves}) > 1:
        raise InputError("Curves against width and against voltage cannot share a plot: draw them apart.")
    cases = [curve.case for curve in curves]
    return {quantity: partial(sweeps.family, curves, cases, quantity) for quantity in _SWEPT}


def _step(run: Run) -> Drawings:
    return {
        "charge": lambda: transient.step_charge(run, linear_step(run)),
        "ions": lambda: transient.step_ions(run, linear_step(run)),
    }


def _cycles(run: Cycles) -> Drawings:
    return {"voltammogram": partial(transient.loop, run), "current": partial(transient.current_in_time, run)}


def _cell_run(run: CellRun) -> Drawings:
    return {"voltage": partial(runs.voltages_in_time, run), "voltammogram": partial(runs.loop, run)}


def _analysis(analysis: Analysis) -> Drawings:
    curve = CurveDigest.of(analysis)
    whole = partial(measured_curves.whole_curve, curve, "Measured")
    if not analysis.cycles:
        return {"record": whole}
    return {
        "cycle": partial(measured_curves.analysed_cycle, curve),
        "record": whole,
        "retention": partial(measured_curves.retention, curve, "Measured"),
    }


def _equilibrium(state: Equilibrium) -> Drawings:
    cases = {"": state}
    return {"density": partial(profiles, cases), "potential": partial(profiles, cases, potential=True)}


# A subclass comes before its base.
_BY_TYPE: dict[type, Callable[[Any], Drawings]] = {
    Equilibrium: _equilibrium,
    Spectrum: lambda one: _spectra([one]),
    Curve: lambda one: _curves([one]),
    Map: lambda found: {quantity: partial(heat_map, found, quantity, "") for quantity in _SWEPT},
    Cycles: _cycles,
    Run: _step,
    Validation: _validation,
    CellRun: _cell_run,
    Ragone: lambda curve: {"ragone": partial(runs.ragone, [("Cell", theme.ACCENT, curve)])},
    Analysis: _analysis,
    Fit: _fit,
    CellFit: _fit,
}
_LISTS: dict[type, Callable[[Any], Drawings]] = {Spectrum: _spectra, Curve: _curves}
_MODELS = (Response, ElectrodeState, CellState)


def drawings(result: object, frequency_hz: ArrayLike | None = None) -> Drawings:
    if isinstance(result, _MODELS):
        return _model(result, _BAND_HZ if frequency_hz is None else _frequencies_hz(frequency_hz))
    if frequency_hz is not None:
        raise InputError(
            "frequency_hz applies only to a Response, ElectrodeState or CellState: leave it out."
        )
    for kind, offer in _BY_TYPE.items():
        if isinstance(result, kind):
            return offer(result)
    for kind, offer in _LISTS.items():
        if isinstance(result, list | tuple) and result and all(isinstance(each, kind) for each in result):
            return offer(result)
    known = ", ".join(kind.__name__ for kind in (*_BY_TYPE, *_MODELS))
    raise InputError(
        f"This {type(result).__name__} cannot be plotted: give one of {known}, or a list of spectra or of "
        f"curves."
    )

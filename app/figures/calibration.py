"""A calibrated cell drawn over its runs, and its residuals."""

from itertools import cycle

import numpy as np

from slitpore.support.arrays import Complex, Real

from ..service.study.saved_calibration import RunKind, SavedCalibration, SavedRun
from . import theme
from .spectrum import Series, nyquist
from .study.looks import shortened
from .theme import Figure, Trace, axis

TITLES: dict[RunKind, str] = {
    "spectrum": "Spectra",
    "voltammogram": "Voltammograms",
    "discharge": "Discharges",
}
HOW_DRAWN = "Dots are measured. The line is the cell: solid where it was fitted, dashed where it predicts."
_ABSCISSAS = {
    "spectrum": "Frequency (Hz)",
    "voltammogram": "Voltage (V)",
    "discharge": "Time in the cycle (s)",
}
_NOT_YET = "These are drawn once the fit is finished."
_DOT_PX = 4
_WIDEST_RATE_RATIO = 5


def _coloured(saved: SavedCalibration, kind: RunKind) -> list[tuple[SavedRun, str]]:
    return list(zip((run for run in saved.runs if run.kind == kind), cycle(theme.SERIES)))


def _dash(run: SavedRun) -> str:
    return "solid" if run.fitted else "6px,3px"


def _name(run: SavedRun) -> str:
    return f"{run.label}, {'fitted' if run.fitted else 'predicted'}"


def _key(run: SavedRun, colour: str) -> Trace:
    name = _name(run).replace(run.label, shortened(run.label), 1)
    return theme.key(name, colour, _dash(run)) | {"legendgroup": run.key}


def _dots_key(symbol: str) -> Trace:
    dots = theme.markers([np.nan], [np.nan], "measured", theme.MUTED, symbol)
    return theme.decoration(dots) | {"showlegend": True}


def _under_key(trace: Trace, run: SavedRun) -> Trace:
    return trace | {"legendgroup": run.key, "showlegend": False}


def _complex(parts: Real) -> Complex:
    real, imaginary = parts.reshape(2, -1)
    return np.asarray(real + 1j * imaginary)


def _spectra(runs: list[tuple[SavedRun, str]], zoom: bool) -> Figure:
    series = [
        Series(f"{run.label}, measured", run.abscissa, _complex(run.measured), colour, "markers")
        for run, colour in runs
    ]
    series += [
        Series(_name(run), run.abscissa, _complex(run.model), colour, _dash(run)) for run, colour in runs
    ]
    drawn = nyquist(series, "Ω", zoom)
    # Its traces are the measurements, the models, and the measurements' decades. The rest is left out.
    traces = [_under_key(trace, run) for trace, (run, _) in zip(drawn["data"], 3 * runs, strict=False)]
    for trace in traces[: len(runs)]:
        trace["marker"]["size"] = _DOT_PX + 1
    drawn["layout"].pop("legend", None)
    return drawn | {"data": [*traces, *(_key(*each) for each in runs), _dots_key("circle-open")]}


def _ordinate(runs: list[SavedRun]) -> tuple[str, list[float]]:
    """The axis's title, and each run's factor. In mA, a slow voltammogram would vanish beside a fast one."""
    if runs[0].kind != "voltammogram":
        return "Voltage (V)", [1] * len(runs)
    rates_v_s = [run.rate_v_s for run in runs if run.rate_v_s]
    if len(rates_v_s) == len(runs) and max(rates_v_s) > _WIDEST_RATE_RATIO * min(rates_v_s):
        return "Current / scan rate (F)", [1 / rate_v_s for rate_v_s in rates_v_s]
    return "Current (mA)", [1e3] * len(runs)


def model_over_runs(saved: SavedCalibration, kind: RunKind, zoom: bool = True) -> Figure:
    """`zoom` shows the high-frequency end of spectra."""
    if not (runs := _coloured(saved, kind)):
        return theme.blank(_NOT_YET)
    if kind == "spectrum":
        return _spectra(runs, zoom)
    title, factors = _ordinate([run for run, _ in runs])
    traces = []
    for (run, colour), factor in zip(runs, factors, strict=True):
        dots = theme.markers(run.abscissa, factor * run.measured, f"{run.label}, measured", colour, "circle")
        dots["marker"] |= {"size": _DOT_PX, "opacity": 0.5}
        model = theme.line(run.abscissa, factor * run.model, _name(run), colour, _dash(run), 1.5)
        traces += [_under_key(dots, run), _under_key(model, run), _key(run, colour)]
    return theme.figure([*traces, _dots_key("circle")], axis(_ABSCISSAS[kind]), axis(title), showlegend=True)


def residuals(saved: SavedCalibration, kind: RunKind) -> Figure:
    """In per cent, on a scale that is centred on zero and never finer than ±1%."""
    if not (runs := _coloured(saved, kind)):
        return theme.blank(_NOT_YET)
    traces = []
    for run, colour in runs:
        if kind == "spectrum":
            real, imaginary = 100 * run.residuals.reshape(2, -1)
            own = [
                theme.line(run.abscissa, real, f"{_name(run)}, real", colour, _dash(run), 1.5),
                theme.markers(run.abscissa, imaginary, f"{_name(run)}, imaginary", colour, "diamond-open"),
            ]
            own[1]["marker"]["size"] = _DOT_PX
        else:
            own = [theme.line(run.abscissa, 100 * run.residuals, _name(run), colour, _dash(run), 1.5)]
        traces += [*(_under_key(trace, run) for trace in own), _key(run, colour)]
    reach = 1.15 * max(1, *(100 * np.abs(run.residuals).max() for run, _ in runs))
    title = "Residual (%): Z′ lines, Z″ diamonds" if kind == "spectrum" else "Residual (%)"
    x = axis(_ABSCISSAS[kind], log=kind == "spectrum")
    return theme.figure(traces, x, axis(title, span=(-reach, reach)), showlegend=True)

"""Runs in time: charge, current, and the ions along the pore."""

from collections.abc import Sequence

import numpy as np

from slitpore.support.arrays import Index, Real
from slitpore.transient import Cycles, Oscillation, Run, Validation

from . import theme
from .spectrum import Series
from .theme import Figure, Trace, axis, figure, line, quantity

_TIME, _VOLTAGE, _CURRENT, _CHARGE = "Time (s)", "Voltage (V)", "Current (A/m²)", "Charge Q (C/m²)"
_LINEAR, _EMPTY = "Linear prediction", "The pore is empty."
_MOST_MARKERS = 20
_MOST_FRAMES = 120
_VISIBLE_SHARE = 0.02
"""The distance axis ends a little past the depth where ΔN falls below this share of its peak."""


def _by_time(run: Run) -> tuple[Index, Real]:
    """The order of the times after the step, and those times."""
    order = np.argsort(run.times_s)[np.count_nonzero(run.times_s == 0) :]
    return order, run.times_s[order]


def step_charge(run: Run, linear: Run, final_c_m2: float | None = None) -> Figure:
    """Q(t) after a step, between the prediction of the starting state's modes and the final equilibrium."""
    order, times_s = _by_time(run)
    mode = "lines" if len(order) > _MOST_MARKERS else "lines+markers"
    traces = [
        line(times_s, run.charge_c_m2[order], "Simulated", mode=mode),
        line(times_s, linear.charge_c_m2[order], _LINEAR, theme.ORANGE, "dash", mode=mode),
    ]
    if final_c_m2 is not None:
        traces.append(line(times_s, np.full(len(order), final_c_m2), "Equilibrium", theme.MUTED, "dot", 1))
    return figure(traces, axis(_TIME, log=True), axis(_CHARGE))


def _per_ion(run: Run, x: Real, rows: Real, linear: bool = False) -> list[Trace]:
    liquid = run.start.pore.liquid
    style = {"dash": "dash", "width": 1.5, "showlegend": False} if linear else {}
    suffix = ", linear" if linear else ""
    return [
        line(x, row, ion.name + suffix, colour, legendgroup=ion.name, **style)  # type: ignore[arg-type]
        for ion, colour, row, fits in zip(
            liquid.ions, theme.ion_colours(liquid), rows, run.start.pore.fits, strict=True
        )
        if fits
    ]


def _linear_key() -> Trace:
    return theme.decoration(line([np.nan], [np.nan], _LINEAR, theme.MUTED, "dash", 1.5)) | {
        "showlegend": True
    }


def step_ions(run: Run, linear: Run) -> Figure:
    """How many ions of each species have entered."""
    if not run.start.pore.fits.any():
        return theme.blank(_EMPTY)
    order, times_s = _by_time(run)
    traces = [
        *_per_ion(run, times_s, run.mean_changes_nm2[order].T),
        *_per_ion(run, times_s, linear.mean_changes_nm2[order].T, linear=True),
    ]
    return figure([*traces, _linear_key()], axis(_TIME, log=True), axis("Mean ΔN (nm⁻²)"))


def along_pore(run: Run, linear: Run | None = None) -> Figure:
    """ΔN against the distance from the mouth, with a frame for each time."""
    if not run.start.pore.fits.any():
        return theme.blank(_EMPTY)
    runs = [run] if linear is None else [run, linear]
    order = np.argsort(run.times_s)
    samples = order[:-1:2] if isinstance(run, Oscillation) else order[:: 1 + len(order) // _MOST_FRAMES]
    changes = np.concatenate([each.ion_changes_nm2[:, run.start.pore.fits] for each in runs], axis=1)
    frames = [
        {
            "name": f"{quantity(run.times_s[sample])} s, {run.voltage_v[sample]:.4g} V".replace("-", "−"),
            "data": [{"y": theme.values(row)} for row in changes[sample]],
        }
        for sample in samples
    ]
    shown = len(samples) // (4 if isinstance(run, Cycles) else 2)
    traces = [
        trace
        for each in runs
        for trace in _per_ion(run, run.x_um, each.ion_changes_nm2[samples[shown]], each is linear)
    ]
    sizes = np.abs(changes).max(axis=(0, 1))
    reach_um = min(1.2 * run.x_um[sizes >= _VISIBLE_SHARE * sizes.max()][-1], run.x_um[-1]) or run.x_um[-1]
    margin = 0.05 * np.ptp(changes)
    return figure(
        [*traces, *([_linear_key()] if linear else [])],
        axis("Distance from the mouth (µm)", span=(0, reach_um)),
        axis("ΔN (nm⁻²)", span=(changes.min() - margin, changes.max() + margin) if margin else (None, None)),
        showlegend=True,
        meta={"frames": frames, "frame": shown},
    )


def voltammogram(run: Cycles, cycles: int, slow: tuple[Real, Real] | None = None) -> Figure:
    """Current against voltage. `slow` is the voltages and the current in the quasi-static limit."""
    count = (len(run.times_s) - 1) // cycles
    traces = []
    for cycle in range(cycles):
        part, last = slice(cycle * count, (cycle + 1) * count + 1), cycle == cycles - 1
        name, style = (
            f"Cycle {cycle + 1}",
            (theme.ACCENT, "solid", 2) if last else (theme.FAINT, "solid", 1.5),
        )
        trace = line(run.voltage_v[part], run.current_a_m2[part], name, *style, showlegend=last or not cycle)
        traces.append(theme.with_columns(trace, {_TIME: run.times_s[part]}))
    if slow is not None:
        there_and_back = np.append(slow[0], slow[0][::-1]), np.append(slow[1], -slow[1][::-1])
        traces.append(line(*there_and_back, "Rate × dQ/dV", theme.ORANGE, "dash", 1.5))
    return figure(traces, axis(_VOLTAGE), axis(_CURRENT), showlegend=True)


def loop(run: Cycles) -> Figure:
    """Current against voltage, with all cycles as one line."""
    trace = theme.with_columns(line(run.voltage_v, run.current_a_m2, "Current"), {_TIME: run.times_s})
    return figure([trace], axis(_VOLTAGE), axis(_CURRENT))


def current_in_time(run: Cycles, linear_a_m2: Real | None = None) -> Figure:
    """The current, over the voltage that drives it."""
    traces = [line(run.times_s, run.current_a_m2, "Current")]
    if linear_a_m2 is not None:
        traces.append(line(run.times_s, linear_a_m2, _LINEAR, theme.ORANGE, "dash"))
    traces.append(line(run.times_s, run.voltage_v, "Voltage", theme.MUTED, "dot", 1.5, yaxis="y2"))
    right = axis(_VOLTAGE, overlaying="y", side="right", showgrid=False, zeroline=False, tickmode="auto")
    right["title"]["standoff"] = theme.WIDE_TITLE_GAP_PX
    return figure(traces, axis(_TIME), axis(_CURRENT), yaxis2=right)


def lissajous(run: Oscillation, linear_a_m2: Real) -> Figure:
    """Current against voltage, which is an ellipse while the response is linear."""
    traces = [
        theme.with_columns(line(run.voltage_v, run.current_a_m2, "Simulated"), {_TIME: run.times_s}),
        line(run.voltage_v, linear_a_m2, _LINEAR, theme.ORANGE, "dash"),
    ]
    return figure(traces, axis(_VOLTAGE), axis(_CURRENT))


def harmonics(run: Oscillation) -> Figure:
    """The size of each harmonic of the current, down to a ten-thousandth of the first."""
    sizes = np.abs(run.harmonics_a_m2)
    if not sizes[0]:
        return theme.blank("No current flows.")
    orders = np.arange(1, len(sizes) + 1)
    bars = {
        "type": "bar", "x": orders.tolist(), "y": theme.values(sizes), "name": "Amplitude",
        "marker": {"color": theme.ACCENT}, "width": 0.6,
    }  # fmt: skip
    columns = {"Share of the first": sizes / sizes[0], "Phase (°)": np.angle(run.harmonics_a_m2, deg=True)}
    top = float(np.log10(sizes.max()))
    return figure(
        [theme.with_columns(bars, dict(columns))],
        axis("Harmonic", dtick=1, showgrid=False),
        axis("Amplitude (A/m²)", log=True, dtick=1, range=[top - 4, top + 0.2]),
        uirevision=f"{top:.3f}",
    )


def simulated(validation: Validation, name: str = "Simulated", colour: str = theme.INK) -> Series:
    """The markers to draw on any spectrum."""
    return Series(name, validation.frequencies_hz, validation.impedance_ohm_m2, colour, "markers")


def validated_spectra(validation: Validation, frequencies_hz: Sequence[float]) -> list[Series]:
    """The semi-analytical curve, a little past the frequencies asked for, and the markers so far."""
    low, high = np.round(16 * np.log10([min(frequencies_hz), max(frequencies_hz)]))
    curve_hz = np.clip(10 ** (np.arange(low - 8, high + 9) / 16), 1e-6, 1e9)
    curve = Series("Semi-analytical", curve_hz, validation.response.impedance_ohm_m2(curve_hz))
    return [curve, simulated(validation)]


def errors(validation: Validation, frequencies_hz: Sequence[float]) -> Figure:
    dots = theme.markers(validation.frequencies_hz, 100 * validation.relative_error, "Error", symbol="circle")
    span = min(frequencies_hz) / 10**0.5, max(frequencies_hz) * 10**0.5
    return figure(
        [dots],
        axis("Frequency (Hz)", log=True, autorangeoptions={"include": span}),
        axis("|ΔZ| / |Z| (%)", rangemode="tozero"),
    )

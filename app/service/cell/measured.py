"""The measurements of a study's sample that a cell's plots can be compared with."""

from collections.abc import Callable, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from slitpore.cell import Ragone
from slitpore.measured import Spectrum
from slitpore.measured.electrode_setup import THREE_ELECTRODE
from slitpore.support.arrays import Real
from slitpore.support.limits import quoted

from ..requests import Request
from ..study.example import example_study
from ..study.study import Sample, Study

_SAME_SHARE = 0.05
"""Rates, currents and voltages within this share of each other count as the same. Empirical."""
_SAME_V = 0.05
"""So do voltages this close."""


def _as_study(sent: object) -> object:
    return example_study() if sent == "example" else sent or None


class ComparedSampleRequest(Request):
    """The measured sample to draw beside a cell.

    assets/scripts/study/requests.js sends the sample as a study of its own, once it has been loaded.
    """

    sample_id: str = Field("", alias="sample")
    study: Annotated[Study | None, BeforeValidator(_as_study)] = Field("", alias="_study_cell")  # type: ignore[assignment]

    def compared_sample(self) -> tuple[Sample | None, list[str]]:
        """The sample, or else a note if one was asked for."""
        if not (self.sample_id and self.study):
            return None, []
        sample = next((each for each in self.study.samples if each.entry.id == self.sample_id), None)
        if sample is None:
            return None, ["This link's sample is not in this browser's study, so no measurements are drawn."]
        if sample.setup.kind == THREE_ELECTRODE:
            return None, [f"{quoted(sample.name)} is not drawn, as three electrodes make no cell."]
        return sample, []


def is_same_rate(first: float, second: float) -> bool:
    return abs(first - second) <= _SAME_SHARE * max(first, second)


def is_same_voltage(first_v: float, second_v: float) -> bool:
    return abs(first_v - second_v) <= max(_SAME_V, _SAME_SHARE * abs(second_v))


def rounded(value: float) -> float:
    """A measured rate of 4.998 mV/s was set as 5."""
    return float(f"{value:.3g}") + 0.0


class MeasuredCycle(NamedTuple):
    """The last whole cycle of a run.

    Attributes
    ----------
    rate : float
        In mV/s for a voltammogram, and in mA at constant current.
    times_s : array
        At constant current, they count from the start of the discharge.
    """

    rate: float
    times_s: Real
    voltage_v: Real
    current_a: Real

    @property
    def lowest_v(self) -> float:
        return round(float(self.voltage_v.min()), 2) + 0.0

    @property
    def highest_v(self) -> float:
        return round(float(self.voltage_v.max()), 2) + 0.0

    @property
    def span(self) -> str:
        return f"from {self.lowest_v:g} to {self.highest_v:g} V"

    @property
    def discharge_row(self) -> int:
        """At constant current, the last row before the discharge."""
        return int(np.abs(self.times_s).argmin())

    @property
    def starts_far_from_rest(self) -> bool:
        """Whether its discharge follows the charge at once, with a drop of voltage that matters."""
        row = self.discharge_row
        before_v, after_v = self.voltage_v[row : row + 2][[0, -1]]
        is_charging = self.current_a[row] > 1e-3 * self.rate / 2
        return bool(is_charging and not is_same_voltage(after_v, before_v))

    def spans(self, voltage_v: float) -> bool:
        """Whether it runs between 0 V and this voltage, as the model does."""
        return is_same_voltage(self.lowest_v, 0) and is_same_voltage(self.highest_v, voltage_v)


def _cycles(sample: Sample, is_swept: bool) -> list[MeasuredCycle]:
    """Those whose currents are known in amperes, from the slowest."""
    found = []
    for curve in sample.curves:
        cycle, factor, row = curve.digest.cycle(None), curve.to_absolute, curve.row
        if not (cycle and factor):
            continue
        trace, current_a = cycle.trace, factor * cycle.trace.current_a
        if is_swept and row.rate_v_s:
            found.append(
                MeasuredCycle(rounded(1e3 * row.rate_v_s), trace.times_s, trace.voltage_v, current_a)
            )
        elif not is_swept and row.current_a and cycle.discharge:
            times_s = trace.times_s + trace.start_s - cycle.discharge.line_s[0]
            current_ma = rounded(1e3 * factor * row.current_a)
            found.append(MeasuredCycle(current_ma, times_s, trace.voltage_v, current_a))
    return found


def voltammograms(sample: Sample) -> list[MeasuredCycle]:
    return _cycles(sample, is_swept=True)


def discharges(sample: Sample) -> list[MeasuredCycle]:
    return _cycles(sample, is_swept=False)


def spectra(sample: Sample) -> list[Spectrum]:
    """Those that are known in ohms."""
    return [sweep.spectrum for sweep in sample.sweeps if sweep.to_absolute]


def by_voltage(cycles: Sequence[MeasuredCycle]) -> dict[float, list[MeasuredCycle]]:
    """Those that reach a positive voltage, by that voltage."""
    groups: dict[float, list[MeasuredCycle]] = {}
    for cycle in cycles:
        if cycle.highest_v > 0:
            same_v = (each_v for each_v in groups if is_same_voltage(cycle.highest_v, each_v))
            groups.setdefault(next(same_v, cycle.highest_v), []).append(cycle)
    return groups


def _nearest[T](items: Sequence[T], distance: Callable[[T], tuple[float, ...]]) -> list[T]:
    """One, or none of none. Of equals it is the last, which is the most settled."""
    return [min(reversed(items), key=distance)] if items else []


def nearest_spectrum(measured: Sequence[Spectrum], voltage_v: float) -> list[Spectrum]:
    """One that gives no voltage counts as taken at 0 V."""
    return _nearest(measured, lambda spectrum: (round(abs((spectrum.bias_v or 0) - voltage_v), 2),))


def nearest_cycles(
    cycles: Sequence[MeasuredCycle], rates: Sequence[float], voltage_v: float
) -> list[MeasuredCycle]:
    """One for each of the rates that was measured. If none was, the one nearest to any of them."""

    def distance(cycle: MeasuredCycle) -> tuple[float, float]:
        gap = min(abs(np.log(cycle.rate / rate)) for rate in rates)
        return max(gap, _SAME_SHARE), abs(cycle.highest_v - voltage_v)

    alike = ([cycle for cycle in cycles if is_same_rate(cycle.rate, rate)] for rate in rates)
    found = {id(cycle): cycle for own in alike for cycle in _nearest(own, distance)}
    return list(found.values()) or _nearest(cycles, distance)


def _to_half_voltage(cycle: MeasuredCycle) -> tuple[float, float] | None:
    """The mean power in W until the voltage has halved, and the time in s, if it does halve."""
    times_s, voltage_v = cycle.times_s[cycle.discharge_row :], cycle.voltage_v[cycle.discharge_row :]
    half_v = voltage_v[0] / 2
    if half_v <= 0 or (end := int((voltage_v <= half_v).argmax())) < 2:
        return None
    end_s = np.interp(half_v, voltage_v[[end, end - 1]], times_s[[end, end - 1]])
    # The IR drop is over long before the first row after it.
    volts = np.concatenate([voltage_v[1:2], voltage_v[1:end], [half_v]])
    time_s = float(end_s - times_s[0])
    mean_v = float(np.trapezoid(volts, np.append(times_s[:end], end_s))) / time_s
    return 1e-3 * cycle.rate * mean_v, time_s


def ragones(cycles: Sequence[MeasuredCycle], mass_mg: float) -> dict[float, Ragone]:
    """The discharges to half their voltage, by that voltage. The mass is that of both electrodes."""
    found = {}
    for voltage_v, own in by_voltage(cycles).items():
        if points := [point for cycle in own if (point := _to_half_voltage(cycle))]:
            powers_w, times_s = zip(*points, strict=True)
            found[voltage_v] = Ragone.of(powers_w, times_s, mass_mg)
    return found

"""A sample's measurements, as marks beside a cell's curves."""

from collections.abc import Sequence

from slitpore.cell import Ragone
from slitpore.measured import Spectrum
from slitpore.support.arrays import Real

from ...service.cell.measured import MeasuredCycle
from ...service.cell.summary import electrode_f_g
from ...service.study.study import Sample
from .. import theme
from ..spectrum import Series
from ..study.looks import even_rows, shortened
from ..theme import Trace

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star", "hexagon")
"""One for each rate."""
_MARK_PX = 5
_CYCLE_MARKS, _SPECTRUM_MARKS = 80, 100


def _name(sample: Sample, condition: str) -> str:
    return f"{shortened(sample.name)}, {condition}"


def _marks(sample: Sample, condition: str, x: Real, y: Real, symbol: str = _SYMBOLS[0]) -> Trace:
    rows = even_rows(len(x), _CYCLE_MARKS)
    trace = theme.markers(x[rows], y[rows], _name(sample, condition), sample.colour, f"{symbol}-open")
    return trace | {"marker": trace["marker"] | {"size": _MARK_PX}}


def voltammograms(sample: Sample, cycles: Sequence[MeasuredCycle], per_gram: bool) -> list[Trace]:
    """Per gram, it takes the sample's own mass, and without one there are none."""
    mass_mg, traces = sample.setup.total_mass_mg, []
    for cycle, symbol in zip(cycles, _SYMBOLS, strict=False):
        if not per_gram:
            scale = 1e3
        elif mass_mg:
            scale = electrode_f_g(1 / (1e-3 * cycle.rate), mass_mg)
        else:
            continue
        traces.append(
            _marks(sample, f"{cycle.rate:g} mV/s", cycle.voltage_v, scale * cycle.current_a, symbol)
        )
    return traces


def discharge(sample: Sample, cycle: MeasuredCycle, start_s: float) -> Trace:
    """Shifted so that its discharge starts at this time. What then precedes time zero is left out."""
    times_s = start_s + cycle.times_s
    return _marks(sample, f"{cycle.rate:g} mA", times_s[times_s >= 0], cycle.voltage_v[times_s >= 0])


def series(sample: Sample, spectrum: Spectrum) -> Series:
    rows = even_rows(len(spectrum), _SPECTRUM_MARKS)
    voltage = "voltage not given" if spectrum.bias_v is None else f"{round(spectrum.bias_v, 2) + 0.0:g} V"
    name = _name(sample, voltage)
    return Series(name, spectrum.frequency_hz[rows], spectrum.impedance[rows], sample.colour, "markers")


def ragone(sample: Sample, from_v: float, points: Ragone) -> Trace:
    name = _name(sample, f"constant current from {from_v:g} V")
    trace = theme.markers(*points, name, sample.colour, "square-open")
    return theme.with_columns(trace, {"Time (s)": points.times_s})

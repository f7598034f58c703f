"""What is kept of a file once it has been read: every figure, and thinned curves.

The browser keeps digests beside the original files, and sends a panel only the parts that it draws. So the
curves and the spectra's points may be missing.
"""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, computed_field, model_validator

from slitpore.cell.prediction import CYCLES_TO_SETTLE, ProtocolStep, protocol_of
from slitpore.errors import InputError
from slitpore.measured import Analysis, Cycle, MeasuredRun, Spectrum
from slitpore.measured.definitions import Discharge
from slitpore.support.arrays import Index, Real

from ...files.measurements import ShownColumn
from ...files.spectra.sweeps import complex_of
from ..measure.analysis import AnalysisRow, rows_of, rows_of_spectra
from ..requests import Request
from .packed import Exact, Rounded

MAX_SWEEPS, MAX_POINTS, MAX_CYCLES = 1_000, 100_000, 100_000
"""In a whole study: its spectra, their points, and the cycles of its curves."""
_WHOLE_POINTS, _OPENING_POINTS = 1000, 900
_CYCLE_POINTS, _FEWEST_CYCLE_POINTS, _POINTS_OF_ALL_CYCLES = 240, 60, 30_000
"""A long run's cycles get fewer points each, and beyond that only some of them are kept for drawing."""
CYCLE_FIGURES = (
    "rate_v_s",
    "current_a",
    "capacitance_f",
    "resistance_ohm",
    "energy_j",
    "coulombic_efficiency",
)
_DAMAGED_CURVE = "A curve was damaged in the browser's storage: drop its file again."


def thinned_rows(signal: Real, most: int) -> Index:
    """Min-max decimation: both ends, and the extremes of each block of rows, so that no peak is lost."""
    if len(signal) <= most:
        return np.arange(len(signal))
    block = -(-2 * len(signal) // most)
    blocks = np.pad(signal, (0, -len(signal) % block), mode="edge").reshape(-1, block)
    starts = block * np.arange(len(blocks))
    extremes = starts + np.array([blocks.argmin(axis=1), blocks.argmax(axis=1)])
    return np.union1d([0, len(signal) - 1], extremes)


def _drawn_rows(voltage_v: Real, current_a: Real, most: int) -> Index:
    """Rows evenly spaced along the curve's length, so that its turns and IR drops keep their shape."""
    if len(voltage_v) <= most:
        return np.arange(len(voltage_v))
    rows = np.union1d(thinned_rows(voltage_v, 4 * most), thinned_rows(current_a, 4 * most))
    moves = [np.abs(np.diff(each[rows])) / (np.ptp(each) or 1) for each in (voltage_v, current_a)]
    length = np.append(0, np.cumsum(sum(moves) + 2 * np.diff(rows) / rows[-1]))
    after = length.searchsorted(np.linspace(0, length[-1], most)).clip(0, len(rows) - 1)
    before_jumps = np.flatnonzero(np.diff(length) > length[-1] / most)
    turns = [voltage_v.argmin(), voltage_v.argmax()]
    return np.union1d(rows[np.union1d(after, before_jumps)], turns)


class Trace(Request):
    start_s: float
    """In the run. The times count from here."""
    times_s: Rounded
    voltage_v: Rounded
    current_a: Rounded

    @classmethod
    def of(cls, analysis: Analysis, rows: slice, most: int) -> Self:
        record = analysis.record
        assert record.times_s is not None and record.current_a is not None
        times_s, voltage_v, current_a = record.times_s[rows], record.voltage_v[rows], record.current_a[rows]
        kept = _drawn_rows(voltage_v, current_a, most)
        return cls(
            start_s=times_s[0],
            times_s=times_s[kept] - times_s[0],
            voltage_v=voltage_v[kept],
            current_a=current_a[kept],
        )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not len(self.times_s) == len(self.voltage_v) == len(self.current_a) > 0:
            raise InputError(_DAMAGED_CURVE)
        return self


class CycleTrace(Request):
    number: int
    trace: Trace
    capacitance_f: float
    resistance_ohm: float | None
    discharge: Discharge | None
    """Its times are those of the run."""

    @classmethod
    def of(cls, analysis: Analysis, cycle: Cycle, most: int = _CYCLE_POINTS) -> Self:
        return cls(
            number=cycle.number,
            trace=Trace.of(analysis, cycle.rows, most),
            capacitance_f=cycle.capacitance_f,
            resistance_ohm=cycle.resistance_ohm,
            discharge=cycle.discharge,
        )


class Opening(Request):
    """A run from its start to the end of its first few cycles: what a model is compared with."""

    trace: Trace
    steps: tuple[ProtocolStep, ...] = Field(max_length=100)
    last: CycleTrace


class CurveDigest(Request):
    """One run. If `last_row.per` is set, its currents, capacitances and energies are per that."""

    last_row: AnalysisRow
    """Of its last whole cycle, or of the hold or the rest that it is."""
    reference: str = ""
    setup_is_doubtful: bool = False
    notes: tuple[str, ...] = ()
    figures: dict[str, Exact] = Field(default_factory=dict)
    """For each of CYCLE_FIGURES and `discharge_s`, its value in every cycle. NaN where there is none."""
    other_definition_cycles: Exact = np.empty(0)
    """The numbers of the cycles whose ESR has another definition than the first that has one."""
    definitions: tuple[str, ...] = ()
    """That first definition, and then the other."""
    cycles: tuple[CycleTrace, ...] = ()
    whole: Trace | None = None
    opening: Opening | None = None

    @classmethod
    def of(cls, analysis: Analysis, run: MeasuredRun | None = None, number: int = 1) -> Self:
        """A curve with no whole cycle that is no hold or rest raises an InputError."""
        run, cycles = run or MeasuredRun(analysis.record), analysis.cycles
        rows = rows_of("", analysis, run=number, run_name=run.name, setup=run.setup)
        figures = {
            name: np.array([getattr(cycle, name) for cycle in cycles], float) for name in CYCLE_FIGURES
        }
        named = [cycle for cycle in cycles if cycle.resistance_definition]
        definitions = tuple(dict.fromkeys(str(cycle.resistance_definition) for cycle in named))
        return cls(
            last_row=rows[-1],
            reference=run.reference,
            setup_is_doubtful=run.setup_is_doubtful,
            notes=analysis.notes,
            figures=figures | {"discharge_s": np.array([_discharge_s(analysis, cycle) for cycle in cycles])},
            other_definition_cycles=np.array(
                [each.number for each in named if each.resistance_definition != definitions[0]], dtype=float
            ),
            definitions=definitions,
            cycles=_cycle_traces(analysis),
            whole=Trace.of(analysis, slice(None), _WHOLE_POINTS),
            opening=_opening(analysis) if cycles else None,
        )

    @computed_field  # type: ignore[prop-decorator]
    @property
    def run(self) -> int:
        return self.last_row.run

    @computed_field  # type: ignore[prop-decorator]
    @property
    def technique(self) -> str:
        return self.last_row.technique

    @computed_field  # type: ignore[prop-decorator]
    @property
    def cycle_count(self) -> int:
        return self.last_row.cycle or 0

    @model_validator(mode="after")
    def _has_every_cycle(self) -> Self:
        counts = {len(self.figures.get(name, ())) for name in (*CYCLE_FIGURES, "discharge_s")}
        if counts != {self.cycle_count}:
            raise InputError(_DAMAGED_CURVE)
        return self

    def rows(self) -> list[AnalysisRow]:
        """As `slitpore analyse` gives them, but for the file's name."""
        if not self.cycle_count:
            return [self.last_row]
        columns = [
            [None if np.isnan(x) else x for x in self.figures[name].tolist()] for name in CYCLE_FIGURES
        ]
        others, rows = set(self.other_definition_cycles.tolist()), []
        for number, values in enumerate(zip(*columns, strict=True), 1):
            row = self.last_row._replace(cycle=number, **dict(zip(CYCLE_FIGURES, values, strict=True)))
            definition = self.definitions[-1 if number in others else 0] if row.resistance_ohm else None
            rows.append(row._replace(resistance_definition=definition))
        return rows

    def cycle(self, number: int | None) -> CycleTrace | None:
        """The drawn cycle that is nearest to this one. None asks for the last."""
        wanted = number or self.cycle_count
        return min(self.cycles, key=lambda cycle: abs(cycle.number - wanted), default=None)


def _discharge_s(analysis: Analysis, cycle: Cycle) -> float:
    """How long current flowed out."""
    record = analysis.record
    assert record.times_s is not None and record.current_a is not None
    current_a = record.current_a[cycle.rows][1:]
    return float(np.diff(record.times_s[cycle.rows]) @ (current_a < current_a.min() / 100))


def _cycle_traces(analysis: Analysis) -> tuple[CycleTrace, ...]:
    cycles = analysis.cycles
    count = min(len(cycles), _POINTS_OF_ALL_CYCLES // _FEWEST_CYCLE_POINTS)
    points = min(_CYCLE_POINTS, _POINTS_OF_ALL_CYCLES // max(count, 1))
    kept = {*range(len(cycles))[:10], *np.linspace(0, len(cycles) - 1, count).round().astype(int).tolist()}
    return tuple(
        CycleTrace.of(analysis, cycles[index], _CYCLE_POINTS if index in (0, len(cycles) - 1) else points)
        for index in sorted(kept)
    )


def _opening(analysis: Analysis) -> Opening:
    last = analysis.cycles[:CYCLES_TO_SETTLE][-1]
    trace = Trace.of(analysis, slice(last.rows.stop), _OPENING_POINTS)
    return Opening(trace=trace, steps=tuple(protocol_of(analysis)), last=CycleTrace.of(analysis, last))


class SweepDigest(Request):
    """One spectrum."""

    row: AnalysisRow
    unit: str
    bias_v: float | None
    point_count: int
    points: Exact | None = None
    """The frequencies, then Z′, then Z″."""

    @classmethod
    def all_of(cls, sweeps: tuple[Spectrum, ...], runs_before: int, setup: str) -> tuple[Self, ...]:
        return tuple(
            cls(
                row=row,
                unit=sweep.unit,
                bias_v=sweep.bias_v,
                point_count=len(sweep),
                points=np.concatenate([sweep.frequency_hz, sweep.impedance.real, sweep.impedance.imag]),
            )
            for sweep, row in zip(sweeps, rows_of_spectra("", sweeps, runs_before, setup), strict=True)
        )

    @computed_field  # type: ignore[prop-decorator]
    @property
    def run(self) -> int:
        return self.row.run

    @property
    def spectrum(self) -> Spectrum:
        if self.points is None or len(self.points) != 3 * self.point_count:
            raise InputError("A spectrum was damaged in the browser's storage: drop its file again.")
        frequency_hz, real, imaginary = self.points.reshape(3, -1)
        return Spectrum(frequency_hz, complex_of(real, imaginary), self.unit, self.row.run_name, self.bias_v)


class ShownRun(Request):
    """A run as the dialog of corrections shows it."""

    name: str
    missing: str = ""
    """The column that a typed value stands in for: "time" or "current"."""
    stated: str = ""
    """That value as the file states it."""
    problem: str = ""


class FileDigest(Request):
    format: str = ""
    notes: tuple[str, ...] = ()
    question: str = ""
    """Why all or part of the file could not be read."""
    columns: tuple[ShownColumn, ...] = ()
    runs: tuple[ShownRun, ...] = ()
    has_electrodes: bool = False
    curves: tuple[CurveDigest, ...] = ()
    sweeps: Annotated[tuple[SweepDigest, ...], Field(max_length=MAX_SWEEPS)] = ()

"""The voltammograms and discharges that a user has opened.

Each file is analysed once. The browser keeps the results and a thinned copy of the curve, and sends them with
a request.
"""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from slitpore.cell.prediction import CYCLES_TO_SETTLE, Step, protocol_of
from slitpore.measured import Analysis, Cycle, MeasuredRun
from slitpore.measured.definitions import Discharge
from slitpore.support.arrays import Index, Real

from .analysis import AnalysisRow, rows_of
from .opened_spectra import OR_EMPTY
from .requests import Request

_WHOLE_POINTS, _CYCLE_POINTS = 2000, 500  # enough to draw, and small enough to send with each request


def thinned_rows(signal: Real, most: int) -> Index:
    """Min-max decimation: both ends, and the extremes of each block of rows, so that no peak is lost."""
    if len(signal) <= most:
        return np.arange(len(signal))
    block = -(-2 * len(signal) // most)
    blocks = np.pad(signal, (0, -len(signal) % block), mode="edge").reshape(-1, block)
    starts = block * np.arange(len(blocks))
    return np.unique([0, len(signal) - 1, *starts + blocks.argmin(axis=1), *starts + blocks.argmax(axis=1)])


def _rounded(values: Real, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


class Trace(Request):
    times_s: list[float]
    voltage_v: list[float]
    current_a: list[float]

    @classmethod
    def of(cls, analysis: Analysis, rows: slice, most: int) -> Self:
        record = analysis.record
        assert record.times_s is not None and record.current_a is not None
        kept = thinned_rows(record.voltage_v[rows], most)
        return cls(
            times_s=_rounded(record.times_s[rows][kept], 10),
            voltage_v=_rounded(record.voltage_v[rows][kept], 6),
            current_a=_rounded(record.current_a[rows][kept], 6),
        )


class ShownCycle(Request):
    number: int
    trace: Trace
    capacitance_f: float
    resistance_ohm: float | None
    discharge: Discharge | None

    @classmethod
    def of(cls, analysis: Analysis, cycle: Cycle) -> Self:
        return cls(
            number=cycle.number,
            trace=Trace.of(analysis, cycle.rows, _CYCLE_POINTS),
            capacitance_f=cycle.capacitance_f,
            resistance_ohm=cycle.resistance_ohm,
            discharge=cycle.discharge,
        )


class OpenedCurve(Request):
    """One run. A hold or a rest has no cycle to show."""

    name: str
    file: str
    technique: str
    notes: tuple[str, ...]
    rows: tuple[AnalysisRow, ...] = Field(min_length=1)
    whole: Trace
    reference: str = ""
    setup_is_doubtful: bool = False
    last: ShownCycle | None = None
    compared: ShownCycle | None = None
    """The cycle that a prediction is compared with."""
    steps: tuple[Step, ...] = Field((), max_length=100)

    @classmethod
    def of(
        cls, name: str, analysis: Analysis, file: str = "", number: int = 1, run: MeasuredRun | None = None
    ) -> Self:
        run, cycles = run or MeasuredRun(analysis.record), analysis.cycles
        is_absolute = bool(cycles) and not analysis.record.per
        return cls(
            name=name,
            file=file,
            technique=analysis.technique,
            notes=analysis.notes,
            rows=tuple(rows_of(file, analysis, run=number, run_name=run.name, setup=run.setup)),
            whole=Trace.of(analysis, slice(None), _WHOLE_POINTS),
            reference=run.reference,
            setup_is_doubtful=run.setup_is_doubtful,
            last=ShownCycle.of(analysis, cycles[-1]) if cycles else None,
            compared=ShownCycle.of(analysis, cycles[:CYCLES_TO_SETTLE][-1]) if is_absolute else None,
            steps=tuple(protocol_of(analysis)) if is_absolute else (),
        )


class CurvesRequest(Request):
    curves: Annotated[tuple[OpenedCurve, ...], OR_EMPTY] = Field((), alias="_curves")


class ShownCurveRequest(CurvesRequest):
    shown_name: Any = Field("", alias="_shown_curve")

    @property
    def shown_curve(self) -> OpenedCurve | None:
        named = [curve for curve in self.curves if curve.name == self.shown_name]
        return next(iter([*named, *self.curves]), None)

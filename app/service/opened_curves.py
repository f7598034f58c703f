"""The voltammograms and discharges that a user has opened.

Each file is analysed once. The browser keeps the results and a thinned copy of the curve, and sends them with
a request.
"""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from slitpore.cell.prediction import CYCLES_TO_SETTLE, Step, protocol_of, require_cycles
from slitpore.measured import Analysis, Cycle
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
    name: str
    format: str
    technique: str
    notes: tuple[str, ...]
    rows: tuple[AnalysisRow, ...] = Field(min_length=1)
    whole: Trace
    last: ShownCycle
    compared: ShownCycle
    """The cycle that a prediction is compared with."""
    steps: tuple[Step, ...] = Field(min_length=1, max_length=100)

    @classmethod
    def of(cls, name: str, file_format: str, notes: tuple[str, ...], analysis: Analysis) -> Self:
        require_cycles(analysis)
        return cls(
            name=name,
            format=file_format,
            technique=analysis.technique,
            notes=(*notes, *analysis.notes),
            rows=tuple(rows_of(name, analysis)),
            whole=Trace.of(analysis, slice(None), _WHOLE_POINTS),
            last=ShownCycle.of(analysis, analysis.cycles[-1]),
            compared=ShownCycle.of(analysis, analysis.cycles[:CYCLES_TO_SETTLE][-1]),
            steps=tuple(protocol_of(analysis)),
        )


class Waiting(Request):
    """A file that cannot be analysed until the user gives its current or its scan rate."""

    name: str
    missing: str
    """Its missing column: current or time."""


class CurvesRequest(Request):
    curves: Annotated[tuple[OpenedCurve, ...], OR_EMPTY] = Field((), alias="_curves")


class ShownCurveRequest(CurvesRequest):
    shown_name: Any = Field("", alias="_shown_curve")

    @property
    def shown_curve(self) -> OpenedCurve | None:
        named = [curve for curve in self.curves if curve.name == self.shown_name]
        return next(iter([*named, *self.curves]), None)

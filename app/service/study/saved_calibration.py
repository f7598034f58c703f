"""A calibration as a study keeps it: enough to draw it and to compare it, in a bounded size."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, FiniteFloat, model_validator

from slitpore.calibration import CalibratedValue
from slitpore.errors import InputError

from ..requests import Request
from .packed import Rounded

MAX_RUNS, MAX_NUMBERS = 40, 5000
"""In one calibration: its runs, and the numbers of their thinned curves."""
MOST_NOTES, LONGEST_SENTENCE, LONGEST_VERDICT = 20, 1000, 4000
_DAMAGED = "A saved calibration is damaged."

RunKind = Literal["spectrum", "voltammogram", "discharge"]
Fingerprint = Annotated[str, Field(pattern="^[0-9a-f]{16}$")]
_Word = Annotated[str, Field(max_length=200)]
_Sentence = Annotated[str, Field(max_length=LONGEST_SENTENCE)]


class SavedValue(Request):
    """The fields of a CalibratedValue."""

    label: _Word
    meaning: _Sentence
    unit: _Word
    value: FiniteFloat
    low: FiniteFloat | None = None
    high: FiniteFloat | None = None
    status: Literal["fitted", "given", "assumed"]
    part: _Word

    @model_validator(mode="after")
    def _has_interval(self) -> Self:
        if self.status == "fitted" and None in (self.low, self.high):
            raise InputError(_DAMAGED)
        return self


class SavedRun(Request):
    """The model beside one run. A spectrum's arrays hold their real parts, and then their imaginary parts."""

    key: Fingerprint
    label: _Word
    kind: RunKind
    rate_v_s: FiniteFloat | None = None
    fitted: bool
    explained: bool
    rms_relative_error: FiniteFloat
    measured_capacitance_f: FiniteFloat | None = None
    model_capacitance_f: FiniteFloat | None = None
    capacitance_error: FiniteFloat | None = None
    abscissa: Rounded
    """A spectrum's frequencies in Hz, a voltammogram's voltages in V, or else times in s."""
    measured: Rounded
    model: Rounded
    residuals: Rounded

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        is_spectrum, ordinates = self.kind == "spectrum", (self.measured, self.model, self.residuals)
        count = 2 * len(self.abscissa) if is_spectrum else len(self.abscissa)
        is_finite = all(np.isfinite(each).all() for each in (self.abscissa, *ordinates))
        if not (count and is_finite and all(len(each) == count for each in ordinates)):
            raise InputError(_DAMAGED)
        if is_spectrum and not ((self.abscissa > 0).all() and self.measured.any()):
            raise InputError(_DAMAGED)
        return self


class Fingerprints(Request):
    """Checksums of a calibration's inputs, which show whether they have changed since."""

    sample: Fingerprint
    """Its runs, which are held out, its set-up, masses and area, and the program's version."""
    liquid: Fingerprint
    pores: Fingerprint
    settings: Fingerprint
    """The rest: the walls, the theory, the crowding, the band and the assumed voltage."""


class SavedCalibration(Request):
    inputs: Fingerprints
    basis: _Sentence
    """The liquid and the pore sizes, in words."""
    verdict: str = Field(max_length=LONGEST_VERDICT)
    notes: tuple[_Sentence, ...] = Field(default=(), max_length=MOST_NOTES)
    parameters: dict[_Word, SavedValue] = Field(max_length=30)
    runs: tuple[SavedRun, ...] = Field(min_length=1, max_length=MAX_RUNS)
    cell: dict[_Word, _Word] = Field(max_length=60)
    """The Cell page's keys, but for the liquid and the pore sizes."""

    @property
    def explains_its_runs(self) -> bool:
        return all(run.explained for run in self.runs)

    @property
    def values(self) -> dict[str, CalibratedValue]:
        return {name: CalibratedValue(**vars(each)) for name, each in self.parameters.items()}

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if sum(len(run.abscissa) + 3 * len(run.model) for run in self.runs) > MAX_NUMBERS:
            raise InputError(_DAMAGED)
        return self

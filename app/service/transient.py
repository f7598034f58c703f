"""Time-domain simulations, through the cache."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from slitpore import transient
from slitpore.errors import SlitporeError
from slitpore.pore import Pore
from slitpore.support import limits
from slitpore.support.arrays import Real
from slitpore.support.batch import Case, Progress
from slitpore.transient import Cycles, Oscillation, Run, Validation, allowed

from ..runtime.cache import cached, is_cached, map_cached
from . import states
from .requests import Frequency, PoreRequest, all_within, among, empty_or, for_material, within


@cached
def _step(
    pore: Pore,
    from_v: float,
    to_v: float,
    times_s: tuple[float, ...] | None,
    length_um: float,
    crowding: float,
    progress: Progress | None = None,
) -> Run:
    return transient.step(pore, from_v, to_v, times_s, length_um, progress, crowding=crowding)


@cached
def _cycle(
    pore: Pore,
    from_v: float,
    to_v: float,
    rate_v_s: float,
    cycles: int,
    length_um: float,
    crowding: float,
    progress: Progress | None = None,
) -> Cycles:
    return transient.cycle(pore, from_v, to_v, rate_v_s, cycles, length_um, progress, crowding=crowding)


@cached
def sine(
    pore: Pore,
    voltage_v: float,
    frequency_hz: float,
    amplitude_v: float = allowed.PROBE_V,
    length_um: float = 100.0,
    scheme: str = "implicit",
    cells: int = allowed.DEFAULT_CELLS,
    steps: int | None = None,
    crowding: float = 0.0,
    progress: Progress | None = None,
) -> Oscillation:
    return transient.sine(
        pore,
        voltage_v,
        frequency_hz,
        amplitude_v,
        length_um,
        scheme,
        cells,
        steps,
        progress,
        crowding=crowding,
    )


_QUASI_STATIC_POINTS = 41
_Times = Annotated[tuple[float, ...] | None, empty_or(all_within(allowed.TIME_S, logarithmic=True))]
_Steps = Annotated[int | None, empty_or(within(allowed.STEPS))]
_Frequencies = Annotated[tuple[float, ...], all_within(limits.FREQUENCY_HZ, logarithmic=True)]


class _FromRestRequest(PoreRequest):
    from_voltage_v: Annotated[float, for_material(allowed.starting_voltages)] = Field(
        0.0, alias="from_voltage"
    )

    @property
    def _pore_and_voltages(self) -> tuple[Pore, float, float]:
        return self.case.pore, self.from_voltage_v, self.voltage_v


class StepRequest(_FromRestRequest):
    times_s: _Times = Field("", alias="times")  # type: ignore[assignment]

    @field_validator("times_s")
    @classmethod
    def _few_enough(cls, times_s: tuple[float, ...] | None) -> tuple[float, ...] | None:
        allowed.TIMES.check(len(times_s) if times_s else 1)
        return times_s

    @model_validator(mode="after")
    def _possible(self) -> Self:
        allowed.check_step(*self._pore_and_voltages)
        return self

    def is_solved(self) -> bool:
        return is_cached(_step, *self._pore_and_voltages, self.times_s, self.length_um, self.crowding)

    def run(self, progress: Progress | None = None) -> Run:
        return _step(*self._pore_and_voltages, self.times_s, self.length_um, self.crowding, progress=progress)


class CycleRequest(_FromRestRequest):
    rate_v_s: Annotated[float, within(allowed.RATE_V_S)] = Field(0.01, alias="rate")
    cycles: Annotated[int, within(allowed.CYCLES)] = 2

    @model_validator(mode="after")
    def _possible(self) -> Self:
        allowed.check_cycle(*self._pore_and_voltages)
        return self

    def is_solved(self) -> bool:
        return is_cached(
            _cycle, *self._pore_and_voltages, self.rate_v_s, self.cycles, self.length_um, self.crowding
        )

    def run(self, progress: Progress | None = None) -> Cycles:
        return _cycle(
            *self._pore_and_voltages,
            self.rate_v_s,
            self.cycles,
            self.length_um,
            self.crowding,
            progress=progress,
        )

    def slow_current_a_m2(self) -> tuple[Real, Real]:
        """Voltages from the start to the vertex, and the quasi-static current C(V) dV/dt at each."""
        voltages_v = np.linspace(self.from_voltage_v, self.voltage_v, _QUASI_STATIC_POINTS).round(12)
        solved = states.solve([Case(self.case.pore, voltage_v) for voltage_v in voltages_v.tolist()])
        slopes = [np.nan if isinstance(state, SlitporeError) else state.capacitance_f_m2 for state in solved]
        return voltages_v, np.copysign(self.rate_v_s, self.voltage_v - self.from_voltage_v) * np.array(slopes)


class SineRequest(PoreRequest):
    frequency_hz: Frequency = Field(0.1, alias="frequency")
    amplitude_v: Annotated[float, within(allowed.AMPLITUDE_V)] = Field(0.4, alias="amplitude")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        allowed.check_sine(*self.case, self.amplitude_v)
        return self

    def is_solved(self) -> bool:
        return is_cached(
            sine, *self.case, self.frequency_hz, self.amplitude_v, self.length_um, crowding=self.crowding
        )

    def run(self, progress: Progress | None = None) -> Oscillation:
        return sine(
            *self.case,
            self.frequency_hz,
            self.amplitude_v,
            self.length_um,
            crowding=self.crowding,
            progress=progress,
        )


class Validated(NamedTuple):
    """A validation so far, and why each frequency that it lacks has failed."""

    validation: Validation
    failures: dict[float, str]

    @property
    def notes(self) -> list[str]:
        reasons = [f"{frequency:g} Hz is left out. {why}" for frequency, why in self.failures.items()]
        return [*reasons, *self.validation.notes]


class ValidationRequest(PoreRequest):
    scheme: Annotated[str, among("Scheme", allowed.SCHEMES)] = "implicit"
    cells: Annotated[int, within(allowed.CELLS)] = allowed.DEFAULT_CELLS
    steps: _Steps = Field("")  # type: ignore[assignment]
    frequencies_hz: _Frequencies = Field("1e-3:1e3:7", alias="frequencies")  # type: ignore[arg-type]

    @field_validator("frequencies_hz")
    @classmethod
    def _few_enough(cls, frequencies_hz: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        allowed.FREQUENCIES[info.data.get("scheme", "implicit")].check(len(frequencies_hz))
        return frequencies_hz

    @property
    def _calls(self) -> list[tuple[Any, ...]]:
        resolution = (self.cells, self.steps) if self.scheme == "explicit" else (allowed.DEFAULT_CELLS, None)
        shared = (allowed.PROBE_V, self.length_um, self.scheme, *resolution, self.crowding)
        return [(*self.case, hz, *shared) for hz in self.frequencies_hz]

    def is_solved(self) -> bool:
        return all(is_cached(sine, *call) for call in self._calls)

    def stages(self) -> Iterator[tuple[float, Validated]]:
        """The fraction done and the result, at first and after each frequency. It fails only if all do."""
        response = states.state(*self.case).response(self.length_um, self.crowding)
        runs: list[Oscillation] = []
        failures: dict[float, str] = {}
        yield 0.0, Validated(Validation(response, ()), {})
        outcomes = zip(self.frequencies_hz, map_cached(sine, self._calls), strict=True)
        for done, (frequency_hz, outcome) in enumerate(outcomes, 1):
            if not isinstance(outcome, SlitporeError):
                runs.append(outcome)
            elif not runs and done == len(self.frequencies_hz):
                raise outcome
            else:
                failures[frequency_hz] = str(outcome)
            validation = Validation(response, tuple(runs))
            yield done / len(self.frequencies_hz), Validated(validation, dict(failures))

    def run(self, progress: Progress | None = None) -> Validated:
        for fraction, stage in self.stages():
            validated = stage
            if progress:
                progress(fraction)
        return validated

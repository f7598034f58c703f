"""What fills the tabs of the time domain."""

from functools import partial

import numpy as np

from slitpore.transient import linear_current_a_m2, linear_step

from ...figures import spectrum
from ...figures import transient as figures
from ...figures.theme import quantity
from ...runtime.jobs import Report
from ...service import states
from ...service.transient import CycleRequest, SineRequest, StepRequest, Validated, ValidationRequest
from ..shell import Answer, job, parts


def _texts(numbers: dict[str, float | None]) -> dict[str, str]:
    return {name: quantity(value) for name, value in numbers.items()}


@job("step", StepRequest, eager=True, quick=StepRequest.is_solved)
def step(request: StepRequest, report: Report) -> Answer:
    run = request.run(report)
    linear, final = linear_step(run), states.state(*request.case).charge_c_m2
    moved = final - run.start.charge_c_m2
    numbers = {
        "step-moved": moved,
        "step-linear": run.start.capacitance_f_m2 * (request.voltage_v - request.from_voltage_v),
        "step-half": run.time_to_move_s(0.5 * moved),
        "step-most": run.time_to_move_s(0.95 * moved),
    }
    is_constant = request.voltage_v == request.from_voltage_v
    notes = ["The voltage does not change, so nothing moves."] if is_constant else []
    return Answer(
        figures={
            "step-charge": figures.step_charge(run, linear, final),
            "step-ions": figures.step_ions(run, linear),
            "step-along": figures.along_pore(run, linear),
        },
        numbers=_texts(numbers),
        notes=[*run.notes, *notes],
    )


@job("cycle", CycleRequest, eager=True, quick=CycleRequest.is_solved)
def cycle(request: CycleRequest, report: Report) -> Answer:
    run = request.run(report)
    # The last cycle, with the point that it shares with the one before.
    last = slice(-(len(run.times_s) // request.cycles) - 1 if request.cycles > 1 else 0, None)
    swing, range_v = float(np.ptp(run.charge_c_m2[last])), abs(request.voltage_v - request.from_voltage_v)
    at_rest = abs(states.state(*request.case).charge_c_m2 - run.start.charge_c_m2)
    numbers = {
        "cycle-capacitance": swing / range_v,
        "cycle-share": 100 * swing / at_rest if at_rest else None,
        "cycle-peak": float(np.abs(run.current_a_m2[last]).max()),
        "cycle-period": run.times_s[-1] / request.cycles,
    }
    return Answer(
        figures={
            "cycle-loop": figures.voltammogram(run, request.cycles, request.slow_current_a_m2()),
            "cycle-current": figures.current_in_time(run),
            "cycle-along": figures.along_pore(run),
        },
        numbers=_texts(numbers),
        notes=run.notes,
    )


@job("sine", SineRequest, eager=True, quick=SineRequest.is_solved)
def sine(request: SineRequest, report: Report) -> Answer:
    run = request.run(report)
    linear = linear_current_a_m2(run)
    response = run.start.response(request.length_um, request.crowding)
    numbers = {
        "sine-impedance": abs(run.impedance_ohm_m2),
        "sine-linear": abs(complex(response.impedance_ohm_m2(run.frequency_hz))),
        "sine-phase": float(np.angle(run.harmonics_a_m2[0], deg=True)) if run.harmonics_a_m2[0] else None,
        "sine-distortion": 100 * run.distortion,
    }
    return Answer(
        figures={
            "sine-along": figures.along_pore(run),
            "sine-current": figures.current_in_time(run, linear),
            "sine-loop": figures.lissajous(run, linear),
            "sine-harmonics": figures.harmonics(run),
        },
        numbers=_texts(numbers),
        notes=run.notes,
    )


def _validation_answer(request: ValidationRequest, stage: Validated) -> Answer:
    validation = stage.validation
    spectra = figures.validated_spectra(validation, request.frequencies_hz)
    rows = [
        [
            f"{run.frequency_hz:.4g}",
            quantity(run.impedance_ohm_m2.real, 4),
            quantity(-run.impedance_ohm_m2.imag, 4),
            quantity(100 * error, 2),
            str(run.periods),
        ]
        for run, error in zip(validation.runs, validation.relative_error, strict=True)
    ]
    headers = ["f (Hz)", "Z′ (Ω m²)", "−Z″ (Ω m²)", "Error (%)", "Periods"]
    return Answer(
        figures={
            "validation-resistance": spectrum.resistance(spectra),
            "validation-capacitance": spectrum.differential_capacitance(spectra),
            "validation-error": figures.errors(validation, request.frequencies_hz),
        },
        content={"validation-table": parts.table(headers, rows)},
        notes=stage.notes,
    )


@job("validation", ValidationRequest, quick=ValidationRequest.is_solved)
def validation(request: ValidationRequest, report: Report) -> Answer:
    for fraction, stage in request.stages():
        report(fraction, partial(_validation_answer, request, stage))
    return _validation_answer(request, stage)

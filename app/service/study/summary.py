"""One row for each sample, and where each of its figures comes from."""

from statistics import median
from typing import NamedTuple

from slitpore.measured.electrode_setup import ASYMMETRIC

from .study import Sample, SampleCurve, SampleRun, Study


class SampleSummary(NamedTuple):
    """A sample's figures. None stands where its files, its mass or its area do not give one.

    Attributes
    ----------
    sample : str
        Its name.
    capacitance_f : float or None
        In F, from the last whole cycle of its slowest curve, or else from its spectrum of lowest frequency.
    capacitance_f_g_of_one_electrode : float or None
        The same in F/g by its set-up, or per gram as its file has it. None for an asymmetric cell.
    resistance_ohm : float or None
        In Ω: the median ESR of its spectra, or else that of its fastest discharge.
    setup : str
        "symmetric", "three-electrode" or "asymmetric".
    mass_mg : float or None
        The active mass of one electrode, in mg.
    rate_mv_s : float or None
        The scan rate at which the capacitance was measured, in mV/s.
    current_a_g : float or None
        The current at which it was measured, in A/g.
    capacitance_f_g_of_both_electrodes : float or None
        In F/g, for an asymmetric cell.
    capacitance_f_cm2 : float or None
        In F per cm² of the electrode's face.
    energy_wh_kg_of_both_electrodes : float or None
        What flowed out in the cycle that gave the capacitance, in Wh/kg.
    capacitance_from : str
        The run and the definition that gave the capacitance.
    resistance_from : str
        The same for the resistance.
    """

    sample: str
    capacitance_f: float | None
    capacitance_f_g_of_one_electrode: float | None
    resistance_ohm: float | None
    setup: str
    mass_mg: float | None
    rate_mv_s: float | None
    current_a_g: float | None
    capacitance_f_g_of_both_electrodes: float | None
    capacitance_f_cm2: float | None
    energy_wh_kg_of_both_electrodes: float | None
    capacitance_from: str
    resistance_from: str


def summarise(study: Study) -> list[SampleSummary]:
    return [_summary(sample) for sample in study.samples]


def _times(value: float | None, factor: float | None) -> float | None:
    return None if value is None or factor is None else value * factor


def _summary(sample: Sample) -> SampleSummary:
    run, (resistance_ohm, resistance_from) = _capacitance_run(sample), _resistance(sample)
    empty = SampleSummary._make([sample.name, *[None] * (len(SampleSummary._fields) - 3), "", ""])
    summary = empty._replace(
        setup=sample.setup.kind,
        mass_mg=sample.setup.mass_mg,
        resistance_ohm=resistance_ohm,
        resistance_from=resistance_from,
    )
    if run is None:
        return summary
    row, f_g = run.row, _times(run.row.capacitance_f, run.to_f_g)
    is_asymmetric = sample.setup.kind == ASYMMETRIC
    return summary._replace(
        capacitance_f=_times(row.capacitance_f, run.to_absolute),
        capacitance_f_g_of_one_electrode=None if is_asymmetric else f_g,
        capacitance_f_g_of_both_electrodes=f_g if is_asymmetric else None,
        capacitance_f_cm2=_times(row.capacitance_f, run.to_f_cm2),
        rate_mv_s=_times(row.rate_v_s, 1e3),
        current_a_g=_times(row.current_a, run.to_a_g),
        energy_wh_kg_of_both_electrodes=_times(row.energy_j, run.to_wh_kg),
        capacitance_from=_source(run),
    )


def _capacitance_run(sample: Sample) -> SampleRun | None:
    sweeps = sorted(sample.sweeps, key=lambda sweep: sweep.row.frequency_hz or 0)
    runs: list[SampleRun] = [*sample.curves, *sweeps]
    return next((run for run in runs if run.row.capacitance_f), None)


def _source(run: SampleRun) -> str:
    if not isinstance(run, SampleCurve):
        return f"{run.name}: −1/(ωZ″) at {run.row.frequency_hz:.3g} Hz"
    per_gram = ", per gram of the mass that the file means" if run.row.per == "g" else ""
    return f"{run.name}: {run.row.technique} at {run.condition}, cycle {run.row.cycle}{per_gram}"


def _resistance(sample: Sample) -> tuple[float | None, str]:
    for runs in (sample.sweeps, sample.curves[::-1]):
        found = [
            (run, run.row.resistance_ohm / run.to_absolute)
            for run in runs
            if run.row.resistance_ohm and run.to_absolute
        ]
        if not found:
            continue
        first, ohms = found[0][0], [own for _, own in found]
        if len(found) == 1 or isinstance(first, SampleCurve):
            return ohms[0], f"{first.name}: {first.row.resistance_definition}"
        definitions = ", or ".join(dict.fromkeys(str(run.row.resistance_definition) for run, _ in found))
        return median(
            ohms
        ), f"Median of {len(found)} spectra, {min(ohms):.3g} to {max(ohms):.3g} Ω: {definitions}"
    return None, ""

"""A study's summary as text, with the header row first."""

from slitpore.measured.electrode_setup import ASYMMETRIC

from ...service.study.study import Sample, Study
from ...service.study.summary import summarise
from .. import theme

NONE = theme.quantity(None)
_FIGURES = {
    "rate_mv_s": "Scan rate (mV/s)",
    "current_a_g": "Current (A/g)",
    "capacitance_f": "C (F)",
    "capacitance_f_g_of_one_electrode": "C (F/g, one electrode)",
    "capacitance_f_g_of_both_electrodes": "C (F/g, both electrodes)",
    "capacitance_f_cm2": "C (F/cm²)",
    "resistance_ohm": "ESR (Ω)",
    "energy_wh_kg_of_both_electrodes": "Energy (Wh/kg, both electrodes)",
}
_UNLIKE_METHODS = (
    "These capacitances come from different techniques or rates, which alone can make them differ."
)


def without_empty_columns(header: list[str], rows: list[list[str]]) -> list[list[str]]:
    """The first column always stays."""
    kept = [i for i in range(len(header)) if i == 0 or any(row[i] != NONE for row in rows)]
    return [[row[i] for i in kept] for row in (header, *rows)]


def summary_table(study: Study) -> list[list[str]]:
    """A row for each sample, at three digits. A column that no sample fills is dropped."""
    rows = [
        [each.sample, each.setup, *(theme.quantity(getattr(each, name)) for name in _FIGURES)]
        for each in summarise(study)
    ]
    return without_empty_columns(["Sample", "Set-up", *_FIGURES.values()], rows)


def _per_gram(sample: Sample) -> str:
    if sample.setup.mass_mg:
        basis = "both electrodes" if sample.setup.kind == ASYMMETRIC else "one electrode"
        return f"{sample.setup.definition} A/g is per mass of {basis}."
    if any(curve.row.per == "g" for curve in sample.curves):
        return "As its files give them, per gram of the mass that they mean."
    return "None, as it has no mass."


def sources_table(study: Study) -> list[list[str]]:
    """For each sample, the runs that gave its figures, and what per gram means."""
    rows = [
        [each.sample, each.capacitance_from or NONE, each.resistance_from or NONE, _per_gram(sample)]
        for sample, each in zip(study.samples, summarise(study), strict=True)
    ]
    return [["Sample", "Capacitance from", "ESR from", "Figures per gram"], *rows]


def summary_cautions(study: Study) -> list[str]:
    """A warning if the summary sets capacitances from different techniques or rates side by side."""
    methods = set()
    for sample in study.samples:
        if curve := next((each for each in sample.curves if each.row.capacitance_f), None):
            methods.add(curve.condition)
        elif lowest_hz := [each.row.frequency_hz or 0 for each in sample.sweeps if each.row.capacitance_f]:
            methods.add(f"{min(lowest_hz):.2g} Hz")
    return [_UNLIKE_METHODS] if len(methods) > 1 else []

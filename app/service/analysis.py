"""One table for many measurements: a row for each cycle of a curve, and for each sweep of a spectrum."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from slitpore.measured import Analysis, Spectrum, spectrum_figures
from slitpore.support import units

from .cell.summary import electrode_f_g

MAX_FILES = 50
SPECTRUM = "spectrum"
F_G = "capacitance_f_g_of_one_electrode"
WH_KG = "energy_wh_kg_of_both_electrodes"
_OF_SPECTRA = ("frequency_hz", "resistance_1khz_ohm", "per_area")


class AnalysisRow(NamedTuple):
    """None stands where a technique does not give a figure."""

    file: str
    technique: str
    cycle: int
    """Or the sweep's number. Each file counts from 1."""
    rate_v_s: float | None = None
    current_a: float | None = None
    capacitance_f: float | None = None
    resistance_ohm: float | None = None
    """From the IR drop, or Z′ where Z″ crosses zero."""
    energy_j: float | None = None
    coulombic_efficiency: float | None = None
    frequency_hz: float | None = None
    """A spectrum's lowest, at which its capacitance is taken."""
    resistance_1khz_ohm: float | None = None
    per_area: str | None = None
    """cm² or m², if a spectrum's capacitance and resistance are normalised by electrode area."""


def rows_of(name: str, analysis: Analysis) -> list[AnalysisRow]:
    return [
        AnalysisRow(
            file=name,
            technique=analysis.technique,
            cycle=cycle.number,
            rate_v_s=cycle.rate_v_s,
            current_a=cycle.current_a,
            capacitance_f=cycle.capacitance_f,
            resistance_ohm=cycle.resistance_ohm,
            energy_j=cycle.energy_j,
            coulombic_efficiency=cycle.coulombic_efficiency,
        )
        for cycle in analysis.cycles
    ]


def rows_of_spectra(name: str, sweeps: Sequence[Spectrum]) -> list[AnalysisRow]:
    return [
        AnalysisRow(
            name, SPECTRUM, number, per_area=sweep.unit[2:] or None, **spectrum_figures(sweep)._asdict()
        )
        for number, sweep in enumerate(sweeps, 1)
    ]


def _retentions(rows: Sequence[AnalysisRow]) -> list[float | None]:
    """Each capacitance divided by the first of its file and technique."""
    firsts_f: dict[tuple[str, str], float | None] = {}
    retentions = []
    for row in rows:
        key = row.file, row.technique
        if row.cycle == 1 or not firsts_f.get(key):  # two files may have one name
            firsts_f[key] = row.capacitance_f
        first_f = firsts_f[key]
        retentions.append(row.capacitance_f / first_f if first_f and row.capacitance_f is not None else None)
    return retentions


def as_columns(rows: Sequence[AnalysisRow], mass_mg: float | None = None) -> dict[str, list[Any]]:
    """The rows' fields and the retention; with one electrode's mass, also F/g and Wh/kg of a symmetric cell.

    A column that only spectra have is left out if it is empty.
    """
    columns: dict[str, list[Any]] = {
        name: [row[index] for row in rows] for index, name in enumerate(AnalysisRow._fields)
    }
    of_spectra = {name: values for name in _OF_SPECTRA if any(values := columns.pop(name))}
    columns["retention"] = _retentions(rows)
    if mass_mg is not None:
        both_mg = 2 * mass_mg
        columns[F_G] = [
            None if row.capacitance_f is None or row.per_area else electrode_f_g(row.capacitance_f, both_mg)
            for row in rows
        ]
        columns[WH_KG] = [
            None if row.energy_j is None else row.energy_j / (1e-3 * both_mg) / units.J_G_PER_WH_KG
            for row in rows
        ]
    return columns | of_spectra

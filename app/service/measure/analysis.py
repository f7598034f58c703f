"""One table for many measurements: a row for each cycle of a curve, each hold or rest, and each spectrum."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from slitpore.errors import InputError
from slitpore.measured import Analysis, ElectrodeSetup, Spectrum, spectrum_figures
from slitpore.measured.curves.pauses import Pause
from slitpore.measured.definitions import spectrum_resistance_definition
from slitpore.measured.electrode_setup import ASYMMETRIC, SYMMETRIC
from slitpore.support import units

MAX_FILES = 50
SPECTRUM = "spectrum"
PAUSES = ("hold", "rest")
F_G = "capacitance_f_g_of_one_electrode"
CELL_F_G = "capacitance_f_g_of_both_electrodes"
FILE_F_G = "capacitance_f_g_of_the_files_mass"
WH_KG = "energy_wh_kg_of_both_electrodes"
_ALWAYS = (
    *("file", "technique", "cycle", "rate_v_s", "current_a", "capacitance_f", "resistance_ohm", "energy_j"),
    "coulombic_efficiency",
)
_PER_GRAM = {
    "capacitance_f": FILE_F_G,
    "current_a": "current_a_g",
    "resistance_ohm": "resistance_ohm_g",
    "energy_j": "energy_wh_kg_of_the_files_mass",
    "leakage_current_a": "leakage_current_a_g",
}
"""Where the figures of a file in A/g go, so that none passes for farads or amperes."""
_WHERE_FILLED = (
    *("run_name", "resistance_definition", "duration_s", "voltage_v", "leakage_current_a", "voltage_loss_v"),
    *_PER_GRAM.values(),
)


class AnalysisRow(NamedTuple):
    """The figures of one cycle, pause or spectrum. None stands where a technique does not give one."""

    file: str
    technique: str
    cycle: int | None
    """Or the sweep's number. Each run counts from 1, and a hold or a rest has none."""
    rate_v_s: float | None = None
    current_a: float | None = None
    capacitance_f: float | None = None
    resistance_ohm: float | None = None
    energy_j: float | None = None
    coulombic_efficiency: float | None = None
    frequency_hz: float | None = None
    """A spectrum's lowest, at which its capacitance is taken."""
    resistance_1khz_ohm: float | None = None
    per: str | None = None
    """cm², m² or g, if the file's current or impedance is normalised."""
    run: int = 1
    run_name: str = ""
    setup: str = SYMMETRIC
    resistance_definition: str | None = None
    duration_s: float | None = None
    voltage_v: float | None = None
    leakage_current_a: float | None = None
    voltage_loss_v: float | None = None


def pause_figures(pause: Pause) -> dict[str, Any]:
    names = ("duration_s", "voltage_v", "leakage_current_a", "voltage_loss_v")
    return {name: getattr(pause, name) for name in names}


def rows_of(name: str, analysis: Analysis, **about: Any) -> list[AnalysisRow]:
    """`about` has the run's number, name and set-up. A curve with no whole cycle raises an InputError."""
    row = AnalysisRow(name, analysis.technique, None, per=analysis.record.per, **about)
    if analysis.technique in PAUSES:
        return [row._replace(**pause_figures(analysis.pauses[0]))]
    if not analysis.cycles:
        raise InputError(" ".join(analysis.notes))
    return [
        row._replace(
            cycle=cycle.number,
            rate_v_s=cycle.rate_v_s,
            current_a=cycle.current_a,
            capacitance_f=cycle.capacitance_f,
            resistance_ohm=cycle.resistance_ohm,
            resistance_definition=cycle.resistance_definition,
            energy_j=cycle.energy_j,
            coulombic_efficiency=cycle.coulombic_efficiency,
        )
        for cycle in analysis.cycles
    ]


def rows_of_spectra(
    name: str, sweeps: Sequence[Spectrum], runs_before: int = 0, setup: str = SYMMETRIC
) -> list[AnalysisRow]:
    return [
        AnalysisRow(
            name,
            SPECTRUM,
            number,
            per=sweep.unit[2:] or None,
            run=runs_before + number,
            run_name=sweep.name,
            setup=setup,
            resistance_definition=spectrum_resistance_definition(sweep),
            **spectrum_figures(sweep)._asdict(),
        )
        for number, sweep in enumerate(sweeps, 1)
    ]


def _retentions(rows: Sequence[AnalysisRow]) -> list[float | None]:
    """Each capacitance divided by the first of its run, or of its file's spectra."""
    first_f: float | None = None
    retentions = []
    for row in rows:
        if row.cycle == 1 or not first_f:
            first_f = row.capacitance_f
        retentions.append(row.capacitance_f / first_f if first_f and row.capacitance_f is not None else None)
    return retentions


def _cells(row: AnalysisRow, mass_mg: float | None, negative_mass_mg: float | None) -> dict[str, Any]:
    cells = row._asdict() | {"per_area": None if row.per == "g" else row.per}
    if row.per == "g":
        cells["energy_j"] = row.energy_j and row.energy_j / units.J_G_PER_WH_KG
        return cells | {new: cells[old] for old, new in _PER_GRAM.items()} | dict.fromkeys(_PER_GRAM)
    if row.per:
        return cells
    is_asymmetric = row.setup == ASYMMETRIC
    setup = ElectrodeSetup(row.setup, mass_mg, negative_mass_mg if is_asymmetric else None)
    return cells | {
        CELL_F_G if is_asymmetric else F_G: row.capacitance_f and setup.capacitance_f_g(row.capacitance_f),
        WH_KG: row.energy_j and setup.energy_wh_kg(row.energy_j),
    }


def as_columns(
    rows: Sequence[AnalysisRow], mass_mg: float | None = None, negative_mass_mg: float | None = None
) -> dict[str, list[Any]]:
    """The rows' fields and the retention; with a mass, also F/g and Wh/kg by each row's set-up.

    Columns that only some measurements have are left out if they are empty.
    """
    cells = [_cells(row, mass_mg, negative_mass_mg) for row in rows]

    def columns(*names: str) -> dict[str, list[Any]]:
        return {name: [each.get(name) for each in cells] for name in names}

    def filled(*names: str) -> dict[str, list[Any]]:
        found = columns(*names).items()
        return {name: values for name, values in found if any(each not in (None, "") for each in values)}

    per_gram = columns(CELL_F_G if negative_mass_mg else F_G, WH_KG) if mass_mg else {}
    return {
        **columns(*_ALWAYS),
        "retention": _retentions(rows),
        **per_gram,
        **filled("frequency_hz", "resistance_1khz_ohm", "per_area"),
        **columns("run", "setup"),
        **filled(*_WHERE_FILLED, F_G),
    }

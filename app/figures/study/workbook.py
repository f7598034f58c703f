"""A study's numbers in full, for a spreadsheet."""

from collections.abc import Sequence
from typing import Any

from ...files.export import tables_as_xlsx
from ...service.measure.analysis import AnalysisRow, as_columns
from ...service.study.study import Sample, SampleCurve, SampleRun, SampleSweep, Study
from ...service.study.summary import SampleSummary, summarise

Columns = dict[str, list[Any]]
_RISE_WITH_AREA = ("current_a", "capacitance_f", "energy_j", "leakage_current_a")
_FALL_WITH_AREA = ("resistance_ohm", "resistance_1khz_ohm")


def _columns(names: Sequence[str], rows: Sequence[Sequence[object]]) -> Columns:
    return {name: [row[index] for row in rows] for index, name in enumerate(names)}


def _as_in_sample(row: AnalysisRow, run: SampleRun) -> AnalysisRow:
    """With its sample's set-up, and no longer per area if the sample has one."""
    row = row._replace(file=run.file.name, setup=run.sample.setup.kind)
    if not (row.per and (area := run.to_absolute)):
        return row
    factors = dict.fromkeys(_RISE_WITH_AREA, area) | dict.fromkeys(_FALL_WITH_AREA, 1 / area)
    scaled = {name: getattr(row, name) and factor * getattr(row, name) for name, factor in factors.items()}
    return row._replace(per=None, **scaled)


def _run_columns(runs: Sequence[SampleCurve] | Sequence[SampleSweep]) -> Columns:
    """The columns of `slitpore analyse`, by each sample's own masses."""
    by_sample: dict[Sample, list[AnalysisRow]] = {}
    for run in runs:
        own = run.digest.rows() if isinstance(run, SampleCurve) else [run.row]
        by_sample.setdefault(run.sample, []).extend(_as_in_sample(row, run) for row in own)
    tables: list[Columns] = [{"sample": [], **as_columns([])}] if not by_sample else []
    for sample, rows in by_sample.items():
        masses = {"mass_mg": sample.setup.mass_mg, "negative_mass_mg": sample.setup.negative_mass_mg}
        given = {name: [mass_mg] * len(rows) for name, mass_mg in masses.items() if mass_mg}
        tables.append({"sample": [sample.name] * len(rows), **as_columns(rows, *masses.values()), **given})
    names = dict.fromkeys(name for table in tables for name in table)
    return {
        name: [value for table in tables for value in table.get(name, [None] * len(table["sample"]))]
        for name in names
    }


def _filled(columns: Columns) -> Columns:
    """Without the columns that only other techniques fill."""
    if not columns["sample"]:
        return {"sample": [], "file": []}
    return {name: values for name, values in columns.items() if any(each is not None for each in values)}


def cycle_columns(study: Study, curves: Sequence[SampleCurve] | None = None) -> Columns:
    """A row for each whole cycle of these curves, or of all the study's, with its sample and masses."""
    return _run_columns(
        [each for each in (study.curves if curves is None else curves) if each.digest.cycle_count]
    )


def _samples(study: Study) -> Columns:
    names = (
        "sample",
        "setup",
        "mass_mg",
        "negative_mass_mg",
        "area_cm2",
        "per_gram",
        "notes",
        "is_simulated",
    )
    rows = [
        (
            *(each.name, each.setup.kind, each.setup.mass_mg, each.setup.negative_mass_mg, each.area_cm2),
            *(each.setup.definition, " ".join([*each.problems, *each.notes]), study.is_example),
        )
        for each in study.samples
    ]
    return _columns(names if study.is_example else names[:-1], rows)


def _files(study: Study) -> Columns:
    rows = [
        (sample.name, file.name, part.name, part.size_bytes, part.sha256, file.left_out)
        for sample in study.samples
        for file in sample.entry.files
        for part in file.parts
    ]
    return _columns(("sample", "file", "original_name", "size_bytes", "sha256", "left_out"), rows)


def workbook_xlsx(study: Study) -> bytes:
    """An Excel workbook with a sheet for each table. Users' names stay text."""
    pauses = [curve for curve in study.curves if not curve.digest.cycle_count]
    return tables_as_xlsx(
        {
            "Summary": _columns(SampleSummary._fields, summarise(study)),
            "Samples": _samples(study),
            "Cycles": cycle_columns(study),
            "Spectra": _filled(_run_columns(study.sweeps)),
            "Holds and rests": _filled(_run_columns(pauses)),
            "Files": _files(study),
        }
    )

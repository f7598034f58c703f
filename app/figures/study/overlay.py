"""Which of a study's runs a plot shows, in which one unit, and what it has to leave out."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from slitpore.measured.electrode_setup import ASYMMETRIC, THREE_ELECTRODE

from ...service.study.digest import CYCLE_FIGURES
from ...service.study.study import Sample, SampleCurve, SampleRun, SampleSweep, Study

VOLTAMMETRY, CONSTANT_CURRENT = "voltammetry", "constant current"
_MOST_NAMED = 3
_SAME_RATE = 0.05
"""A cycle whose rate is within this share of the last cycle's is named like it. Empirical."""


@dataclass(frozen=True)
class Overlay:
    """What to compare.

    Attributes
    ----------
    cycle : int or None
        None for each run's last. A run that lacks this cycle shows its nearest.
    per_gram : bool
        Whether to divide by the samples' masses.
    sample_id : str
        Only this sample, with its rates as shades of its colour.
    condition : str
        Only runs at this rate or voltage, such as "20 mV/s". A rate does not narrow the spectra, nor a
        voltage the curves, and neither narrows a plot that runs across rates.
    """

    cycle: int | None = None
    per_gram: bool = False
    sample_id: str = ""
    condition: str = ""


def samples_of(study: Study, overlay: Overlay) -> list[Sample]:
    return [sample for sample in study.samples if overlay.sample_id in ("", sample.entry.id)]


def curves_of(study: Study, overlay: Overlay, technique: str = "") -> list[SampleCurve]:
    """Those with a whole cycle."""
    is_voltage = any(sweep.condition == overlay.condition for sweep in study.sweeps)
    return [
        curve
        for sample in samples_of(study, overlay)
        for curve in sample.curves
        if curve.digest.cycle_count and technique in ("", curve.row.technique)
        if not overlay.condition or is_voltage or curve.condition == overlay.condition
    ]


def sweeps_of(study: Study, overlay: Overlay) -> list[SampleSweep]:
    sweeps = [sweep for sample in samples_of(study, overlay) for sweep in sample.sweeps]
    if overlay.condition and any(sweep.condition == overlay.condition for sweep in study.sweeps):
        return [sweep for sweep in sweeps if sweep.condition == overlay.condition]
    return sweeps


def at_cycle(curve: SampleCurve, number: int | None) -> SampleCurve:
    """The curve with this cycle's figures in its `row`, or its last cycle's if it has fewer."""
    if not number or not 0 < number < curve.digest.cycle_count:
        return curve
    found = {name: float(curve.digest.figures[name][number - 1]) for name in CYCLE_FIGURES}
    figures = {name: None if math.isnan(value) else value for name, value in found.items()}
    return replace(curve, row=curve.row._replace(cycle=number, **figures))  # type: ignore[arg-type]


def named_for_cycle(curve: SampleCurve, number: int) -> SampleCurve:
    """The curve, whose `condition` is this cycle's if the rate was changed during the run."""
    own = at_cycle(curve, number)
    rates = [each.row.rate_v_s or each.row.current_a or 0.0 for each in (curve, own)]
    return curve if math.isclose(*rates, rel_tol=_SAME_RATE) else own


class Scaled[Run: SampleRun](NamedTuple):
    """Runs in one unit."""

    runs: list[Run]
    factors: list[float]
    """Each multiplies its run's capacitances, and divides its impedances."""
    per: str
    """What the unit is per, such as g or cm². Empty for A, F, Ω and J."""

    def unit(self, absolute: str) -> str:
        return f"{absolute}/{self.per}" if self.per else absolute


def in_one_unit[Run: SampleRun](runs: Sequence[Run], per_gram: bool) -> Scaled[Run]:
    """Per gram, or else absolute. If no run can be made absolute, in the unit that most of them have."""
    per, factors = "", [run.to_absolute for run in runs]
    if per_gram:
        per, factors = "g", [run.to_f_g for run in runs]
    elif runs and not any(factors):
        per = Counter(run.row.per or "" for run in runs).most_common(1)[0][0]
        factors = [1.0 if run.row.per == per else None for run in runs]
    kept = [run for run, factor in zip(runs, factors, strict=True) if factor]
    return Scaled(kept, [factor for factor in factors if factor], per)


def of_cells(curves: Sequence[SampleCurve], per_gram: bool) -> Scaled[SampleCurve]:
    """For a Ragone plot, whose factors multiply energies: per kg if asked for, or if no run is lost by it."""
    cells = [curve for curve in curves if curve.sample.setup.kind != THREE_ELECTRODE and curve.to_absolute]
    weighed = [curve for curve in cells if curve.to_wh_kg]
    if weighed and (per_gram or len(weighed) == len(cells)):
        return Scaled(weighed, [curve.to_wh_kg or 0.0 for curve in weighed], "kg")
    return Scaled(cells, [curve.to_absolute or 0.0 for curve in cells], "")


def _listed(names: Iterable[str]) -> str:
    """The first few, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _MOST_NAMED
    return "; ".join(distinct[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _unit_reason(run: SampleRun, per_gram: bool) -> str:
    if run.row.per == "g":
        return "Left out of plots that are not per gram, as the file is per gram"
    if not run.to_absolute:
        return "Left out where units would mix, as the file is per area and the sample has no area"
    return "Left out of plots per gram, as there is no mass" if per_gram else ""


def _reasons(study: Study, overlay: Overlay) -> Iterator[tuple[str, str]]:
    """Each with the name of a sample or a run that it holds for."""
    curves, sweeps = curves_of(study, replace(overlay, condition="")), sweeps_of(study, overlay)
    chosen, discharges = curves_of(study, overlay), [c for c in curves if c.row.technique == CONSTANT_CURRENT]
    swept = [curve for curve in chosen if curve.row.technique == VOLTAMMETRY]
    plotted: list[tuple[Sequence[SampleRun], bool]] = [
        *((runs, overlay.per_gram) for runs in (curves, swept, sweeps)),
        (sweeps, False),
    ]
    for runs, per_gram in plotted:
        shown = set(in_one_unit(runs, per_gram).runs)
        yield from ((_unit_reason(run, per_gram), run.sample.name) for run in runs if run not in shown)
    for curve in discharges:
        if curve.sample.setup.kind == THREE_ELECTRODE:
            yield "Left out of the Ragone plot, as three electrodes make no cell", curve.sample.name
        elif not curve.to_absolute:
            yield "Left out of the Ragone plot, as the file is per gram or per area", curve.sample.name
    kinds = {run.sample.name: run.sample.setup.kind for run in (*curves, *sweeps) if run.to_f_g}
    if overlay.per_gram and len(set(kinds.values())) > 1:
        reason = "F/g is per mass of both electrodes here, and of one electrode in the other samples"
        yield from ((reason, name) for name, kind in kinds.items() if kind == ASYMMETRIC)
    for curve in curves if overlay.cycle else ():
        name, drawn = f"{curve.sample.name}, {curve.condition}", curve.digest.cycle(overlay.cycle)
        if (overlay.cycle or 0) > curve.digest.cycle_count:
            yield f"There is no cycle {overlay.cycle}, so the last is shown", name
        elif drawn and drawn.number != overlay.cycle:
            yield f"The curve of cycle {overlay.cycle} was not kept, so the nearest is drawn", name


def left_out(study: Study, overlay: Overlay) -> list[str]:
    """Short notes on runs that a plot cannot show, or that lack the chosen cycle: one for each reason."""
    names: dict[str, list[str]] = {}
    for reason, name in _reasons(study, overlay):
        names.setdefault(reason, []).append(name)
    return [f"{reason}: {_listed(own)}." for reason, own in names.items()]

"""Saved calibrations as text, for the page and the report."""

from collections.abc import Sequence
from typing import NamedTuple

from slitpore.calibration import CalibratedValue, Change, changes

from ...service.study.saved_calibration import SavedCalibration, SavedRun
from ..theme import quantity
from .tables import NONE

ERROR_HEADERS = ["RMS error", "C error", "C measured (F)", "C of the cell (F)"]
PARAMETER_HEADERS = ["Parameter", "Value", "95% interval", "Source"]
_OPEN_END = 1e100


def error_cells(run: SavedRun | None) -> list[str]:
    if run is None:
        return [NONE] * len(ERROR_HEADERS)
    return [
        f"{run.rms_relative_error:.1%}{'' if run.explained else ' (missed)'}",
        NONE if run.capacitance_error is None else f"{run.capacitance_error:+z.1%}".replace("-", "−"),
        quantity(run.measured_capacitance_f),
        quantity(run.model_capacitance_f),
    ]


def _amount(found: CalibratedValue) -> str:
    return f"{quantity(found.value)} {found.unit}".strip()


def _interval(found: CalibratedValue) -> str:
    if found.low is None or found.high is None:
        return NONE
    if found.high > _OPEN_END:
        return "not determined" if found.low < -_OPEN_END else f"above {quantity(found.low)}"
    digits = next((count for count in (3, 4) if quantity(found.low, count) != quantity(found.high, count)), 5)
    return f"{quantity(found.low, digits)} to {quantity(found.high, digits)}"


def parameter_cells(found: CalibratedValue) -> list[str]:
    return [found.label, _amount(found), _interval(found), found.status]


class CalibrationComparison(NamedTuple):
    conclusion: str
    not_compared: list[str]
    """The labels of what was fitted in only one of the two."""
    cautions: list[str]
    rows: list[tuple[Change, list[str]]]
    """Each with its label, the two values, and what became of it."""


def _outcome(change: Change) -> str:
    if not change.is_significant:
        return "within uncertainty"
    before, after = change.before.value, change.after.value
    if before <= 0 or after <= 0:
        return "higher" if after > before else "lower"
    return (
        f"× {quantity(after / before)}"
        if after > 2 * before
        else f"{after / before - 1:+.1%}".replace("-", "−")
    )


def _cautions(names: Sequence[str], before: SavedCalibration, after: SavedCalibration) -> list[str]:
    cautions = [
        f"The cell of {name} does not explain its runs, so its parameters may mislead."
        for name, saved in zip(names, (before, after), strict=True)
        if not saved.explains_its_runs
    ]
    unlike = {
        "liquid": "liquids or temperatures",
        "pores": "pore sizes",
        "settings": "walls or other settings",
    }
    cautions += [
        f"They were calibrated with different {what}, which alone can make the parameters differ."
        for key, what in unlike.items()
        if getattr(before.inputs, key) != getattr(after.inputs, key)
    ]
    if len({frozenset(run.kind for run in saved.runs if run.fitted) for saved in (before, after)}) > 1:
        cautions.append("They were fitted to different kinds of run, which can shift the parameters.")
    return cautions


def comparison(
    names: Sequence[str], before: SavedCalibration, after: SavedCalibration
) -> CalibrationComparison:
    """A part is named only if one of its parameters differs by more than its uncertainty."""
    found = changes(before.values, after.values)
    parts = dict.fromkeys(change.before.part for change in found.values() if change.is_significant)
    if parts:
        conclusion = f"Changed from {names[0]} to {names[1]}: {', '.join(parts)}."
    else:
        conclusion = "Nothing that was fitted in both differs by more than its uncertainty."
    fitted = (
        each for saved in (before, after) for each in saved.values.items() if each[1].status == "fitted"
    )
    unmatched = dict.fromkeys(each.label for name, each in fitted if each.part and name not in found)
    rows = [
        (change, [change.before.label, _amount(change.before), _amount(change.after), _outcome(change)])
        for change in found.values()
    ]
    return CalibrationComparison(conclusion, list(unmatched), _cautions(names, before, after), rows)

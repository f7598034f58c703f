"""What the user says of some runs: their rates and currents, their electrode and their set-up."""

import math
from collections.abc import Sequence
from dataclasses import replace

from slitpore.errors import InputError
from slitpore.measured import Analysis, MeasuredRun
from slitpore.measured.curves.analysis import MAX_CYCLES
from slitpore.measured.curves.pauses import Pause
from slitpore.measured.electrode_setup import THREE_ELECTRODE
from slitpore.support.limits import Range

from ...files import typed

_CYCLE = Range("The cycle to split at", 2, MAX_CYCLES, whole=True)
_UNITS = {"current": ("current", "A"), "time": ("scan rate", "V/s")}
"""What stands in for each missing column."""


def of_electrode(run: MeasuredRun, electrode: str | None, setup: str | None) -> MeasuredRun:
    """The chosen electrode of a cell with both potentials. Of three electrodes, it is the working one."""
    if electrode is None and setup == THREE_ELECTRODE and run.potentials_v:
        electrode = "working"
    return run.electrode(electrode) if electrode else run


def split_only_run(runs: Sequence[MeasuredRun], cycles: str) -> list[MeasuredRun]:
    """The one run, cut before each cycle of a typed list."""
    if not runs:
        raise InputError("There is no voltammogram or discharge to split.")
    if len(runs) > 1:
        raise InputError(f"There are {len(runs)} runs, and only one can be split: join them first.")
    return runs[0].split([int(number) for number in typed.numbers(cycles, _CYCLE)])


def setup_of(run: MeasuredRun, setup: str | None, electrode: str | None) -> str:
    """The user's, unless one electrode was chosen. Failing that, the file's."""
    return THREE_ELECTRODE if electrode else setup or run.setup


def setup_note(reference: str, is_doubtful: bool, setup: str | None) -> str:
    """What a run suggests of the set-up, if that is not simply what was used."""
    if reference and setup in (None, THREE_ELECTRODE):
        return f"The potential is against {reference}, so the set-up is three-electrode."
    if reference:
        return f"The potential is against {reference}, as with three electrodes, but {setup} was chosen."
    if is_doubtful and setup is None:
        return (
            "The voltage goes well below zero. Is this one electrode against a reference? It was taken as a "
            "symmetric cell, whose F/g is twice that of the three-electrode set-up."
        )
    return ""


def lacks(run: MeasuredRun, column: str) -> bool:
    """Whether a typed value can stand in for the run's "time" or "current"."""
    if run.record.missing == column:
        return not run.at_rest
    if column != "current" or run.record.per != "g" or run.record.missing:
        return False
    try:  # a typed current makes a discharge in A/g absolute
        return run.analyse().technique == "constant current"
    except InputError:
        return False


def _stated(run: MeasuredRun, column: str) -> float | None:
    return run.rate_v_s if column == "time" else None if run.current_per else run.current_a


def with_value(run: MeasuredRun, column: str, value: float) -> tuple[MeasuredRun, str]:
    """The run with a scan rate in V/s or a current in A, and a note if the file states another."""
    stated, (name, unit) = _stated(run, column), _UNITS[column]
    if stated and math.isclose(stated, value):
        return run, ""
    note = f"The given {name} of {value:g} {unit} was used, not the file's {stated:g}." if stated else ""
    if column == "time":
        return replace(run, rate_v_s=value), note
    if run.current_per or run.record.per:
        note = f"The given current of {value:g} A was used, not the file's in A/{run.current_per or 'g'}."
    record = replace(run.record, current_a=None, per=None)
    return replace(run, record=record, current_a=value, charge_current_a=None, current_per=None), note


def with_values(
    runs: Sequence[MeasuredRun], column: str, values: Sequence[float]
) -> list[tuple[MeasuredRun, str]]:
    """Each run with its typed value and a note.

    A list has a value for each run, or for each that lacks the column, or for each of those that states none.
    One value serves all of the last kind.
    """
    if not values:
        return [(run, "") for run in runs]
    lacking = [index for index, run in enumerate(runs) if lacks(run, column)]
    unstated = [index for index in lacking if _stated(runs[index], column) is None]
    name, unit = _UNITS[column]
    densities = {runs[index].current_a for index in unstated if runs[index].current_per}
    if column == "current" and len(values) == 1 and len(densities) > 1:  # it cannot be right for all of them
        unstated = [index for index in unstated if not runs[index].current_per]
    for places in (range(len(runs)), lacking, unstated):
        if len(places) == len(values):
            given = dict(zip(places, values, strict=True))
            break
    else:
        if len(values) > 1:
            count = "1 run" if len(runs) == 1 else f"{len(runs)} runs"
            raise InputError(f"There are {len(values)} {name}s for {count}: give one for each.")
        given = dict.fromkeys(unstated, values[0])
    found = []
    for index, run in enumerate(runs):
        if index in lacking and index in given:
            run, note = with_value(run, column, given[index])
            if len(values) == 1 and len(given) > 1:
                note = (
                    f"One {name}, {values[0]:g} {unit}, was used for {len(given)} runs. If they differ, the "
                    "figures are wrong: give a list, with a value for each run."
                )
        elif index in lacking:
            note = f"The given {name} was not used for the runs whose own the file states."
        else:
            note = ""
        found.append((run, note))
    return found


def pause_notes(analysis: Analysis) -> list[str]:
    """A sentence on the last hold, and one on the last rest, within a curve that has cycles."""
    notes = []
    for kind in ("hold", "rest") if analysis.cycles else ():
        if own := [pause for pause in analysis.pauses if pause.kind == kind]:
            which = f"The last of {len(own):,} {kind}s" if len(own) > 1 else f"A {kind}"
            notes.append(f"{which} {describe_pause(own[-1], analysis.record.per)}.")
    return notes


def describe_pause(pause: Pause, per: str | None) -> str:
    text = f"lasts {pause.duration_s:.4g} s, at {pause.voltage_v:.4g} V"
    if pause.leakage_current_a is not None:
        return f"{text}, and ends on {1e3 * pause.leakage_current_a:.3g} mA{f'/{per}' if per else ''}"
    if pause.voltage_loss_v is not None:
        verb = "loses" if pause.voltage_loss_v >= 0 else "regains"
        return f"{text}, and {verb} {1e3 * abs(pause.voltage_loss_v):.3g} mV"
    return text

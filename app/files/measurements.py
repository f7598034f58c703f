"""Whatever a potentiostat's or a cycler's file holds: spectra, curves in time, or both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from slitpore.errors import InputError
from slitpore.measured import MeasuredRun, Record
from slitpore.measured.electrode_setup import SYMMETRIC, THREE_ELECTRODE
from slitpore.support.limits import MAX_RECORD_BYTES

from .columns import Column, ColumnsError, ShownColumn
from .opened import OpenedTables, open_tables
from .records import curves_in
from .source import AbsentError
from .spectra import SpectrumFile, spectra_in
from .spectra.columns import impedance_rows
from .text import check_size

__all__ = ["ColumnsError", "MeasurementFile", "ShownColumn", "read_measurement"]


@dataclass(frozen=True, eq=False)
class MeasurementFile:
    """What a measurement file holds.

    Attributes
    ----------
    format : str
        Such as "BioLogic" or "Table".
    notes : tuple of str
        Plain sentences: rows dropped and why, and whatever had to be assumed.
    spectra : SpectrumFile or None
        Its impedance spectra, as `sweeps`.
    record : Record or None
        The rows of its first run, with the times that a stated scan rate gives.
    runs : tuple of MeasuredRun
        Its voltammograms, constant-current curves, holds and rests.
    columns : tuple of ShownColumn
        How the columns of its main table were read.
    """

    format: str
    notes: tuple[str, ...]
    spectra: SpectrumFile | None
    record: Record | None
    runs: tuple[MeasuredRun, ...] = ()
    columns: tuple[ShownColumn, ...] = ()

    @property
    def setup(self) -> str:
        """The set-up, "three-electrode" if a header names a reference electrode, or else "symmetric"."""
        named: tuple[MeasuredRun | Column, ...] = (*self.runs, *(self.spectra.used if self.spectra else ()))
        return THREE_ELECTRODE if any(each.reference for each in named) else SYMMETRIC


def read_measurement(
    source: str | Path | bytes, *, flip_sign: bool = False, columns: str = ""
) -> MeasurementFile:
    """The spectra and the curves in any measurement file. Its content tells its format.

    Parameters
    ----------
    source : str, Path or bytes
        The file's path, or its content, of up to 100 MB, or 20 MB if it holds only spectra.
    flip_sign : bool, default False
        Whether to reverse Z″ after reading.
    columns : str, optional
        Says which column is what, such as ``"time=1:min,voltage=Volts:mV"``. An entry is
        ``QUANTITY=COLUMN:UNIT``, where the column is a header or a number from 1, and the unit may be left
        out. ``-QUANTITY`` says that the column holds the negative, and ``ignore=COLUMN`` leaves one out.
        Quantities that are not named are found as usual.

    Returns
    -------
    MeasurementFile
        With at least one spectrum or run.

    Raises
    ------
    ColumnsError
        If `columns` must say what a column is, or what its unit is.
    InputError
        If the file cannot be read for another reason.
    OSError
        If the file cannot be opened.
    """
    opened = open_tables(source, MAX_RECORD_BYTES, columns)
    curves = _or_error(lambda: curves_in(opened))
    spectra = _or_error(lambda: _spectra(opened, flip_sign, is_alone=isinstance(curves, AbsentError)))
    if isinstance(curves, InputError) and isinstance(spectra, InputError):
        raise _refusal(opened, curves, spectra)
    notes = list(opened.contents.notes)
    used: list[Column] = []
    has_both = not isinstance(curves, AbsentError) and not isinstance(spectra, AbsentError)
    for label, part in (("Spectra", spectra), ("Record", curves)):
        if not isinstance(part, AbsentError):
            own = [f"Not read. {part}"] if isinstance(part, InputError) else part.notes
            notes += [f"{label}: {note}" if has_both else note for note in own]
            used += [] if isinstance(part, InputError) else part.used
    runs = () if isinstance(curves, InputError) else curves.runs
    return MeasurementFile(
        opened.format,
        tuple(notes),
        None if isinstance(spectra, InputError) else spectra,
        _timed_record(runs[0]) if runs else None,
        runs,
        opened.main.shown(used),
    )


def _or_error[T](read: Callable[[], T]) -> T | InputError:
    try:
        return read()
    except InputError as error:
        return error


def _spectra(opened: OpenedTables, flip_sign: bool, is_alone: bool) -> SpectrumFile:
    if is_alone and impedance_rows(opened.main).any():
        check_size(opened.size_bytes)  # only a record may be larger
    return spectra_in(opened, flip_sign)


def _timed_record(run: MeasuredRun) -> Record:
    if run.rate_v_s is None:
        return run.record
    volts = run.record.voltage_v
    return replace(run.record, times_s=np.abs(np.diff(volts, prepend=volts[0])).cumsum() / run.rate_v_s)


def _refusal(opened: OpenedTables, curves: InputError, spectra: InputError) -> InputError:
    """The reason of the part that the file comes nearest to holding, with the table for the user to see."""
    main = opened.main
    error = next((each for each in (spectra, curves) if not isinstance(each, AbsentError)), None)
    if error is None and (impedance_rows(main).any() or main.named("frequency")):
        error = spectra
    if error is None:
        error = InputError(f"It is not clear which column is which. {main.listed}")
    return main.question(str(error))

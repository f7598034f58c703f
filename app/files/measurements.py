"""Whatever a potentiostat's file holds: spectra, a record in time, or both."""

from dataclasses import dataclass
from pathlib import Path

from slitpore.errors import InputError
from slitpore.measured.record import Record
from slitpore.support.limits import MAX_RECORD_BYTES

from .records import RecordFile, record_in
from .source import AbsentError, Source, open_source
from .spectra import SpectrumFile, spectra_in
from .text import check_size


@dataclass(frozen=True, eq=False)
class MeasurementFile:
    format: str
    notes: tuple[str, ...]
    """Plain sentences on both parts: rows dropped and why, and whatever had to be assumed."""
    spectra: SpectrumFile | None
    record: Record | None


def read_measurement(source: str | Path | bytes, *, flip_sign: bool = False) -> MeasurementFile:
    """A file, given by path or by content, with at least one part. `flip_sign` reverses Z″ after reading."""
    opened = open_source(source, MAX_RECORD_BYTES)
    record = _record(opened)
    if isinstance(record, AbsentError):
        check_size(opened.size_bytes)  # only a record may be larger
    spectra = _spectra(opened, flip_sign)
    if isinstance(record, InputError) and isinstance(spectra, InputError):
        raise _refusal(record, spectra)
    notes = {"Spectra": _notes(spectra, opened), "Record": _notes(record, opened)}
    both = not isinstance(record, AbsentError) and not isinstance(spectra, AbsentError)
    return MeasurementFile(
        opened.format,
        opened.notes + tuple(f"{part}: " * both + note for part in notes for note in notes[part]),
        None if isinstance(spectra, InputError) else spectra,
        None if isinstance(record, InputError) else record.record,
    )


def _record(source: Source) -> RecordFile | InputError:
    try:
        return record_in(source)
    except InputError as error:
        return error


def _spectra(source: Source, flip_sign: bool) -> SpectrumFile | InputError:
    try:
        return spectra_in(source, flip_sign)
    except InputError as error:
        return error


def _notes(part: RecordFile | SpectrumFile | InputError, source: Source) -> list[str]:
    if isinstance(part, InputError):
        return [] if isinstance(part, AbsentError) else [f"Not read. {part}"]
    return [note for note in part.notes if note not in source.notes]


def _refusal(record: InputError, spectra: InputError) -> InputError:
    """The reason of the part that the file comes nearest to holding."""
    if not isinstance(spectra, AbsentError):
        return spectra
    if not isinstance(record, AbsentError):
        return record
    return InputError(
        f"{spectra} Nor was a voltammogram or a discharge found, which needs a table with a named column of "
        "voltage, and one of time or current."
    )

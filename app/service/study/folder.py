"""A study from the disk: a folder of measurements, or a saved study."""

import io
import os
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from slitpore.errors import InputError
from slitpore.support.limits import MAX_RECORD_BYTES, quoted

from ...files.table.archive import SIGNATURE
from ...files.text import read_bytes
from .archive import EXTENSION, MAX_ARCHIVE_BYTES, checksum, read_study
from .digest import FileDigest
from .document import (
    LONGEST_NAME,
    MAX_BYTES,
    MAX_FILES,
    SAMPLE_COLOURS,
    FileChoices,
    FileEntry,
    Original,
    SampleEntry,
    StudyDocument,
)
from .grouping import UNNAMED, suggest_samples
from .reading import digest_of
from .sample_table import MAX_TABLE_BYTES, read_sample_table, with_table
from .study import Study

_LITTER = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini|__macosx|\$recycle\.bin|icon\r", re.IGNORECASE)
_OUTPUTS = (EXTENSION, ".html", ".htm")
_NO_MEASUREMENT = re.compile(
    r"\.(png|jpe?g|tiff?|bmp|gif|svg|pdf|docx?|pptx?|opju?|zip|mp[ls4])", re.IGNORECASE
)
"""Pictures, documents, and EC-Lab's settings and logs. They are not opened, and count towards no limit."""
_OWN_SHEETS, _LISTING_BYTES = ("Summary", "Holds and rests", "Files"), 10_000
_MOST_LISTED = 10 * MAX_FILES
_HOW_TO_ANSWER = "To correct how it is read, save the study and open it on the dashboard's Measure page."


@dataclass(frozen=True, eq=False)
class LoadedStudy:
    study: Study
    originals: Mapping[str, bytes]
    """By checksum."""
    notes: tuple[str, ...] = ()
    """On what was passed over."""
    inputs: tuple[Path, ...] = ()
    """The files that no output may replace."""

    @property
    def all_notes(self) -> list[str]:
        notes = [*self.notes, *self.study.notes]
        for sample in self.study.samples:
            for file, digest in sample.files:
                own = [*digest.notes, *(note for curve in digest.curves for note in curve.notes)]
                if digest.question:
                    own.append(f"{digest.question} {_HOW_TO_ANSWER}")
                notes += [f"{sample.name}/{file.name}: {note}" for note in own]
        return list(dict.fromkeys(notes))


class _ReadFile(NamedTuple):
    path: PurePosixPath
    """Within the study's folder."""
    data: bytes
    digest: FileDigest

    @property
    def has_runs(self) -> bool:
        return bool(self.digest.curves or self.digest.sweeps)


def load_study(path: Path, table: Path | None = None) -> LoadedStudy:
    """A folder, a saved study or one measurement, with the values of a table of samples."""
    with _naming(table):
        rows = read_sample_table(read_bytes(table, MAX_TABLE_BYTES)) if table else []
    with _naming(path):
        is_saved = path.suffix.lower() in (EXTENSION, ".zip") and not path.is_dir()
        loaded = _saved(path) if is_saved else _from_files(path, table)
    if table is None:
        return loaded
    with _naming(table):
        document, notes = with_table(loaded.study.document, rows)
    study = Study(document=document, digests=loaded.study.digests)
    return replace(loaded, study=study, notes=(*loaded.notes, *notes), inputs=(*loaded.inputs, table))


@contextmanager
def _naming(path: Path | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _saved(path: Path) -> LoadedStudy:
    document, originals = read_study(read_bytes(path, MAX_ARCHIVE_BYTES))
    digests = {
        file.id: digest_of([originals[part.sha256] for part in file.parts], file.choices)
        for file in document.files
        if not file.left_out
    }
    return LoadedStudy(Study.parse({"document": document, "digests": digests}), originals)


def _from_files(path: Path, table: Path | None) -> LoadedStudy:
    path.stat()  # names a path that does not exist
    notes: list[str] = []
    folder = path if path.is_dir() else path.parent
    listed = _listed(folder, notes) if path.is_dir() else [path]
    read, inputs = [], []
    for each in _within_limits([each for each in listed if not (table and each.samefile(table))]):
        name = _shown(each.relative_to(folder))
        try:
            data = read_bytes(each, MAX_RECORD_BYTES)
            if not _is_study_workbook(data):
                read.append(_read(name, data))
                inputs.append(each)
        except (InputError, OSError) as error:
            notes.append(f"{name} was left out. {getattr(error, 'strerror', None) or error}")
            inputs.append(each)
    title = str(_shown(folder.resolve().name))[:LONGEST_NAME]
    samples = _grouped(title, read, notes)
    if not samples:
        raise InputError(" ".join(["It holds no measurement that can be read.", *notes[:3]]))
    return replace(_assembled(title, samples, notes), inputs=tuple(inputs))


def _shown(path: Path | str) -> PurePosixPath:
    """Bytes of a name that are not UTF-8 could be neither printed nor saved."""
    return PurePosixPath(os.fsencode(Path(path).as_posix()).decode(errors="replace"))


def _in_natural_order(names: Sequence[str]) -> list[str]:
    """Without litter, and with "cell 2" before "cell 10"."""
    return sorted(
        (name for name in names if not _LITTER.fullmatch(name)),
        key=lambda name: (re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name),
    )


def _listed(folder: Path, notes: list[str]) -> list[Path]:
    def note_error(error: OSError) -> None:
        notes.append(f"{_shown(error.filename)} was left out. {error.strerror}.")

    found, passed_over, visited = [], [], set()
    for parent, folders, names in os.walk(folder, onerror=note_error, followlinks=True):
        if (real := Path(parent).resolve()) in visited:  # by a link
            folders.clear()
            continue
        visited.add(real)
        folders[:] = _in_natural_order(folders)
        for path in (Path(parent, name) for name in _in_natural_order(names)):
            if _NO_MEASUREMENT.fullmatch(path.suffix) or not path.is_file():
                passed_over.append(str(_shown(path.relative_to(folder))))
            elif path.suffix.lower() not in _OUTPUTS:
                found.append(path)
        if len(found) + len(passed_over) + len(visited) > _MOST_LISTED:
            raise InputError(
                f"It holds far more than a study's limit of {MAX_FILES} files: choose a subfolder."
            )
    if passed_over:
        notes.append(f"Left out, as they are no measurements: {', '.join(passed_over)}.")
    return found


def _within_limits(paths: list[Path]) -> list[Path]:
    """A file that is too large by itself will only be left out."""
    sizes = [size for path in paths if (size := path.stat().st_size) <= MAX_RECORD_BYTES]
    if len(sizes) > MAX_FILES or sum(sizes) > MAX_BYTES:
        raise InputError(
            f"It holds {len(sizes):,} files of {sum(sizes) / 1e6:.0f} MB in all, and a study's limit is "
            f"{MAX_FILES} files and {MAX_BYTES / 1e6:g} MB: split it."
        )
    return paths


def _read(path: PurePosixPath, data: bytes) -> _ReadFile:
    """Raises an InputError if no correction could make a measurement of it."""
    digest = digest_of([data], FileChoices())
    if not digest.format and _is_sample_table(data):
        raise InputError(
            "It is a table of samples: to use it, give it with --samples, or samples= in Python."
        )
    if not digest.format and not digest.columns:
        raise InputError(digest.question)
    return _ReadFile(path, data, digest)


def _is_study_workbook(data: bytes) -> bool:
    """One that an earlier run left in the folder: its tables would count as measurements a second time."""
    if not data.startswith(SIGNATURE):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            listing = archive.getinfo("xl/workbook.xml")
            head = (
                archive.open(listing).read(_LISTING_BYTES)
                if listing.compress_type == zipfile.ZIP_DEFLATED
                else b""
            )
    except Exception:  # its reader will say what is wrong with it
        return False
    return all(f'name="{sheet}"'.encode() in head for sheet in _OWN_SHEETS)


def _is_sample_table(data: bytes) -> bool:
    with suppress(InputError):
        return len(data) <= MAX_TABLE_BYTES and bool(read_sample_table(data))
    return False


def _grouped(title: str, files: Sequence[_ReadFile], notes: list[str]) -> dict[str, list[_ReadFile]]:
    """Loose tables of other things make no sample of their own."""
    samples: dict[str, list[_ReadFile]] = {}
    names = suggest_samples([f"{title.strip('.') or UNNAMED}/{file.path}" for file in files])
    for name, file in zip(names, files, strict=True):
        samples.setdefault(name, []).append(file)
    for name, own in list(samples.items()):
        if not any(file.digest.format or len(file.path.parts) > 1 for file in own):
            notes += [
                f"{file.path} was left out. {file.digest.question} If it is a measurement, move it into a "
                "sample's folder."
                for file in samples.pop(name)
            ]
    return samples


def _repeats(files: Sequence[_ReadFile]) -> dict[PurePosixPath, str]:
    """The files whose measurement another one holds, each with the reason."""
    by_name = {str(file.path).casefold(): file for file in files}
    repeats = {}
    for name, file in by_name.items():
        if name.endswith(".mpr") and (export := by_name.get(f"{name.removesuffix('.mpr')}.mpt")):
            kept, spare = (export, file) if export.has_runs else (file, export)
            repeats[spare.path] = f"{quoted(kept.path.name)} is the same measurement"
    firsts: dict[bytes, _ReadFile] = {}
    for file in files:
        if file.path not in repeats and (first := firsts.setdefault(file.data, file)) is not file:
            repeats[file.path] = f"it is a copy of {quoted(first.path.name)}"
    return repeats


def _assembled(title: str, samples: Mapping[str, Sequence[_ReadFile]], notes: Sequence[str]) -> LoadedStudy:
    entries: list[SampleEntry] = []
    digests: dict[str, FileDigest] = {}
    originals, notes = {}, list(notes)
    for (name, files), colour in zip(samples.items(), cycle(SAMPLE_COLOURS)):
        repeats, own = _repeats(files), []
        notes += [f"{path} is not counted, as {reason}." for path, reason in repeats.items()]
        for file in files:
            file_id = f"f{len(digests) + 1}"
            part = Original(
                name=file.path.name[-LONGEST_NAME:], sha256=checksum(file.data), size_bytes=len(file.data)
            )
            own.append(FileEntry(id=file_id, name=part.name, parts=(part,), left_out=file.path in repeats))
            digests[file_id], originals[part.sha256] = file.digest, file.data
        entries.append(SampleEntry(id=f"s{len(entries) + 1}", name=name, colour=colour, files=tuple(own)))
    document = StudyDocument.parse({"title": title, "samples": entries})
    return LoadedStudy(Study.parse({"document": document, "digests": digests}), originals, tuple(notes))


def samples_of_paths(paths: Sequence[str]) -> list[str | None]:
    """For files that are dropped on the page: each one's sample, or None if its name says to pass it over."""
    lowered = {path.lower() for path in paths}

    def is_wanted(path: PurePosixPath) -> bool:
        is_litter = any(map(_LITTER.fullmatch, path.parts)) or path.suffix.lower() in _OUTPUTS
        is_exported = path.suffix.lower() == ".mpr" and str(path.with_suffix(".mpt")).lower() in lowered
        return not (is_litter or is_exported or _NO_MEASUREMENT.fullmatch(path.suffix))

    wanted = [path for path in paths if is_wanted(PurePosixPath(path))]
    names = dict(zip(wanted, suggest_samples(wanted), strict=True))
    return [names.get(path) for path in paths]

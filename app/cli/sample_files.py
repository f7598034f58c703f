"""The files that a command names, as one sample: read with the flags' corrections, as a study reads them."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

from slitpore.electrode.electrode import MASS_MG
from slitpore.electrode.film import AREA_CM2
from slitpore.errors import InputError
from slitpore.measured import ElectrodeSetup
from slitpore.measured.curves.analysis import CURRENT_A, RATE_V_S
from slitpore.measured.curves.runs import ELECTRODES
from slitpore.measured.electrode_setup import SETUPS, SYMMETRIC, THREE_ELECTRODE
from slitpore.support.limits import MAX_RECORD_BYTES, Range

from ..files import typed
from ..files.columns import ColumnsError
from ..files.text import read_bytes
from ..service.measure.analysis import MAX_FILES
from ..service.study.archive import checksum
from ..service.study.digest import FileDigest
from ..service.study.document import LONGEST_NAME, SAMPLE_COLOURS, FileChoices, FileEntry, Original
from ..service.study.reading import digest_of
from ..service.study.study import Sample, Study
from .options import with_options
from .output import print_notes
from .read import columns_option, explained, flip_sign_option


class _StandIn(NamedTuple):
    """A flag whose values stand in for a missing column."""

    flag: str
    column: str
    allowed: Range
    to_choice: float
    """Into the unit of `FileChoices.values`."""


_STAND_INS = (_StandIn("current", "current", CURRENT_A, 1.0), _StandIn("rate", "time", RATE_V_S, 1e3))

sample_options: Callable[[Any], Any] = with_options(
    click.option("--mass", metavar="MG", help="Active mass of one electrode.  [default: fitted]"),
    click.option("--neg-mass", metavar="MG", help="Mass of an asymmetric cell's negative electrode."),
    click.option("--area", metavar="CM2", help="Area of an electrode's face."),
    click.option(
        "--setup",
        type=click.Choice(SETUPS, case_sensitive=False),
        help="[default: three-electrode if a header names a reference electrode, or else symmetric]",
    ),
    click.option(
        "--electrode",
        type=click.Choice(ELECTRODES, case_sensitive=False),
        help="Take one electrode of the curves whose files have both potentials.",
    ),
    click.option("--current", metavar="A,…", help="For curves without currents: one size, or one for each."),
    click.option("--rate", metavar="V_S,…", help="For voltammograms without times: one, or one for each."),
    columns_option,
    click.option(
        "--columns-of",
        metavar="FILE COLUMNS",
        type=(Path, str),
        multiple=True,
        help="The same, for one of the files.",
    ),
    flip_sign_option,
)


class _SampleFile:
    def __init__(self, path: Path, choices: FileChoices) -> None:
        self.path, self.choices = path, choices
        try:
            self.data = read_bytes(path, MAX_RECORD_BYTES)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        self.digest = digest_of([self.data], choices)

    def correct(self, **choices: object) -> None:
        self.choices = self.choices.model_copy(update=choices)
        self.digest = digest_of([self.data], self.choices)

    def entry(self, file_id: str, name: str) -> FileEntry:
        part = Original(name=name[-LONGEST_NAME:], sha256=checksum(self.data), size_bytes=len(self.data))
        return FileEntry(id=file_id, name=part.name, parts=(part,), choices=self.choices)


def read_sample(paths: Sequence[Path], flags: Mapping[str, Any]) -> Sample:
    """It has a file for each path, in order. The readers' notes are printed."""
    if len(paths) > MAX_FILES:
        raise InputError(f"{len(paths)} files are too many: give at most {MAX_FILES}.")
    _check_numbers(flags)
    files = [
        _SampleFile(path, FileChoices(columns=columns, flip_sign=flags["flip_sign"]))
        for path, columns in zip(paths, _columns(paths, flags), strict=True)
    ]
    setup = _choose_electrode(files, flags["electrode"], flags["setup"])
    for stand_in in _STAND_INS:
        if flags[stand_in.flag] is not None:
            _supply(files, stand_in, flags[stand_in.flag])
    for file in files:
        _check(file)
    names = [path.name for path in paths]
    if len(set(names)) < len(set(paths)):
        names = list(map(str, paths))
    digests = {f"f{place}": file.digest for place, file in enumerate(files)}
    sample = {
        "id": "s",
        "name": "The sample",
        "colour": SAMPLE_COLOURS[0],
        "setup": setup or "",
        "mass_mg": flags["mass"] or "",
        "negative_mass_mg": flags["neg_mass"] or "",
        "area_cm2": flags["area"] or "",
        "files": [file.entry(*labels) for file, *labels in zip(files, digests, names, strict=True)],
    }
    return Study.parse({"document": {"samples": [sample]}, "digests": digests}).samples[0]


def _check_numbers(flags: Mapping[str, Any]) -> None:
    """A study would take a bad one as unknown."""
    mass_mg, negative_mg, _ = (
        None if flags[key] is None else typed.number(flags[key], allowed)
        for key, allowed in (("mass", MASS_MG), ("neg_mass", MASS_MG), ("area", AREA_CM2))
    )
    try:
        ElectrodeSetup(flags["setup"] or SYMMETRIC, mass_mg, negative_mg)
    except InputError as error:
        raise InputError(f"{error} The flags are --setup, --mass and --neg-mass.") from None


def _columns(paths: Sequence[Path], flags: Mapping[str, Any]) -> list[str]:
    own = {path.resolve(): columns for path, columns in flags["columns_of"]}
    resolved = [path.resolve() for path in paths]
    for path, _ in flags["columns_of"]:
        if path.resolve() not in resolved:
            raise InputError(f"--columns-of names {path}, which is not one of the files.")
    return [own.get(path, flags["columns"]) for path in resolved]


def _choose_electrode(files: Sequence[_SampleFile], electrode: str | None, setup: str | None) -> str | None:
    """Gives the set-up that follows. Of three electrodes, the working one is taken unless one is named."""
    with_both = [file for file in files if file.digest.has_electrodes]
    if electrode and not with_both:
        raise InputError("--electrode needs a curve whose file has both electrodes' potentials.")
    if electrode and setup not in (None, THREE_ELECTRODE):
        raise InputError(f"--electrode takes one electrode, so it cannot go with --setup {setup}.")
    if not electrode and setup != THREE_ELECTRODE:
        return setup
    for file in with_both:
        file.correct(electrode=electrode or "working")
    return THREE_ELECTRODE


def _supply(files: Sequence[_SampleFile], stand_in: _StandIn, text: str) -> None:
    """To the runs that lack the column, unless their file states a value that is not per gram."""
    places = [
        (file, index)
        for file in files
        for index, run in enumerate(file.digest.runs)
        if run.missing == stand_in.column and (not run.stated or run.stated.endswith("/g"))
    ]
    if not places:
        raise InputError(f"Every curve has its {stand_in.flag} in its file: leave out --{stand_in.flag}.")
    allowed = stand_in.allowed
    values = typed.numbers(text, allowed) if len(places) > 1 else (typed.number(text, allowed),)
    if len(values) == 1 and len(places) > 1:
        print_notes([f"One {stand_in.flag} was used for {len(places)} curves. If they differ, give a list."])
        values *= len(places)
    if len(values) != len(places):
        raise InputError(f"--{stand_in.flag} has {len(values)} values, and {len(places)} curves need one.")
    given = dict(zip(places, values, strict=True))
    for file in dict.fromkeys(file for file, _ in places):
        texts = list(file.choices.values) or [""] * len(file.digest.runs)
        for index in range(len(texts)):
            if (file, index) in given:
                texts[index] = f"{stand_in.to_choice * given[file, index]:.12g}"
        file.correct(values=tuple(texts))


def _check(file: _SampleFile) -> None:
    digest = file.digest
    if digest.question and not (digest.curves or digest.sweeps):
        raise InputError(f"{file.path}: {_question(digest)}")
    notes = [*digest.notes, *(note for curve in digest.curves for note in curve.notes)]
    if digest.question:
        notes.append(f"Some of its runs are left out. {_question(digest)}")
    print_notes(f"{file.path}: {note}" for note in notes)


def _question(digest: FileDigest) -> str:
    """With the flag that answers it."""
    if not digest.format:
        error = ColumnsError(digest.question)
        error.columns = digest.columns
        return explained(error)
    missing = {run.missing for run in digest.runs if run.problem == digest.question and not run.stated}
    return " ".join(
        [digest.question, *(f"The flag is --{each.flag}." for each in _STAND_INS if each.column in missing)]
    )

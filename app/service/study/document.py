"""Every choice that a user has made in a study. The browser keeps it, and a study's file holds it as JSON.

Numbers stay as they were typed, so that a mistyped one is named and not lost.
"""

from typing import Annotated, Self

from pydantic import Field, model_validator

from slitpore.errors import InputError

from ..requests import Request
from .saved_calibration import Fingerprint, SavedCalibration

VERSION = 1
MAX_SAMPLES, MAX_FILES = 40, 400
MAX_BYTES = 90_000_000
"""Of all the original files together. A saved study must fit into one request."""
LONGEST_NAME, LONGEST_NOTES = 200, 20_000
SAMPLE_COLOURS = ("#0b7285", "#d98c00", "#7a5fd0", "#cc79a7", "#009e73", "#3fa7dc", "#8c7a1e")
"""Given to samples in turn. They are the plots' own series, which the dark theme knows."""

Name = Annotated[str, Field(max_length=LONGEST_NAME)]
Typed = Annotated[str, Field(max_length=100)]


class FileChoices(Request):
    """How a file is to be read."""

    columns: str = ""
    electrode: Typed = ""
    join: bool = False
    split: str = Field(default="", max_length=1000)
    values: tuple[Typed, ...] = ()
    """For each run, the scan rate in mV/s or the current in A. Empty where none is given."""
    flip_sign: bool = False


class Original(Request):
    """A file as the instrument wrote it."""

    name: Name
    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    size_bytes: int = Field(ge=0)


class FileEntry(Request):
    id: str = Field(pattern="^[0-9a-z]{1,32}$")
    name: Name
    """The user may change it."""
    parts: tuple[Original, ...] = Field(min_length=1)
    """The file, and any that continue it."""
    choices: FileChoices = FileChoices()
    left_out: bool = False


class CalibrationChoices(Request):
    held_out: tuple[Fingerprint, ...] = Field(default=(), max_length=10 * MAX_FILES)
    """The keys of the runs that a calibration predicts, and does not fit."""
    calibration: SavedCalibration | None = None
    """The last one made, which may be out of date."""


class SampleEntry(CalibrationChoices):
    id: str = Field(pattern="^[0-9a-z]{1,32}$")
    name: Name
    colour: str = Field(pattern="^#[0-9a-fA-F]{6}$")
    setup: Typed = ""
    """Empty for what its files say."""
    mass_mg: Typed = ""
    negative_mass_mg: Typed = ""
    area_cm2: Typed = ""
    files: tuple[FileEntry, ...] = ()


class StudyDocument(Request):
    title: Name = ""
    notes: str = Field(default="", max_length=LONGEST_NOTES)
    samples: tuple[SampleEntry, ...] = ()
    view: dict[str, str] = Field(default_factory=dict)
    """The Measure page's settings, by their keys in a link."""

    @property
    def files(self) -> list[FileEntry]:
        return [file for sample in self.samples for file in sample.files]

    @property
    def originals(self) -> dict[str, Original]:
        """By checksum."""
        return {part.sha256: part for file in self.files for part in file.parts}

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        parts = [part for file in self.files for part in file.parts]
        for count, limit, what in (
            (len(self.samples), MAX_SAMPLES, "samples"),
            (len(parts), MAX_FILES, "files"),
        ):
            if count > limit:
                raise InputError(f"The study has {count:,} {what}, and {limit} is the limit: split it.")
        if sum(part.size_bytes for part in parts) > MAX_BYTES:
            raise InputError(
                f"The study's files are past the limit of {MAX_BYTES / 1e6:g} MB in all: split it."
            )
        ids = [each.id for each in self.samples] + [each.id for each in self.files]
        if len(set(ids)) < len(ids):
            raise InputError("The study is damaged: two of its samples or files have the same id.")
        return self

"""Opening the files that are dropped on the Measure page. The content tells what each one holds."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from .analysis import MAX_FILES
from .opened_curves import CurvesRequest, OpenedCurve
from .opened_spectra import OR_EMPTY, Choice, OpenedFile, OpenedRequest
from .reading import FileChoices, FileReading, read_file
from .requests import Request, Upload


class CorrectedUpload(Upload):
    choices: FileChoices = FileChoices()
    appended: tuple[Upload, ...] = ()


@dataclass
class Folder:
    """All that is open, by file name. Of the spectra, the first is the one to fit."""

    readings: dict[str, FileReading]
    spectra: dict[str, tuple[OpenedFile, Choice]]
    curves: list[OpenedCurve]
    refusals: list[str] = field(default_factory=list)
    asking: str | None = None
    """The first new file that has a question."""

    def remove(self, name: str) -> None:
        self.readings.pop(name, None)
        self.spectra.pop(name, None)
        self.curves = [curve for curve in self.curves if curve.file != name]

    def add(self, upload: CorrectedUpload) -> None:
        """An open file of the same name is replaced. A file that is refused changes nothing."""
        name = upload.name
        if len({name, *self.readings}) > MAX_FILES:
            raise InputError(f"{MAX_FILES} files are open, which is the limit: remove some first.")
        try:
            parts = [(part.name, part.data) for part in (upload, *upload.appended)]
            reading, content, curves = read_file(name, parts, upload.choices)
        except InputError as error:
            raise InputError(f"{quoted(name)}: {error}") from None
        spectra = OpenedFile.of(name, content.spectra, content.setup) if content and content.spectra else None
        for each in (name, *reading.appended):
            self.remove(each)
        self.readings[name] = reading
        self.curves += curves
        if spectra:
            self.spectra = {name: (spectra, Choice(0)), **self.spectra}
        if reading.question:
            self.asking = name


class ReadingsRequest(Request):
    readings: Annotated[tuple[FileReading, ...], OR_EMPTY] = Field((), alias="_readings")


class OpeningRequest(ReadingsRequest, CurvesRequest, OpenedRequest):
    dropped: Annotated[tuple[CorrectedUpload, ...], OR_EMPTY] = Field((), alias="_spectrum_files")
    removed: str = Field("", alias="_remove")

    def open(self) -> Folder:
        folder = Folder(
            {reading.name: reading for reading in self.readings},
            {file.name: (file, choice) for file, choice in self.shown},
            list(self.curves),
        )
        folder.remove(self.removed)
        for upload in reversed(self.dropped):  # `Folder.add` puts each spectrum first
            try:
                folder.add(upload)
            except InputError as error:
                folder.refusals.insert(0, str(error))
        return folder

"""Opening the files that are dropped on the Measure page. The content tells what each one holds."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Annotated, Any

from pydantic import Field

from slitpore.cell.model import CURRENT_A
from slitpore.errors import InputError
from slitpore.measured import analyse
from slitpore.support.limits import Range, quoted

from ..files import typed
from ..files.measurements import MeasurementFile, read_measurement
from .analysis import MAX_FILES
from .opened_curves import CurvesRequest, OpenedCurve, Waiting
from .opened_spectra import OR_EMPTY, Choice, OpenedFile, OpenedRequest
from .requests import Upload

_LONGEST_NAME = 120
_RATE_MV_S = Range("Scan rate", 1e-3, 1e9, "mV/s")


@dataclass
class Folder:
    """All that is open, by file name. Of the spectra, the first is the one to fit."""

    spectra: dict[str, tuple[OpenedFile, Choice]]
    curves: dict[str, OpenedCurve]
    waiting: dict[str, tuple[Waiting, Upload]]
    refusals: list[str] = field(default_factory=list)

    def remove(self, name: str) -> None:
        for files in (self.spectra, self.curves, self.waiting):
            files.pop(name, None)

    def add(self, upload: Upload, **supplied: float) -> None:
        """An open file of the same name is replaced. A file that is refused changes nothing."""
        name = upload.name[-_LONGEST_NAME:]
        if len({name, *self.spectra, *self.curves, *self.waiting}) > MAX_FILES:
            raise InputError(f"{MAX_FILES} files are open, which is the limit: remove some first.")
        file = upload.read(read_measurement)
        spectra = OpenedFile.of(name, file.spectra) if file.spectra else None
        missing = file.record.missing if file.record and not (supplied or spectra) else None
        curve = None if missing else self._curve(name, file, supplied)
        self.remove(name)
        if spectra:
            self.spectra = {name: (spectra, Choice(0)), **self.spectra}
        if curve:
            self.curves[name] = curve
        if missing:
            self.waiting[name] = Waiting(name=name, missing=missing), upload

    @staticmethod
    def _curve(name: str, file: MeasurementFile, supplied: dict[str, float]) -> OpenedCurve | None:
        try:
            return (
                OpenedCurve.of(name, file.format, file.notes, analyse(file.record, **supplied))
                if file.record
                else None
            )
        except InputError as error:
            if file.spectra:  # its other rows are only the steps between the spectra
                return None
            raise InputError(f"{quoted(name)}: {error}") from None


class OpeningRequest(CurvesRequest, OpenedRequest):
    dropped: Annotated[tuple[Upload, ...], OR_EMPTY] = Field((), alias="_spectrum_files")
    pasted: str = Field("", alias="_pasted")
    add_pasted: bool = Field(False, alias="_add_pasted")
    removed: str = Field("", alias="_remove")
    waiting: Annotated[tuple[Waiting, ...], OR_EMPTY] = Field((), alias="_waiting")
    waiting_files: Annotated[tuple[Upload, ...], OR_EMPTY] = Field((), alias="_waiting_files")
    supply_to: str = Field("", alias="_supply_to")
    """The waiting file that is to get the current or the rate below."""
    current: Any = Field("", alias="_current")
    rate: Any = Field("", alias="_rate")

    @property
    def has_changes(self) -> bool:
        return bool(self.dropped or self.add_pasted or self.removed or self.supply_to)

    def _new_uploads(self, folder: Folder) -> Iterator[Upload]:
        """In reverse order, because `Folder.add` puts each spectrum first."""
        if self.add_pasted and self.pasted.strip():
            taken = {*folder.spectra, *folder.curves, *folder.waiting}
            name = next(name for number in count(1) if (name := f"Pasted table {number}") not in taken)
            content = base64.b64encode(self.pasted.encode(errors="replace")).decode()
            yield Upload(name=name, content=f"data:,{content}")
        yield from reversed(self.dropped)

    def _supplied(self, missing: str) -> dict[str, float]:
        if missing == "current":
            return {"current_a": typed.number(self.current, CURRENT_A)}
        return {"rate_v_s": 1e-3 * typed.number(self.rate, _RATE_MV_S)}

    def open(self) -> Folder:
        folder = Folder(
            {file.name: (file, choice) for file, choice in self.shown},
            {curve.name: curve for curve in self.curves},
            {
                each.name: (each, upload)
                for each, upload in zip(self.waiting, self.waiting_files, strict=False)
            },
        )
        folder.remove(self.removed)
        for upload in list(self._new_uploads(folder)):
            try:
                folder.add(upload)
            except InputError as error:
                folder.refusals.insert(0, str(error))
        if self.supply_to in folder.waiting:
            waiting, upload = folder.waiting[self.supply_to]
            try:
                folder.add(upload, **self._supplied(waiting.missing))
            except InputError as error:
                folder.refusals.append(str(error))
        return folder

"""The spectra that a user has opened. The browser holds them, already read, and sends them with a request."""

import base64
from collections.abc import Iterable
from itertools import count
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field

from slitpore.errors import InputError
from slitpore.limits import quoted
from slitpore.measured import Spectrum
from slitpore.wall import CARBON, METAL

from ..files.spectra import SpectrumFile, read_spectra
from ..files.spectra.sweeps import complex_of
from . import measured
from .requests import MaterialRequest, Request, Upload

MAX_FILES = 6
MAX_POINTS = 100_000
MAX_SWEEPS = 500
EXAMPLE_NAME = "Synthetic example"
_LONGEST_NAME = 120


class _Sweep(Request):
    name: str
    unit: str
    points: list[tuple[float, float, float]]


class OpenedFile(Request):
    name: str
    format: str
    notes: tuple[str, ...]
    sign_assumed: bool
    sweeps: tuple[_Sweep, ...] = Field(min_length=1)

    @classmethod
    def of(cls, name: str, file: SpectrumFile) -> Self:
        if len(file.sweeps) > MAX_SWEEPS or sum(map(len, file.sweeps)) > MAX_POINTS:
            raise InputError(
                f"{quoted(name)} is past this page's limit of {MAX_SWEEPS} sweeps or {MAX_POINTS:,} points: "
                "split it, or use the command slitpore fit."
            )
        sweeps = [
            {
                "name": s.name,
                "unit": s.unit,
                "points": np.c_[s.frequency_hz, s.impedance.real, s.impedance.imag].tolist(),
            }
            for s in file.sweeps
        ]
        return cls.parse(vars(file) | {"name": name, "sweeps": sweeps})


class Choice(NamedTuple):
    """How one of the opened files is shown. In the view, a list of them reads 0.2.0,1.0.1."""

    file: int
    sweep: int = 0
    flipped: bool = False


def choices_as_text(choices: Iterable[Choice]) -> str:
    return ",".join(".".join(str(int(part)) for part in choice) for choice in choices)


def _choices(text: object) -> list[list[str]]:
    return [choice.split(".") for choice in str(text or "").split(",") if choice]


_OR_NONE = BeforeValidator(lambda items: items or ())


class OpenedRequest(MaterialRequest):
    opened: Annotated[tuple[OpenedFile, ...], _OR_NONE] = Field((), alias="_spectra")
    choices: Annotated[tuple[Choice, ...], BeforeValidator(_choices)] = Field((), alias="_choices")
    """Of the files that have not been removed. The first is the one to fit."""

    @property
    def shown(self) -> list[tuple[OpenedFile, Choice]]:
        valid = (choice for choice in self.choices[:MAX_FILES] if 0 <= choice.file < len(self.opened))
        return [(self.opened[c.file], c) for c in valid if 0 <= c.sweep < len(self.opened[c.file].sweeps)]

    @property
    def spectra(self) -> dict[str, Spectrum]:
        """By their names in legends. With no file, the example."""
        spectra = {}
        for file, choice in self.shown:
            sweep = file.sweeps[choice.sweep]
            frequency_hz, real, imaginary = np.reshape(sweep.points, (-1, 3)).T
            impedance = complex_of(real, -imaginary if choice.flipped else imaginary)
            name = f"{file.name}, sweep {choice.sweep + 1}" if len(file.sweeps) > 1 else file.name
            spectra[name] = Spectrum(frequency_hz, impedance, sweep.unit)
        return spectra or {
            EXAMPLE_NAME: measured.example(material=METAL if self.material.is_metal else CARBON)
        }

    @property
    def source(self) -> dict[str, Any]:
        """Where the spectrum to fit came from."""
        if not self.shown:
            return {"file": EXAMPLE_NAME}
        file, choice = self.shown[0]
        return {"file": file.name, "sweep": choice.sweep + 1, "flip_sign": choice.flipped}


class OpeningRequest(OpenedRequest):
    dropped: Annotated[tuple[Upload, ...], _OR_NONE] = Field((), alias="_spectrum_files")
    pasted: str = Field("", alias="_pasted")
    add_pasted: bool = Field(False, alias="_add_pasted")

    @property
    def arrivals(self) -> list[Upload]:
        if not (self.add_pasted and self.pasted.strip()):
            return list(self.dropped)
        taken = {file.name for file, _ in self.shown}
        name = next(name for number in count(1) if (name := f"Pasted table {number}") not in taken)
        content = base64.b64encode(self.pasted.encode(errors="replace")).decode()
        return [*self.dropped, Upload(name=name, content=f"data:,{content}")]

    def open(self) -> tuple[list[OpenedFile], list[Choice], list[str]]:
        """The files and choices with the arrivals in front, and the refusals. A namesake is replaced."""
        new: dict[str, OpenedFile] = {}
        refusals = []
        for upload in self.arrivals:
            name = upload.name[-_LONGEST_NAME:]
            try:
                if len({name, *new, *(file.name for file, _ in self.shown)}) > MAX_FILES:
                    raise InputError(f"{MAX_FILES} files are open, which is the limit: remove one first.")
                new[name] = OpenedFile.of(name, upload.read(read_spectra))
            except InputError as error:
                refusals.append(str(error))
        kept = [(file, choice) for file, choice in self.shown if file.name not in new]
        pairs = [*((file, Choice(0)) for file in new.values()), *kept]
        choices = [choice._replace(file=index) for index, (_, choice) in enumerate(pairs)]
        return [file for file, _ in pairs], choices, list(dict.fromkeys(refusals))

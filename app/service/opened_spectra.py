"""The spectra that a user has opened. The browser holds them, already read, and sends them with a request."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field

from slitpore.errors import InputError
from slitpore.measured import Spectrum
from slitpore.support.limits import quoted
from slitpore.wall import CARBON, METAL

from ..files.spectra import SpectrumFile
from ..files.spectra.sweeps import complex_of
from . import measured
from .analysis import MAX_FILES
from .requests import MaterialRequest, Request

MAX_POINTS = 100_000
MAX_SWEEPS = 500
EXAMPLE_NAME = "Synthetic example"


class _Sweep(Request):
    name: str
    unit: str
    bias_v: float | None = None
    points: list[tuple[float, float, float]]


class OpenedFile(Request):
    name: str
    format: str
    setup: str
    sign_assumed: bool
    sweeps: tuple[_Sweep, ...] = Field(min_length=1)

    @classmethod
    def of(cls, name: str, file: SpectrumFile, setup: str) -> Self:
        if len(file.sweeps) > MAX_SWEEPS or sum(map(len, file.sweeps)) > MAX_POINTS:
            raise InputError(
                f"{quoted(name)} is past this page's limit of {MAX_SWEEPS} sweeps or {MAX_POINTS:,} points: "
                "split it, or use the command slitpore fit."
            )
        sweeps = [
            {
                "name": s.name,
                "unit": s.unit,
                "bias_v": s.bias_v,
                "points": np.c_[s.frequency_hz, s.impedance.real, s.impedance.imag].tolist(),
            }
            for s in file.sweeps
        ]
        return cls.parse(vars(file) | {"name": name, "setup": setup, "sweeps": sweeps})

    def sweep_name(self, index: int) -> str:
        return f"{self.name}, sweep {index + 1}" if len(self.sweeps) > 1 else self.name

    def spectrum(self, index: int, flipped: bool) -> Spectrum:
        sweep = self.sweeps[index]
        frequency_hz, real, imaginary = np.reshape(sweep.points, (-1, 3)).T
        impedance = complex_of(real, -imaginary if flipped else imaginary)
        return Spectrum(frequency_hz, impedance, sweep.unit, sweep.name, sweep.bias_v)


def _natural_order(name: str) -> list[str]:
    """A key that puts day_2 before day_10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


class Choice(NamedTuple):
    """How one of the opened files is shown. In the view: file.sweep.flipped, as in 0.2.0,1.0.1."""

    file: int
    sweep: int = 0
    flipped: bool = False


def choices_as_text(choices: Iterable[Choice]) -> str:
    return ",".join(".".join(str(int(part)) for part in choice) for choice in choices)


def _choices(text: object) -> list[list[str]]:
    return [choice.split(".") for choice in str(text or "").split(",") if choice]


OR_EMPTY = BeforeValidator(lambda items: items or ())


class OpenedRequest(MaterialRequest):
    opened: Annotated[tuple[OpenedFile, ...], OR_EMPTY] = Field((), alias="_spectra")
    choices: Annotated[tuple[Choice, ...], BeforeValidator(_choices)] = Field((), alias="_choices")
    """Of the files that have not been removed. The first is the one to fit."""

    @property
    def shown(self) -> list[tuple[OpenedFile, Choice]]:
        valid = (choice for choice in self.choices[:MAX_FILES] if 0 <= choice.file < len(self.opened))
        return [(self.opened[c.file], c) for c in valid if 0 <= c.sweep < len(self.opened[c.file].sweeps)]

    @property
    def spectra(self) -> dict[str, Spectrum]:
        """The chosen sweep of each file, by its name in legends. With no file, the example."""
        chosen = {file.sweep_name(c.sweep): file.spectrum(c.sweep, c.flipped) for file, c in self.shown}
        return chosen or {
            EXAMPLE_NAME: measured.example(material=METAL if self.material.is_metal else CARBON)
        }

    @property
    def spectrum(self) -> Spectrum:
        """The one to fit."""
        return next(iter(self.spectra.values()))

    @property
    def sweeps(self) -> dict[str, list[Spectrum]]:
        """Every sweep of every file, in the order of the files' names."""
        by_name = sorted(self.shown, key=lambda pair: _natural_order(pair[0].name))
        return {
            file.name: [file.spectrum(index, c.flipped) for index in range(len(file.sweeps))]
            for file, c in by_name
        }

    @property
    def source(self) -> dict[str, Any]:
        """Where the spectrum to fit came from."""
        if not self.shown:
            return {"file": EXAMPLE_NAME}
        file, choice = self.shown[0]
        return {"file": file.name, "sweep": choice.sweep + 1, "flip_sign": choice.flipped}

"""Chooses the reader of spectra for a file's format."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from slitpore.support.limits import MAX_FILE_BYTES

from ..source import Source, open_source
from . import autolab, columns, gamry, ivium, palmsens, versastudio, zplot
from .sweeps import Points, SpectrumFile, gather

_READERS: dict[str, Callable[[str], Iterable[Points]]] = {
    "PalmSens": palmsens.read,
    "Gamry": gamry.read,
    "ZPlot": zplot.read,
    "Autolab FRA": autolab.read,
    "VersaStudio": versastudio.read,
    "Ivium": ivium.read,
}
"""By the format's name. Any other is read as a table."""


def read_spectra(source: str | Path | bytes, *, flip_sign: bool = False) -> SpectrumFile:
    """The sweeps in a file, given by path or by content. `flip_sign` reverses Z″ after reading."""
    return spectra_in(open_source(source, MAX_FILE_BYTES), flip_sign)


def spectra_in(source: Source, flip_sign: bool) -> SpectrumFile:
    read = _READERS.get(source.format)
    file = gather(source.format, read(source.text) if read else columns.in_tables(source.tables), flip_sign)
    return replace(file, notes=source.notes + file.notes)

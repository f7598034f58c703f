"""Chooses the reader for a file's format."""

import re
from collections.abc import Callable
from dataclasses import replace

from ..source import InstrumentFile
from . import autolab, chinstruments, gamry, ivium, palmsens, versastudio, zplot
from .contents import Contents

_HEAD = 2000
_OPEN_CIRCUIT = re.compile(
    r"^(?:Name=|TAG\t)?(?:Open Circuit(?: Voltage| Potential)?|CORPOT)\b", re.MULTILINE
)
_READERS: dict[str, Callable[[InstrumentFile], Contents]] = {
    "Autolab FRA": autolab.read,
    "CH Instruments": chinstruments.read,
    "Gamry": gamry.read,
    "Ivium": ivium.read,
    "PalmSens": palmsens.read,
    "VersaStudio": versastudio.read,
    "ZPlot": zplot.read,
}
"""By the format's name. Any other format is just its tables."""


def contents_of(source: InstrumentFile) -> Contents:
    read = _READERS.get(source.format)
    contents = read(source) if read else Contents(source.tables)
    at_rest = source.format != "Table" and bool(_OPEN_CIRCUIT.search(source.text[:_HEAD]))
    return replace(contents, notes=source.notes + contents.notes, at_rest=at_rest)

"""PalmSens .pssession: JSON, with a named array for each quantity. ZIm holds −Z″."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..pssession import read_session, value_of
from .sweeps import Points, complex_of


def read(text: str) -> list[Points]:
    return read_session(text, _scans)


def _scans(measurement: dict[str, Any]) -> Iterator[Points]:
    listed = measurement.get("eisdatalist") or []
    # A measurement's own data set repeats one of its scans, so the list matters only if there are several.
    for scan in listed if len(listed) > 1 or not _arrays(measurement) else [measurement]:
        if arrays := _arrays(scan):
            rows = [[value_of(cell) for cell in row] for row in zip(*arrays, strict=False)]
            frequency_hz, real, minus_imaginary = np.reshape(rows, (-1, 3)).T
            yield Points(frequency_hz, complex_of(real, -minus_imaginary), name=str(scan.get("title") or ""))


def _arrays(scan: dict[str, Any]) -> list[Any]:
    arrays = (scan.get("dataset") or {}).get("values") or []
    named = {str(array.get("description")).lower(): array.get("datavalues") for array in arrays}
    wanted = [named.get(name) for name in ("frequency", "zre", "zim")]
    return wanted if all(wanted) else []

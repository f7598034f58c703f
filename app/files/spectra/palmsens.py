"""PalmSens .pssession: JSON, with a named array for each quantity. ZIm holds −Z″."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from ..pssession import read_session, value_of
from .sweeps import Points, complex_of


def read(text: str) -> list[Points]:
    return read_session(text, _scans)


def _scans(measurement: dict[str, Any]) -> Iterator[Points]:
    listed = [scan for channel in measurement.get("eisdatalist") or [] for scan in _in_channel(channel)]
    # A measurement's own data set repeats some of its scans, so the list matters only if there are several.
    own = _arrays(measurement)
    for name, arrays in listed if len(listed) > 1 or not own else [(_title(measurement), own)]:
        rows = [[value_of(cell) for cell in row] for row in zip_longest(*arrays, fillvalue={})]
        frequency_hz, real, minus_imaginary = np.reshape(rows, (-1, 3)).T
        yield Points(frequency_hz, complex_of(real, -minus_imaginary), name=name)


def _in_channel(channel: dict[str, Any]) -> list[tuple[str, list[Any]]]:
    """The name and arrays of each scan. One over potential or time has a subscan for each step."""
    scans = [(f"{_title(channel)} {_title(scan)}", _arrays(scan)) for scan in channel.get("subscans") or []]
    if not any(arrays for _, arrays in scans):
        scans = [(_title(channel), _arrays(channel))]
    return [(name, arrays) for name, arrays in scans if arrays]


def _title(scan: dict[str, Any]) -> str:
    return str(scan.get("title") or "")


def _arrays(scan: dict[str, Any]) -> list[Any]:
    arrays = (scan.get("dataset") or {}).get("values") or []
    named = {str(array.get("description")).lower(): array.get("datavalues") for array in arrays}
    wanted = [named.get(name) for name in ("frequency", "zre", "zim")]
    return wanted if all(wanted) else []

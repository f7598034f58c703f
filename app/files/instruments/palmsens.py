"""PalmSens .pssession: JSON, with a list of measurements.

A spectrum has a named array for each quantity, of which ZIm holds −Z″. A curve has typed arrays, with a
potential and a current for each scan.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from slitpore.errors import InputError
from slitpore.support.arrays import Real

from ..source import AbsentError, InstrumentFile
from ..table import Table
from ..text import check_size
from .contents import Contents

_Json = dict[str, Any]
_SPECTRUM_HEADERS = {"frequency": "f/Hz", "zre": "Z'/Ω", "zim": "-Z''/Ω"}
_CURVE_HEADERS = {0: "time/s", 1: "E/V", 2: "I/A"}
"""By the array's type."""
_FREQUENCY_TYPE = 5
_UNITS = {"time": 1, "volt": 1, "millivolt": 1e-3, "ampere": 1, "milliampere": 1e-3, "microampere": 1e-6}
"""By the unit's type, such as MicroAmpere, because its symbol omits the prefix."""
_SCAN_RATE = re.compile(r"^SCAN_RATE=(\d+(?:[.,]\d+)?(?:E[+-]?\d+)?)", re.MULTILINE | re.IGNORECASE)


def read(source: InstrumentFile) -> Contents:
    check_size(len(source.text))  # parsed, it takes ten times the room
    # The letter case of the keys differs between versions of PSTrace.
    decoder = json.JSONDecoder(object_pairs_hook=lambda pairs: {key.lower(): value for key, value in pairs})
    notes: list[str] = []
    try:
        measurements = decoder.raw_decode(source.text.lstrip())[0]["measurements"]
        tables = [table for each in measurements for table in (*_spectra(each), *_curve(each, notes))]
    except ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError:
        raise InputError(
            "The PalmSens session is damaged or cut short. Save it again in PSTrace, or export it as CSV."
        ) from None
    if not tables:
        raise AbsentError("The session has no spectrum, and no potential against time or current.")
    return Contents(tables, tuple(notes))


def _title(scan: _Json) -> str:
    return str(scan.get("title") or "")


def _arrays(scan: _Json) -> list[_Json]:
    return (scan.get("dataset") or {}).get("values") or []


def _value(cell: _Json) -> float:
    return float("nan" if cell.get("v") is None else str(cell["v"]).replace(",", "."))


def _spectra(measurement: _Json) -> list[Table]:
    listed = []
    for channel in measurement.get("eisdatalist") or []:
        # A scan over potential or time has a subscan for each step.
        steps = channel.get("subscans") or []
        tables = [table for step in steps for table in _spectrum(step, f"{_title(channel)} {_title(step)}")]
        listed += tables or _spectrum(channel, _title(channel))
    # A measurement's own data set repeats some of its scans, so the list matters only if there are several.
    return listed if len(listed) > 1 else _spectrum(measurement, _title(measurement)) or listed


def _spectrum(scan: _Json, name: str) -> list[Table]:
    named = {str(array.get("description")).lower(): array.get("datavalues") or [] for array in _arrays(scan)}
    arrays = [named.get(key, []) for key in _SPECTRUM_HEADERS]
    if not all(arrays):
        return []
    columns = np.array([list(map(_value, row)) for row in zip_longest(*arrays, fillvalue={})]).T
    return [
        replace(Table.of_columns(dict(zip(_SPECTRUM_HEADERS.values(), columns, strict=True))), sheet=name)
    ]


def _curve(measurement: _Json, notes: list[str]) -> Iterator[Table]:
    arrays = _arrays(measurement)
    if any(
        each.get("arraytype") == _FREQUENCY_TYPE or each.get("description") == "Frequency" for each in arrays
    ):
        return
    found = {header: _joined(arrays, kind) for kind, header in _CURVE_HEADERS.items()}
    rows = len(found["E/V"])
    columns = {header: values for header, values in found.items() if len(values) == rows}
    if rows and len(columns) > 1:
        notes += [
            f"Left out {len(values):,} values of {header}, which do not match the {rows:,} potentials."
            for header, values in found.items()
            if len(values) not in (0, rows)
        ]
        rates = _SCAN_RATE.findall(str(measurement.get("method"))) if "time/s" not in columns else []
        above = tuple(f"{rate} V/s" for rate in rates)
        yield replace(Table.of_columns(columns), sheet=_title(measurement), above=above)


def _joined(arrays: list[_Json], kind: int) -> Real:
    """The arrays of one type, end to end and in SI units."""
    parts = [
        np.array(list(map(_value, array["datavalues"])))
        * _UNITS[array["unit"]["type"].rpartition(".")[2].lower()]
        for array in arrays
        if array.get("arraytype") == kind
    ]
    return np.concatenate([np.empty(0), *parts])

"""PalmSens .pssession: each measurement has typed arrays, with a potential and a current for each scan."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from slitpore.support.arrays import Real
from slitpore.support.limits import quoted

from ..pssession import read_session, value_of
from ..source import AbsentError, Source
from .rows import Rows, times_of_scan

_TIME, _POTENTIAL, _CURRENT, _FREQUENCY = 0, 1, 2, 5
_UNITS = {
    "time": 1.0,
    "volt": 1.0,
    "millivolt": 1e-3,
    "ampere": 1.0,
    "milliampere": 1e-3,
    "microampere": 1e-6,
}
_SCAN_RATE = re.compile(r"^SCAN_RATE=(\d+(?:[.,]\d+)?(?:E[+-]?\d+)?)", re.MULTILINE | re.IGNORECASE)


def read(source: Source) -> Rows:
    found = read_session(source.text, _records)
    if not found:
        raise AbsentError("The session has no measurement of potential against time or current.")
    title, rows = max(found, key=lambda titled: len(titled[1].voltage_v))
    if len(found) == 1:
        return rows
    others = sum(len(other.voltage_v) for _, other in found) - len(rows.voltage_v)
    note = (
        f"The session has {len(found)} measurements in time. Only the longest, {quoted(title)}, was read, "
        f"and {others:,} rows left out: save each in a session of its own."
    )
    return replace(rows, notes=(*rows.notes, note))


def _records(measurement: dict[str, Any]) -> Iterator[tuple[str, Rows]]:
    arrays = (measurement.get("dataset") or {}).get("values") or []
    if any(
        array.get("arraytype") == _FREQUENCY or array.get("description") == "Frequency" for array in arrays
    ):
        return
    times_s, voltage_v, current_a = (_joined(arrays, kind) for kind in (_TIME, _POTENTIAL, _CURRENT))
    rows = Rows(
        times_s if len(times_s) == len(voltage_v) else None,
        voltage_v,
        current_a if len(current_a) == len(voltage_v) else None,
    )
    if not len(voltage_v) or (rows.times_s is None and rows.current_a is None):
        return
    rate = _SCAN_RATE.search(str(measurement.get("method")))
    if rows.times_s is None and rate and (rate_v_s := float(rate[1].replace(",", "."))):
        note = f"The times follow from the method's scan rate of {1e3 * rate_v_s:g} mV/s."
        rows = replace(rows, times_s=times_of_scan(voltage_v, rate_v_s), notes=(note,))
    for name, values in (("times", times_s), ("currents", current_a)):
        if len(values) not in (0, len(voltage_v)):
            note = f"Left out {len(values):,} {name}, which do not match the {len(voltage_v):,} potentials."
            rows = replace(rows, notes=(*rows.notes, note))
    yield str(measurement.get("title") or ""), rows


def _joined(arrays: list[dict[str, Any]], kind: int) -> Real:
    """The arrays of one kind, end to end and in SI units.

    The prefix is taken from the unit's type, such as MicroAmpere, because its symbol omits it.
    """
    parts = [
        np.array([value_of(cell) for cell in array["datavalues"]])
        * _UNITS[array["unit"]["type"].rpartition(".")[2].lower()]
        for array in arrays
        if array.get("arraytype") == kind
    ]
    return np.concatenate([np.empty(0), *parts])

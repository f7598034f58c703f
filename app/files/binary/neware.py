"""Neware's binary .nda, and .ndax, which is a zip archive."""

import numpy as np

from slitpore.errors import InputError
from slitpore.support.arrays import Real

from ..table import Table, archive, isolated
from . import neware_rows

_ROWS = "data.ndc"
_FEWEST_BYTES = 600
"""A header and one row take more. On a shorter part, NewareNDA may run until it is stopped."""
_ADVICE = "In Neware's BTSDA, export the records as CSV."
_DAMAGED = f"The Neware file is damaged, or of a version that cannot be read. {_ADVICE}"
_OVERRUN = f"The Neware file is damaged, or too large to open in the memory and time allowed. {_ADVICE}"


def is_neware(data: bytes) -> bool:
    if data.startswith(archive.SIGNATURE):
        return _ROWS.encode() in data  # names are not packed, so this also finds an archive that is cut short
    return data.startswith(b"NEWARE") and b"\0" in data[:100]  # a text may begin with the name too


def read(data: bytes) -> Table:
    is_archive = data.startswith(archive.SIGNATURE)
    if is_archive:
        members = archive.checked_members(data, _DAMAGED, f"The Neware file {archive.PAST_LIMIT}. {_ADVICE}")
        if any(member.filename == _ROWS and member.file_size < _FEWEST_BYTES for member in members):
            raise InputError(_DAMAGED)
    status, output = isolated.run(neware_rows.__file__, data, ".ndax" if is_archive else ".nda")
    if not output:
        raise InputError(_DAMAGED if status in (0, neware_rows.DAMAGED) else _OVERRUN)
    steps, times_s, voltage_v, current_ma = np.frombuffer(output).reshape(-1, len(neware_rows.COLUMNS)).T
    return Table.of_columns(
        {"Test time/s": _test_times(steps, times_s), "Voltage/V": voltage_v, "Current/mA": current_ma}
    )


def _test_times(steps: Real, times_s: Real) -> Real:
    """One clock for the whole test, where each step has its own. A step begins at the last row before it."""
    with np.errstate(invalid="ignore"):  # any bits may stand for infinity
        if not (np.diff(times_s) < 0).any():
            return times_s
        starts_s: Real = np.append(0, np.where(np.diff(steps) != 0, times_s[:-1], 0).cumsum())
        return times_s + starts_s

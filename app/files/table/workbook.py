"""The sheets of an xlsx, xls or ods workbook as tab-separated text, so that one reader serves both.

Calamine lays each sheet out densely and trusts the sizes in a file. When an allocation fails, it aborts the
process, which no handler can catch. So it runs in a process of its own, with bounded memory and time.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress

import psutil

from slitpore.errors import InputError

from . import archive, sheets

MAX_SECONDS = 30
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WATCH_SECONDS = 0.05
_REFUSALS = {
    sheets.TOO_LARGE: archive.TOO_MANY_CELLS,
    sheets.PROTECTED: "The workbook is protected by a password. Save it without one, or as CSV.",
    sheets.DAMAGED: archive.DAMAGED,
}
_OVERRUN = f"The workbook is damaged, or too large to open in the memory and time allowed. {archive.ADVICE}"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def sheets_as_text(data: bytes) -> dict[str, str]:
    """The text of each sheet, by its name."""
    if data.startswith(_ZIP):
        archive.check(data)
    command = [sys.executable, "-P", sheets.__file__]  # as a script it starts without NumPy and SciPy
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as reader:
        try:
            output = _output(reader, data)
        finally:
            reader.kill()
    if reader.returncode or not output:
        raise InputError(_REFUSALS.get(reader.returncode, _OVERRUN))
    return dict(json.loads(output))


def _output(reader: "subprocess.Popen[bytes]", data: bytes) -> bytes:
    """What the reader writes. Its memory is watched from here too, since only Linux enforces its own cap."""
    deadline = time.monotonic() + MAX_SECONDS
    # Not through communicate, which after a timeout sends no more of its input.
    pipe, reader.stdin = reader.stdin, None
    assert pipe
    with suppress(OSError), pipe:
        pipe.write(data)
    while time.monotonic() < deadline and _resident_bytes(reader.pid) <= sheets.MAX_MEMORY_BYTES:
        with suppress(subprocess.TimeoutExpired):
            return reader.communicate(timeout=_WATCH_SECONDS)[0]
    raise InputError(_OVERRUN)


def _resident_bytes(pid: int) -> int:
    try:
        process = psutil.Process(pid)
        # On Windows, the interpreter of a virtual environment is only a launcher.
        family = [process, *(process.children() if sys.platform == "win32" else [])]
        return sum(member.memory_info().rss for member in family)
    except psutil.Error:
        return 0

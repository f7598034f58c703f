"""Runs a script in a process of its own, with bounded memory and time.

Libraries that read binary files trust the sizes in them. When an allocation fails, some abort the process,
which no handler can catch. This file is also that process's entry, so it imports nothing of slitpore.
"""

import os
import runpy
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

MAX_SECONDS = 30
MAX_MEMORY_BYTES = 800_000_000
_WATCH_SECONDS = 0.05


def run(script: str, data: bytes, suffix: str = "") -> tuple[int, bytes]:
    """The exit status and the output of a script, whose argument is the path of a file with the data.

    A script that fails or overruns has no output.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, f"file{suffix}")
        path.write_bytes(data)
        # A script that is killed cannot clear away what it unpacked. Each BLAS thread would reserve memory.
        environment = os.environ | {"TMPDIR": folder, "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", __file__, script, str(path)]
        null, pipe = subprocess.DEVNULL, subprocess.PIPE
        with subprocess.Popen(command, stdin=null, stdout=pipe, stderr=null, env=environment) as reader:
            try:
                output = _output(reader)
            finally:
                reader.kill()
    return reader.returncode, b"" if reader.returncode else output


def _output(reader: subprocess.Popen[bytes]) -> bytes:
    """What the reader writes. Its memory is watched from here too, since only Linux enforces its own cap."""
    deadline = time.monotonic() + MAX_SECONDS
    while time.monotonic() < deadline and _resident_bytes(reader.pid) <= MAX_MEMORY_BYTES:
        with suppress(subprocess.TimeoutExpired):
            return reader.communicate(timeout=_WATCH_SECONDS)[0]
    return b""


def _resident_bytes(pid: int) -> int:
    try:
        process = psutil.Process(pid)
        # On Windows, the interpreter of a virtual environment is only a launcher.
        family = [process, *(process.children() if sys.platform == "win32" else [])]
        return sum(member.memory_info().rss for member in family)
    except psutil.Error:
        return 0


def _limit_resources() -> None:
    if sys.platform == "win32":
        return
    import resource

    limits = {
        resource.RLIMIT_AS: MAX_MEMORY_BYTES,
        resource.RLIMIT_CPU: 2 * MAX_SECONDS,  # in case the parent dies first
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in limits.items():
        with suppress(ValueError, OSError):  # it is lower already, or the system has no such limit
            resource.setrlimit(kind, (limit, limit))


if __name__ == "__main__":
    _limit_resources()
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")

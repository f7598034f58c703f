"""Analysing a long cycling test, through the whole command."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from slitpore.measured import Record, analyse
from slitpore.measured.curves.record import MAX_ROWS

from .report import Result, seconds

CYCLES, ROWS_PER_CYCLE = 1000, 500
_START = np.datetime64("2025-03-14T09:00:00")
_COMMAND = """
import sys
from benchmarks.memory import own_peak_mb
from slitpore.app.cli import main
main(sys.argv[1:], standalone_mode=False)
print(own_peak_mb())
"""


def _cycling(cycles: int) -> Record:
    """A 1 F cell of 1 Ω at 50 mA, with 0.2 mV of noise."""
    half = ROWS_PER_CYCLE // 2
    current_a = np.tile(np.repeat([0.05, -0.05], half), cycles)
    step_s = 2.5 / 0.05 / half
    noise_v = np.random.default_rng(0).normal(0, 2e-4, len(current_a))
    voltage_v = 0.05 + step_s * current_a.cumsum() + current_a + noise_v
    return Record(step_s * np.arange(len(current_a)), voltage_v, current_a)


def _write_plain(path: Path, record: Record) -> None:
    table = np.array([record.times_s, record.voltage_v, record.current_a]).T
    np.savetxt(path, table, "%.8g", ",", header="time/s,Ewe/V,I/A", comments="")


def _write_dated(path: Path, record: Record) -> None:
    """As a cycler would, with the cycle, the step and a date that differs in every row."""
    dates = _START + np.rint(1000 * record.times_s).astype("timedelta64[ms]")
    rows = zip(record.times_s, record.voltage_v, record.current_a, dates.astype(str), strict=True)
    with path.open("w") as file:
        file.write("Cycle,Step,Time (s),Voltage (V),Current (mA),Date\n")
        for row, (time_s, voltage_v, current_a, date) in enumerate(rows):
            counters = f"{row // ROWS_PER_CYCLE},{1 if current_a > 0 else 2}"
            file.write(f"{counters},{time_s:.1f},{voltage_v:.4f},{1000 * current_a:g},{date[:-2]}\n")


def run_command(*arguments: str) -> tuple[list[str], float, float]:
    """The rows that a command prints, its seconds and its peak megabytes, in a process of its own."""
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", _COMMAND, *arguments], text=True)
    _, *rows, peak_mb = output.splitlines()
    return rows, time.perf_counter() - start, float(peak_mb)


def _command(record: Record, write: Callable[[Path, Record], None] = _write_plain) -> tuple[float, float]:
    """The seconds and the peak megabytes of `slitpore analyse`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cycling.csv")
        write(path, record)
        rows, taken_s, peak_mb = run_command("analyse", str(path))
    assert len(rows) == len(record.voltage_v) // ROWS_PER_CYCLE
    return taken_s, peak_mb


def measure() -> list[Result]:
    short, long = _cycling(CYCLES // 10), _cycling(CYCLES)
    (short_s, _), (long_s, peak_mb) = _command(short), _command(long)
    dated_s, dated_mb = _command(long, _write_dated)
    longest_s, longest_mb = _command(_cycling(MAX_ROWS // ROWS_PER_CYCLE), _write_dated)
    alone_s = seconds(lambda: analyse(long), 2)
    return [
        Result("`analyse` on 1,000 cycles in 500,000 rows", f"{long_s:.1f} s", "under 5 s", long_s < 5),
        Result("Its peak memory", f"{peak_mb:.0f} MB", "under 500 MB", peak_mb < 500),
        Result(
            "Its time over that of 50,000 rows",
            f"{long_s / short_s:.1f}",
            "at most 10",
            long_s <= 10 * short_s,
        ),
        Result(
            "The same in six columns, one of them dates",
            f"{dated_s:.1f} s, {dated_mb:.0f} MB",
            "under 5 s and 500 MB",
            dated_s < 5 and dated_mb < 500,
        ),
        Result("2,000,000 such rows", f"{longest_s:.1f} s, {longest_mb:.0f} MB"),
        Result("The analysis alone, without reading", f"{alone_s:.2f} s", "under 1 s", alone_s < 1),
    ]

"""Work that leaves a record of who did it, importable by the processes that the tests start."""

import os
import time
from pathlib import Path

from benchmarks.servers import wait_until
from slitpore.app.runtime.cache import cached, map_cached
from slitpore.errors import ConvergenceError


def record(log, number):
    with Path(log).open("a") as file:
        file.write(f"{os.getpid()} {number}\n")


def calls_in(log):
    """The process and the number of each recorded call."""
    lines = Path(log).read_text().splitlines() if Path(log).exists() else []
    return [tuple(map(int, line.split())) for line in lines]


@cached
def square(log, number, pause_s=0):
    record(log, number)
    time.sleep(pause_s)
    if number < 0:
        raise ConvergenceError(f"{number} is negative.")
    return number**2


@cached
def meet_another_process(log, number):
    record(log, number)
    wait_until(lambda: len({pid for pid, _ in calls_in(log)}) > 1)
    return os.getpid()


def squares(log, numbers, report):
    return list(map_cached(square, [(log, number) for number in numbers]))


def processes_of_a_map(log, report):
    return set(map_cached(meet_another_process, [(log, number) for number in range(4)]))


def until_released(log, report):
    """A job that runs until a file named after its log appears."""
    record(log, 0)
    report(0.5, lambda: "half")
    wait_until(Path(f"{log}.released").exists)
    return "whole"


def refuse(report):
    raise ConvergenceError("No state was found.")


def crash(report):
    return {}["a secret"]


class Unreadable:
    """A job that can be pickled, but whose unpickling calls a function: one that fails, exits or hangs."""

    def __init__(self, function, *arguments):
        self.call = function, arguments

    def __reduce__(self):
        return self.call


def hang(log):
    record(log, 0)
    wait_until(Path(f"{log}.released").exists)

"""Starts the dashboard, Redis and workers on loopback, and ends exactly the processes it started."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

SLITPORE = str(Path(sys.executable).with_name("slitpore"))


def wait_until[T](condition: Callable[[], T | None], timeout_s: float = 90) -> T:
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {timeout_s} s in vain.")
        time.sleep(0.05)
    return found


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Program:
    """A running program with its output in a file. Keyword arguments go to `subprocess.Popen`."""

    def __init__(self, command: Sequence[object], log: Path, **options: object) -> None:
        self._log = log
        with log.open("w") as file:
            self.process = psutil.Popen(list(map(str, command)), stdout=file, stderr=file, **options)
        self._family = {self.process}

    @property
    def log(self) -> str:
        return self._log.read_text()

    def wait_for(self, pattern: str) -> re.Match[str]:
        def found() -> re.Match[str] | None:
            ended = self.process.poll() is not None
            if not (match := re.search(pattern, self.log)) and ended:
                raise RuntimeError(f"It ended without saying {pattern!r}:\n{self.log}")
            return match

        return wait_until(found)

    def family(self) -> list[psutil.Process]:
        """The living among it and every descendant seen so far, orphans included."""
        with suppress(psutil.Error):
            self._family.update(self.process.children(recursive=True))
        return [process for process in self._family if is_alive(process)]

    def memory_mb(self) -> float:
        return memory_mb(self.family())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.family()
        with suppress(psutil.Error, subprocess.TimeoutExpired):
            self.process.terminate()
            self.process.wait(10)
        self.kill()

    def kill(self) -> None:
        for process in self.family():
            with suppress(psutil.Error):
                process.kill()
        wait_until(lambda: not self.family())


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def memory_mb(processes: Iterable[psutil.Process], shared_once: bool = True) -> float:
    """Resident memory. Only Linux can count the pages that processes share once."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            memory = process.memory_full_info() if shared_once else process.memory_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def environment(folder: Path, **settings: object) -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("SLITPORE_")}
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    idle_work = os.environ.get("SLITPORE_IDLE_WORK", "on")  # the tests turn it off
    chosen = {"cache_dir": folder / "cache", "idle_work": idle_work} | settings
    inherited["PYTHONPATH"] = str(Path(__file__).parents[1])  # for the work that tests hand to jobs
    return inherited | {f"SLITPORE_{name.upper()}": str(value) for name, value in chosen.items()}


class Dashboard(Program):
    def __init__(self, folder: Path, program: Sequence[str] = (SLITPORE,), **settings: object) -> None:
        command = [*program, "serve", "--no-browser"]
        super().__init__(command, folder / "server.log", env=environment(folder, **{"port": 0} | settings))

    @property
    def url(self) -> str:
        return self.wait_for(r"running at (\S+) ")[1]


class Redis(Program):
    def __init__(self, program: str, folder: Path, port: int) -> None:
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
        super().__init__([program, *options], folder / "redis.log")
        self.url = f"redis://127.0.0.1:{port}/0"
        self.wait_for("Ready to accept")


class Worker(Program):
    def __init__(self, folder: Path, name: str, redis_url: str) -> None:
        variables = environment(folder, redis_url=redis_url)
        super().__init__([SLITPORE, "worker", "--processes", 1], folder / f"{name}.log", env=variables)

    def wait_until_ready(self) -> None:
        self.wait_for("Worker ready")

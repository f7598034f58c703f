"""The default coin cell beside the last release: its runs, its page, and the error of its resolution."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.requests import WholeCellRequest
from slitpore.cell import CellModel, Resolution
from tests.browser.dashboard import Dashboard, chromium

from . import cell_times, servers
from .cell_times import VOLTAGE_V
from .client import Client
from .cold_page import seconds_to_show
from .dashboard import drag, is_open, python_with, released_package, released_program
from .report import Result, seconds

RELEASE = "d26645d"
_GAINS = {
    "cycle_s": ("A cycle, alone", 10, None),
    "batched_cycle_s": ("A cycle, in a batch of eight rates", 10, 30),
    "ragone_s": ("The Ragone plot", 6, 20),
    "design_s": ("Design against thickness", 6, 20),
    "curves_s": ("Charging curves, cold", 2, 4),
}
"""By the key of a time: its name, the least gain, and the gain aimed at."""
_SLIDERS = {"cell_voltage": "cell voltage", "thickness": "thickness", "scan_rate": "scan rate"}
_DRAG_PX = 80
_CELL_USERS = (0, 1, 20)
_EXPLORE_ANSWERS, _EXPLORE_PAUSE_S = 60, 0.05


def _times(command: Sequence[str]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {"SLITPORE_CACHE_DIR": folder}
        return json.loads(subprocess.run(command, env=variables, stdout=subprocess.PIPE, check=True).stdout)


def _solver(released: str) -> Iterator[Result]:
    script = f"import runpy; runpy.run_path({cell_times.__file__!r}, run_name='__main__')"
    before, now = _times(python_with(released, script)), _times([sys.executable, "-c", script])
    for key, (name, least, aim) in _GAINS.items():
        gain = before[key] / now[key]
        value = f"{1e3 * now[key]:.0f} ms against {1e3 * before[key]:.0f} ms: {gain:.1f}×"
        yield Result(name, value, f"{least}×, aiming at {aim}×" if aim else f"{least}×", gain >= least)


class _Visit(NamedTuple):
    start_s: float
    peak_mb: float
    redraws_s: dict[str, float]
    """By slider."""


@contextmanager
def _meanwhile(work: Callable[[threading.Event], None], threads: int = 1) -> Iterator[None]:
    """The work is to go on until its event is set."""
    done = threading.Event()
    running = [threading.Thread(target=work, args=[done]) for _ in range(threads)]
    for thread in running:
        thread.start()
    try:
        yield
    finally:
        done.set()
        for thread in running:
            thread.join()


def _redraws_s(page: Dashboard, slider: str) -> float:
    page.open("cell?v=2&tab=voltammetry")
    if slider == "scan_rate":  # it moves no first line but that of the capacitance against rate
        return drag(page, slider, ["cell-cv-kept"], _DRAG_PX)[0]
    return drag(page, slider, ["cell-cv-current"], -_DRAG_PX)[0]


def _visit(program: Sequence[str], sliders: Sequence[str]) -> _Visit:
    """With an empty cache, in the server and in the browser."""
    port, peaks_mb = servers.free_port(), []
    with tempfile.TemporaryDirectory() as folder, chromium(f"http://127.0.0.1:{port}/", folder) as page:
        time.sleep(4)  # Chromium goes on starting after it has answered
        start = time.perf_counter()
        with servers.Dashboard(Path(folder), program, port=port) as server:

            def watch(done: threading.Event) -> None:
                while not done.wait(0.5):
                    peaks_mb.append(server.memory_mb())

            with _meanwhile(watch):
                servers.wait_until(lambda: is_open(port))
                page.open("cell?v=2")
                start_s = time.perf_counter() - start
                for tab in ("ragone", "voltammetry", "design"):
                    seconds_to_show(page, f"cell?v=2&tab={tab}")
            return _Visit(start_s, max(peaks_mb), {slider: _redraws_s(page, slider) for slider in sliders})


def _page(released: str) -> Iterator[Result]:
    before = _visit(released_program(released), ["cell_voltage"])  # its only slider
    now = _visit([servers.SLITPORE], list(_SLIDERS))
    for slider, redraws_s in now.redraws_s.items():
        earlier = f" against {before.redraws_s[slider]:.1f}" if slider in before.redraws_s else ""
        name = f"Voltammograms redrawn a second, dragging the {_SLIDERS[slider]}"
        yield Result(name, f"{redraws_s:.1f}{earlier}", "5, aiming at 10", redraws_s >= 5)
    yield Result(
        "From starting the server to Cell's first plots",
        f"{now.start_s:.1f} s against {before.start_s:.1f} s",
        "half",
        now.start_s <= before.start_s / 2,
    )
    yield Result(
        "Peak memory of the server and its jobs",
        f"{now.peak_mb:.0f} MB against {before.peak_mb:.0f} MB",
        "no more",
        now.peak_mb <= before.peak_mb,
    )


def _explore_beside(url: str, cell_users: int, steps: Iterator[int]) -> Result:
    """Every step of every slider is a view that has not been solved."""
    redraws = []

    def drag_thickness(done: threading.Event) -> None:
        with Client(url) as client:
            while not done.is_set():
                view = COIN_CELL | {"thickness": 100 + next(steps) / 100}
                answer = client.panel("cell-voltammetry-quick", view, {})
                if answer["figures"]:
                    redraws.append(time.perf_counter())
                done.wait((answer["again_ms"] or 0) / 1000)

    times_ms, start = [], time.perf_counter()
    with _meanwhile(drag_thickness, cell_users), Client(url) as client:
        for _ in range(_EXPLORE_ANSWERS):
            time.sleep(_EXPLORE_PAUSE_S)
            times_ms.append(1e3 * seconds(lambda: client.panel("pore", {"width": 1 + next(steps) / 1e5})))
    value = f"{statistics.median(times_ms):.0f} ms, and 95% within {np.percentile(times_ms, 95):.0f} ms"
    if cell_users:
        value += f"; Cell answers {len(redraws) / (time.perf_counter() - start):.1f} a second"
    return Result(f"Explore's answer, while {cell_users} drag a slider on Cell", value)


def _sharing() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder, servers.Dashboard(Path(folder), idle_work="off") as server:
        with Client(server.url) as client:
            client.answer("cell-voltammetry", COIN_CELL)
        steps = count()
        for cell_users in _CELL_USERS:
            yield _explore_beside(server.url, cell_users, steps)


def _against_fine(model: CellModel) -> list[Result]:
    fine = CellModel.build(model.cell, model.pore, Resolution(2))
    frequency_hz = np.geomspace(1e-3, 1e3, 25)
    spectra = [each.at_rest(VOLTAGE_V).impedance_ohm(frequency_hz) for each in (model, fine)]
    errors = {
        "spectrum": np.abs(spectra[0] / spectra[1] - 1).max(),
        "voltammograms": 0.0,
        "discharge times": 0.0,
    }
    for rate_v_s in (0.01, 0.1, 1, 10):
        usual_a, fine_a = (each.cycle(VOLTAGE_V, rate_v_s).current_a for each in (model, fine))
        errors["voltammograms"] = max(errors["voltammograms"], np.abs(usual_a - fine_a).max() / fine_a.max())
    for current_a in (0.005, 0.05, 0.5):
        usual_s, fine_s = (each.discharge(VOLTAGE_V, current_a).times_s[-1] for each in (model, fine))
        errors["discharge times"] = max(errors["discharge times"], abs(usual_s / fine_s - 1))
    powers_w = model.ragone_powers_w(VOLTAGE_V)
    usual, finer = (each.ragone(VOLTAGE_V, powers_w).energy_wh_kg for each in (model, fine))
    ragone_errors, before_knee = np.abs(usual / finer - 1), finer > finer[0] / 5
    errors["Ragone energies above a fifth of the largest"] = ragone_errors[before_knee].max()
    errors["Ragone energies below that"] = ragone_errors[~before_knee].max()
    return [
        Result(f"Against twice the resolution: {name}", f"{error:.2%}", "1%", error < 0.01)
        for name, error in errors.items()
    ]


def measure() -> Iterator[Result]:
    with released_package(RELEASE) as released:
        yield from _solver(released)
        yield from _page(released)
    yield from _sharing()
    yield from _against_fine(WholeCellRequest.parse(COIN_CELL).model())

"""The default coin cell: cold and warm times, memory, growth with cycles, and the error of its resolution."""

import threading
import time
from functools import partial
from unittest import mock

import numpy as np

from slitpore.app.pages.cell.spectrum import cell as spectrum_job
from slitpore.app.runtime.jobs import Report
from slitpore.app.service import states
from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.requests import WholeCellRequest
from slitpore.cell import CellModel, Resolution

from .cold_page import running_dashboard, seconds_to_show
from .report import Result, seconds

VOLTAGE_V = 2.7


def _on_the_page() -> list[Result]:
    with running_dashboard() as (server, page):
        idle_mb, peaks_mb, done = server.memory_mb(), [], threading.Event()

        def watch() -> None:
            while not done.wait(0.5):
                peaks_mb.append(server.memory_mb())

        cold_s = seconds_to_show(page, "cell?v=2")
        (watcher := threading.Thread(target=watch)).start()
        ragone_s = seconds_to_show(page, "cell?v=2&tab=ragone")
        seconds_to_show(page, "cell?v=2&tab=voltammetry")
        done.set()
        watcher.join()
    memory = f"{max(peaks_mb):.0f} MB, of which {idle_mb:.0f} MB when idle"
    return [
        Result("The first plots of the Cell page, cold", f"{cold_s:.1f} s", "8 s", cold_s < 8),
        Result("Then its Ragone plot", f"{ragone_s:.1f} s", "5 s", ragone_s < 5),
        Result("Memory of the server and its jobs", memory, "500 MB", max(peaks_mb) < 500),
    ]


def _redraw(change: dict[str, object]) -> None:
    request = spectrum_job.request.parse(COIN_CELL | change)
    assert request.all_solved()
    spectrum_job.answer(request, Report())


def _warm(model: CellModel) -> list[Result]:
    changes = [{"mass": 7}, {"neg_mass": 8}, {"thickness": 300}, {"contact": 2}, {"cell_voltage": 1.9}]
    with mock.patch.object(states, "solve", wraps=states.solve) as solve:
        redraw_s = max(seconds(partial(_redraw, change), 2) for change in changes)
    cycle_s = max(seconds(partial(model.cycle, VOLTAGE_V, rate)) for rate in (0.001, 0.01, 0.1, 1, 10))
    ragone_s = seconds(partial(model.ragone, VOLTAGE_V))
    one_s, ten_s = (seconds(partial(model.cycle, VOLTAGE_V, 0.1, count), 2) for count in (1, 10))
    redraw = f"{1e3 * redraw_s:.0f} ms, {solve.call_count} states"
    return [
        Result(
            "The spectrum after a new mass, thickness, resistance or voltage",
            redraw,
            "0 states",
            not solve.called,
        ),
        Result("A cycle, slowest of 1 mV/s to 10 V/s", f"{cycle_s:.2f} s", "1.5 s", cycle_s < 1.5),
        Result("A Ragone curve on one core", f"{ragone_s:.1f} s", "5 s", ragone_s < 5),
        Result("Ten cycles against one", f"{ten_s / one_s:.1f}×", "10×", ten_s <= 10 * one_s),
    ]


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


def measure() -> list[Result]:
    on_the_page = _on_the_page()
    time.sleep(1)  # for the browser's processes to end
    model = WholeCellRequest.parse(COIN_CELL).model()
    return [*on_the_page, *_warm(model), *_against_fine(model)]

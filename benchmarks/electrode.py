"""Electrodes: a cold job, what follows it, how time grows with rows, and the integral over widths."""

import secrets
import time
from dataclasses import replace
from functools import partial
from itertools import pairwise
from unittest import mock

import numpy as np

from slitpore import EMIM_BF4, EMIM_TFSI, Pore
from slitpore.app.files.pore_sizes import NamedTable, Reading, read_size_file, table_to_link
from slitpore.app.pages.electrode.single import electrode
from slitpore.app.runtime.jobs import Report, scheduler
from slitpore.app.service import states
from slitpore.app.service.electrode import CellRequest, FillingRequest
from slitpore.electrode import Electrode, Peak, PorePeaks

from .cold_page import running_dashboard, seconds_to_show
from .report import Result, seconds

CARBON = PorePeaks([Peak(0.7, 0.4, 0.45), Peak(3.0, 0.8, 0.25)])
FREQUENCIES_HZ = np.geomspace(1e-4, 1e3, 29)


def _file(rows: int, form: str) -> bytes:
    widths_nm = np.geomspace(0.25, 49, rows)
    cumulative = CARBON.volume_below_cm3_g(widths_nm)
    volumes = cumulative if form == "cumulative" else np.gradient(cumulative)
    lines = (f"{width:.6g},{volume:.6g}" for width, volume in zip(widths_nm, volumes, strict=True))
    return "\n".join([f"Pore width (nm),{form} volume (cm3/g)", *lines]).encode()


def _view(form: str, voltage_v: float) -> dict[str, object]:
    table, _ = read_size_file(_file(100, form)).columns[0].read(Reading())
    return {"pores": "file", "pore_table": table_to_link(NamedTable(form, table, ())), "voltage": voltage_v}


def _run_job(work: partial[object]) -> None:
    status = scheduler().submit(ticket := secrets.token_hex(16), work)
    while status.state in ("queued", "running"):
        time.sleep(0.02)
        status = scheduler().status(ticket)
    assert status.state == "done", status


def _redraw(view: dict[str, object]) -> None:
    electrode.answer(electrode.request.parse(view), Report())


def _read_and_solve(data: bytes) -> None:
    table, _ = read_size_file(data).columns[0].read(Reading())
    Electrode(table, 10).equilibrium(Pore(EMIM_BF4), 0.5).impedance_ohm(FREQUENCIES_HZ)


def _error_of_integral(pore: Pore, voltage_v: float) -> float:
    """Against the midpoint rule on about a thousand widths."""
    ends_nm = sorted({*pore.liquid.diameters_nm, 3.0, 50.0})
    edges_nm = np.unique([np.geomspace(low, high, 350) for low, high in pairwise(ends_nm)])
    admittance = np.zeros(len(FREQUENCIES_HZ), complex)
    for low, high in pairwise(edges_nm):
        width_nm = np.sqrt(low * high)
        area_m2 = 10 * np.ptp(CARBON.volume_below_cm3_g([low, high])) / width_nm
        response = replace(pore, width_nm=width_nm).equilibrium(voltage_v).response()
        admittance += area_m2 * response.admittance_s_m2(FREQUENCIES_HZ)
    impedance = Electrode(CARBON, 10).equilibrium(pore, voltage_v).impedance_ohm(FREQUENCIES_HZ)
    return float(np.abs(impedance * admittance - 1).max())


def _preset_on_the_page() -> list[Result]:
    cell = "cell?v=2&film=0"
    with running_dashboard() as (_, page):
        electrode_s, cell_s = (seconds_to_show(page, address) for address in ("electrode?v=2", cell))
    return [
        Result("The preset electrode on the page, cold", f"{electrode_s:.1f} s", "3 s", electrode_s < 3),
        Result(
            "Its cell in `teabf4-acn` at 2.7 V, without films, cold", f"{cell_s:.1f} s", "6 s", cell_s < 6
        ),
    ]


def measure() -> list[Result]:
    results = _preset_on_the_page()
    scheduler().prepare(["slitpore.app.pages"])
    _run_job(partial(FillingRequest.parse({"pores": "width"}).filling))
    for form, voltage_v in (("incremental", 0.5), ("cumulative", 0.51)):
        view = _view(form, voltage_v)
        took_s = seconds(partial(_run_job, partial(FillingRequest.parse(view).filling)))
        results.append(Result(f"100 {form} rows as a cold job", f"{took_s:.1f} s", "under 10 s", took_s < 10))

    changes = [{"mass": 7}, {"length": 30}, {"length_spread": 0.5}, {"working_frequency": 2}, {"f_min": 0.01}]
    with mock.patch.object(states, "solve", wraps=states.solve) as solve:
        took_s = max(seconds(partial(_redraw, view | change), 3) for change in changes)
    value = f"{1e3 * took_s:.0f} ms, {solve.call_count} states"
    results.append(
        Result("Redraw after a new mass, length or frequency", value, "0 states", not solve.called)
    )

    for form in ("incremental", "cumulative"):
        times_s = [seconds(partial(_read_and_solve, _file(rows, form))) for rows in (100, 1000, 10_000)]
        ratios = [more / fewer for fewer, more in pairwise(times_s)]
        value = " and ".join(f"{ratio:.1f}×" for ratio in ratios)
        results.append(
            Result(f"From 100 to 1000 to 10,000 {form} rows", value, "10× each", max(ratios) <= 10)
        )

    took_s = seconds(partial(_run_job, partial(CellRequest.parse({}).solve)))
    results.append(Result("The default cell as a cold job", f"{took_s:.1f} s"))
    cases = [(EMIM_BF4, 0.5), (EMIM_BF4, -0.5), (EMIM_BF4, 0.02), (EMIM_TFSI, 0.5)]
    error = max(_error_of_integral(Pore(liquid), voltage_v) for liquid, voltage_v in cases)
    results.append(Result("Integral over widths against brute force", f"{error:.3%}", "0.5%", error < 0.005))
    return results

"""A folder of files of one cell, through the Measure page's panels and `slitpore predict`."""

import base64
import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from slitpore.app.cli import main
from slitpore.app.pages.measure import all_fits, analyse, folder, panels
from slitpore.app.runtime.jobs import Report
from slitpore.app.service.opened_curves import thinned_rows

FREQUENCY_HZ = np.logspace(4, -2, 31)


def spectrum_text(capacitance_f):
    s = np.sqrt(2j * np.pi * FREQUENCY_HZ * 3 * capacitance_f)
    rows = zip(FREQUENCY_HZ, 0.5 + 3 / (s * np.tanh(s)), strict=True)
    return "f/Hz,Z',Z''\n" + "".join(f"{f},{z.real},{z.imag}\n" for f, z in rows)


def voltammogram_text(capacitance_f, cycles=3):
    times_s = np.arange(0, 200 * cycles + 0.1, 0.5)
    volts = 1 - np.abs(times_s % 200 / 100 - 1)
    rows = zip(times_s, volts, 1e3 * capacitance_f * np.gradient(volts, times_s), strict=True)
    return "time/s,E/V,I/mA\n" + "".join(f"{t},{v:.6f},{i:.6f}\n" for t, v, i in rows)


def discharge_text():
    """10 F and 0.05 Ω at 2 A, with no column of current."""
    return "time/s,U/V\n0,2.5\n" + "".join(
        f"{t:.2f},{2.4 - 0.2 * t:.5f}\n" for t in np.arange(0.01, 11, 0.01)
    )


def ask(source, view):
    return source.answer(source.request.parse(view))


def after(view, files=None, choices=None, **changes):
    """The view once the browser has taken over what the opening panel made of it."""
    uploads = [
        {
            "name": name,
            "content": "data:," + base64.b64encode(text.encode()).decode(),
            "choices": choices or {},
        }
        for name, text in (files or {}).items()
    ]
    view = view | {"_spectrum_files": uploads} | changes
    return json.loads(json.dumps(view | ask(folder.opening, view).view))


def test_a_folder_is_sorted_by_content_and_gives_one_table():
    view = after(
        {},
        {
            "a.txt": voltammogram_text(0.2),
            "=b.txt": spectrum_text(0.1),
            "c.txt": discharge_text(),
            "d.txt": "x",
        },
    )
    assert view["_refused"].startswith("'d.txt'")
    assert view["_asking"] == "c.txt" and "type the current" in view["_readings"][2]["question"]
    assert (
        "Current 'x'"
        in after(view, {"c.txt": discharge_text()}, {"values": ["x"]})["_readings"][2]["question"]
    )
    view = after(view, {"c.txt": discharge_text()}, {"values": ["2,0"]})
    assert not any(reading["question"] for reading in view["_readings"])

    files = ask(analyse.analysing, view | {"measured_mass": "4"}).files
    table = pd.read_csv(io.StringIO(files["cycles-csv"][1]))
    assert table.file.tolist() == ["a.txt"] * 3 + ["c.txt", "'=b.txt"]
    assert table.capacitance_f.tolist() == pytest.approx([0.2, 0.2, 0.2, 10, 0.1], rel=0.01)
    assert (table.capacitance_f_g_of_one_electrode[0], table.resistance_ohm[3]) == pytest.approx(
        (100, 0.05), rel=0.01
    )
    workbook = pd.read_excel(
        io.BytesIO(base64.b64decode(files["cycles-xlsx"][1].partition(",")[2])), engine="openpyxl"
    )
    assert workbook.capacitance_f.tolist() == pytest.approx(table.capacitance_f.tolist())
    assert [curve["name"] for curve in after(view, _remove="a.txt")["_curves"]] == ["c.txt"]


def test_a_curve_without_a_whole_cycle_says_so():
    one_way = "".join(voltammogram_text(0.2).splitlines(keepends=True)[:150])
    assert "gives no capacitance" in after({}, {"a.txt": one_way})["_readings"][0]["question"]


def test_fifty_files_open_and_no_more():
    view = after({}, {f"{number}.txt": voltammogram_text(0.2, 1) for number in range(51)})
    assert len(view["_curves"]) == 50 and "which is the limit" in view["_refused"]


def test_all_spectra_are_fitted_in_the_order_of_their_names_and_an_export_holds_its_own_alone():
    view = after({"fit_model": "cell"}, {f"day_{day}.txt": spectrum_text(1 / day) for day in (10, 2, 5)})
    answer = all_fits.all_fits.answer(all_fits.all_fits.request.parse(view), Report())
    text = answer.files["fits-csv"][1]
    assert pd.read_csv(io.StringIO(text)).capacitance_f.tolist() == pytest.approx([0.5, 0.2, 0.1], rel=1e-3)
    for _, export in ask(panels.fitting, view).files.values():
        assert "day_10" in export and "day_2" not in export


@pytest.mark.parametrize(
    ("header", "value"), [("<Ewe>/V", 1.2), ("Bias (mV)", 1200), ("Potential (DC) (V)", 1.2)]
)
def test_a_spectrum_keeps_the_voltage_that_it_was_taken_at(header, value):
    first, *rows = spectrum_text(0.1).splitlines()
    text = "\n".join([f"{first},{header}", *(f"{row},{value}" for row in rows)])
    assert after({}, {"a.csv": text})["_spectra"][0]["sweeps"][0]["bias_v"] == pytest.approx(1.2)


def test_thinning_keeps_every_peak():
    signal = np.zeros(100_003)
    signal[[17, 50_001, 100_001]] = 1, -2, 3
    rows = thinned_rows(signal, 500)
    assert len(rows) <= 502 and {0, 17, 50_001, 100_001, 100_002} <= set(rows.tolist())


def test_the_coin_cells_spectrum_predicts_its_voltammogram(test_data):
    files = [
        str(test_data / "cells" / name) for name in ("coin_fresh_spectrum_0.5V.txt", "coin_fresh_5mV_s.txt")
    ]
    result = CliRunner().invoke(main, ["predict", *files], catch_exceptions=False)
    (row,) = pd.read_csv(io.StringIO(result.stdout)).itertuples()
    assert "taken at 0.5 V" in result.stderr
    assert row.predicted_capacitance_f == pytest.approx(0.1422, rel=0.15)

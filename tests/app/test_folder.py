"""A folder of files of one cell, through the Measure page's panels and `slitpore predict`."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from slitpore.app.cli import main
from slitpore.app.figures.study.workbook import workbook_xlsx
from slitpore.app.pages.measure import all_fits, analyse, panels
from slitpore.app.service.study.digest import thinned_rows
from slitpore.app.service.study.study import Study
from tests.app.studies import ask, read, study_of, view_of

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


def test_a_file_that_cannot_be_used_says_what_it_needs():
    assert "no rows" in read("x")["digest"]["question"]
    assert "type the current" in read(discharge_text())["digest"]["question"]
    assert "Current 'x'" in read(discharge_text(), values=["x"])["digest"]["question"]
    assert not read(discharge_text(), values=["2,0"])["digest"]["question"]


def test_a_folder_is_sorted_by_content_and_gives_its_tables():
    files = {
        "=a.txt": voltammogram_text(0.2),
        "=b.txt": spectrum_text(0.1),
        "c.txt": discharge_text(),
        "d.txt": "x",
    }
    study = study_of(files, {"values": ["2,0"]}, mass_mg="4")

    def table(run):
        answer = ask(analyse.analysing, view_of(study) | {"_shown_run": run})
        return pd.read_csv(io.StringIO(answer.files["cycles-csv"][1]))

    swept, discharged = table("f0-1"), table("f2-1")
    assert swept.file.tolist() == ["'=a.txt"] * 3
    assert swept.capacitance_f.tolist() == pytest.approx([0.2] * 3, rel=0.01)
    assert swept.capacitance_f_g_of_one_electrode[0] == pytest.approx(100, rel=0.01)
    assert (discharged.capacitance_f[0], discharged.resistance_ohm[0]) == pytest.approx((10, 0.05), rel=0.01)

    def sheets():
        return pd.read_excel(io.BytesIO(workbook_xlsx(Study.parse(study))), None, engine="openpyxl")

    cycles, spectra = map(sheets().get, ("Cycles", "Spectra"))
    assert cycles.capacitance_f.tolist() == pytest.approx([*swept.capacitance_f, *discharged.capacitance_f])
    assert (spectra.file[0], spectra.capacitance_f[0]) == ("=b.txt", pytest.approx(0.1, rel=0.01))
    study["document"]["samples"][0]["files"][0]["left_out"] = True
    assert sheets()["Cycles"].file.tolist() == table("f0-1").file.tolist() == ["c.txt"]


def test_a_curve_without_a_whole_cycle_says_so():
    one_way = "".join(voltammogram_text(0.2).splitlines(keepends=True)[:150])
    assert "gives no capacitance" in read(one_way)["digest"]["question"]


def test_every_spectrum_is_fitted_in_turn_and_an_export_holds_its_own_alone():
    study = study_of({f"day_{day}.txt": spectrum_text(1 / day) for day in (2, 5, 10)})
    view = view_of(study) | {"fit_model": "cell", "_shown_sweep": "f2-1"}
    text = ask(all_fits.all_fits, view).files["fits-csv"][1]
    assert pd.read_csv(io.StringIO(text)).capacitance_f.tolist() == pytest.approx([0.5, 0.2, 0.1], rel=1e-3)
    for kind in ("csv", "json"):
        export = ask(panels.fitting, view).files[f"fit-{kind}"][1]
        assert "day_10" in export and "day_2" not in export


@pytest.mark.parametrize(
    ("header", "value"), [("<Ewe>/V", 1.2), ("Bias (mV)", 1200), ("Potential (DC) (V)", 1.2)]
)
def test_a_spectrum_keeps_the_voltage_that_it_was_taken_at(header, value):
    first, *rows = spectrum_text(0.1).splitlines()
    text = "\n".join([f"{first},{header}", *(f"{row},{value}" for row in rows)])
    assert read(text)["digest"]["sweeps"][0]["bias_v"] == pytest.approx(1.2)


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

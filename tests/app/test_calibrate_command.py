"""`slitpore calibrate`, `slitpore predict` and a study's `calibrate`, on files of a simulated cell."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from slitpore import CARBON, Pore, electrolyte
from slitpore.app.cli import main
from slitpore.app.service.cell import curves
from slitpore.app.study import open_study
from slitpore.electrode import YP50F, Cell, Electrode, PoreTable, PorousLayer
from slitpore.errors import InputError

MASS_MG, CONTACT_OHM, AREA_CM2, CURRENT_A = 40.0, 0.7, 4.0, 0.05
ONE_WIDTH = ["--width", "1.2", "--volume", "0.75"]
STUDY_PORES = {"pores": "width", "pore_width": 1.2, "pore_volume": 0.75}
FREQUENCY_HZ = np.geomspace(1e4, 1e-2, 31)


def true_model(sizes):
    film = PorousLayer(AREA_CM2, 230, 3.4)
    side = Electrode(sizes, MASS_MG, length_um=3, length_spread=1, slowdown=300, film=film)
    cell = Cell(side, side, contact_ohm=CONTACT_OHM)
    return curves.model(cell, Pore(electrolyte("teabf4-acn"), material=CARBON))


def write(name, header, *columns):
    np.savetxt(name, np.column_stack(columns), "%.8g", ",", header=header, comments="")


def write_spectrum(name, model, bias_v, header="f/Hz,Z'/Ohm,Z''/Ohm,Bias (V)", factor=1):
    z = factor * model.at_rest(bias_v).impedance_ohm(FREQUENCY_HZ)
    columns = FREQUENCY_HZ, z.real, z.imag, np.full(len(z), bias_v)
    write(name, header, *columns[: header.count(",") + 1])


def write_voltammogram(name, model, header="time/s,E/V,I/A", factor=1):
    run = model.cycle(2.0, 0.05, 2)
    times_s = np.linspace(0, run.times_s[-1], 1601)
    volts, amperes = (np.interp(times_s, run.times_s, each) for each in (run.voltage_v, run.current_a))
    write(name, header, times_s, volts, factor * amperes)


@pytest.fixture
def truth(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = true_model(PoreTable([1.2], [0.75]))
    write_spectrum("z.csv", model, 1.5)
    write_voltammogram("cv.csv", model)
    return model


def run(*arguments):
    return CliRunner().invoke(main, ["calibrate", *arguments, *ONE_WIDTH], catch_exceptions=False)


def calibrated(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def value(document, name):
    return document["parameters"][name]["value"]


def test_a_spectrum_gives_the_true_cell_and_predicts_its_voltammogram(truth):
    found = calibrated("--check", "cv.csv", "z.csv")
    assert [(each["file"], each["fitted"]) for each in found["runs"]] == [("z.csv", True), ("cv.csv", False)]
    assert max(each["rms_relative_error"] for each in found["runs"]) < 0.01
    assert value(found, "mass_mg") == pytest.approx(MASS_MG, rel=0.01)
    assert value(found, "series_resistance_ohm") == pytest.approx(CONTACT_OHM, rel=0.01)


def test_the_summary_says_what_was_given_fitted_and_assumed(truth):
    text = run("z.csv", "--check", "cv.csv", "--mass", str(2 * MASS_MG)).stdout
    assert re.search(r"Mass \(mg\) +80.00 +given", text) and re.search(r"Crowding +0 +assumed", text)
    factor, low, high = map(float, re.search(r"Area factor +(\S+) +(\S+) to (\S+) +fitted", text).groups())
    assert (low, factor, high) == pytest.approx([0.5] * 3, rel=0.02)
    assert re.search(r"z.csv +1.50 +fitted", text) and re.search(r"cv.csv +0.00 to 2.00 +predicted", text)


def test_the_bias_serves_only_the_spectra_that_give_none(truth):
    write_spectrum("bare.csv", truth, 2.2, "f/Hz,Z'/Ohm,Z''/Ohm")
    found = calibrated("bare.csv", "--check", "z.csv", "--bias", "2.2")
    assert [each["bias_v"] for each in found["runs"]] == [2.2, 1.5]
    assert value(found, "mass_mg") == pytest.approx(MASS_MG, rel=0.01)


def test_runs_per_area_need_the_area_and_then_give_the_same_cell(truth):
    write_spectrum("z_area.csv", truth, 1.5, "f/Hz,Z' (Ohm cm2),Z'' (Ohm cm2),Bias (V)", AREA_CM2)
    write_voltammogram("cv_area.csv", truth, "time/s,E/V,j (mA/cm2)", 1e3 / AREA_CM2)
    assert "cv_area.csv: It is per cm²: give the electrode's area" in run("z.csv", "cv_area.csv").stderr
    found = calibrated("z_area.csv", "--check", "cv_area.csv", "--area", str(AREA_CM2))
    assert value(found, "mass_mg") == pytest.approx(MASS_MG, rel=0.01)
    assert found["runs"][1]["rms_relative_error"] < 0.01


def test_a_discharge_takes_its_current_and_its_columns_from_the_flags(truth):
    discharge = truth.discharge(2.0, CURRENT_A)
    times_s = np.linspace(0, discharge.times_s[-1], 2000)
    write("d.csv", "a,b", 1e3 * np.interp(times_s, discharge.times_s, discharge.voltage_v), times_s)
    given = ["z.csv", "--check", "d.csv", "--columns-of", "d.csv", "time=b:s,voltage=a:mV"]
    assert "--current" in run(*given).stderr
    predicted = calibrated(*given, "--current", "0,05")["runs"][1]
    assert predicted["rms_relative_error"] < 0.01 and abs(predicted["capacitance_relative_error"]) < 0.01


def test_a_reference_electrode_in_the_header_makes_the_sample_one_electrode(truth):
    times_s = np.linspace(0, 160, 801)
    sweep_v = 0.8 * (1 - np.abs(times_s / 80 - 1))
    write(
        "half.csv", "time/s,E vs Ag/AgCl (V),I/A", times_s, sweep_v - 1, 0.5 * np.gradient(sweep_v, times_s)
    )
    found = calibrated("half.csv")
    assert found["setup"] == "three-electrode" and value(found, "zero_charge_v") == pytest.approx(-0.6)
    electrode_f_mg = 2 * truth.capacitance_f(np.array([0.4]))[0] / MASS_MG
    assert value(found, "mass_mg") == pytest.approx(0.5 / electrode_f_mg, rel=0.15)


@pytest.mark.parametrize("name", ["z.csv", "cv.csv"])
def test_a_measurement_in_two_files_counts_once_and_cannot_check_itself(truth, name):
    pd.read_csv(name).to_csv("export.txt", sep="\t", index=False, float_format="%.6e")
    assert "both fitted" in run(name, "--check", "export.txt").stderr
    assert "both fitted" in run(name, "--check", name).stderr
    write_spectrum("other.csv", truth, 1.49)
    found = calibrated("other.csv", "--check", name, "--check", "export.txt")
    assert [each["file"] for each in found["runs"]] == ["other.csv", name]
    assert "export.txt is not counted" in found["notes"][0]


@pytest.mark.parametrize("stem", ["peis", "constant_current"])
def test_a_binary_file_cannot_be_checked_against_its_own_export(test_data, stem):
    binary, export = (str(test_data / "biologic" / f"{stem}.{kind}") for kind in ("mpr", "mpt"))
    assert "both fitted" in run(binary, "--check", export).stderr


def test_the_spice_model_has_the_capacitance_of_the_true_cell(truth):
    assert run("z.csv", "--mass", "30", "--spice", "cell.lib").exit_code == 0
    table = np.array(re.findall(r"^\* ([\d.]+) ([\d.]+)$", Path("cell.lib").read_text(), re.MULTILINE), float)
    assert table[-1, 0] == 1.5
    assert table[:, 1] == pytest.approx(truth.capacitance_f(table[:, 0]), rel=0.01)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--mass", "heavy"], "Mass 'heavy' is not a number"),
        (["--neg-mass", "3"], "asymmetric"),
        (["--current", "1"], "leave out --current"),
        (["--electrode", "working"], "both electrodes' potentials"),
        (["--columns-of", "x.csv", "time=1"], "not one of the files"),
        (["--cell-voltage", "2"], "needs --spice"),
        (["--spice", "z.csv"], "ends in .lib"),
        (["--check", "missing.csv"], "missing.csv"),
    ],
)
def test_bad_flags_are_named(truth, flags, message):
    result = run("z.csv", *flags)
    assert result.exit_code == 1 and message in result.stderr and not result.stdout


def test_a_study_calibrates_a_sample_with_its_mass_and_holds_out_files_by_name(truth):
    Path("cells/A").mkdir(parents=True)
    for name in ("z.csv", "cv.csv"):
        Path(name).rename(Path("cells/A", name))
    Path("masses.csv").write_text(f"sample,mass_mg\nA,{MASS_MG / 0.8}\n")
    study = open_study("cells", "masses.csv")
    found = study.calibrate("A", ["cv.csv"], **STUDY_PORES)
    assert found.parameters["area_factor"].value == pytest.approx(0.8, rel=0.01)
    assert [(each.run.name, each.fitted) for each in found.runs] == [("z.csv", True), ("cv.csv", False)]
    for arguments, settings, message in (
        (["B"], {}, "No samples are named 'B'"),
        (["A", ["cv.txt"]], {}, "no file or run"),
        (["A"], {"liqiud": "koh-aq"}, "Setting 'liqiud'"),
        (["A", ["z.csv", "cv.csv"]], STUDY_PORES, "no run to fit"),
    ):
        with pytest.raises(InputError, match=message):
            study.calibrate(*arguments, **settings)


def test_predict_keeps_its_columns_and_its_bias_overrides_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = true_model(YP50F)
    write_spectrum("z.csv", model, 1.5)
    write_voltammogram("cv.csv", model)

    def predicted(*flags):
        result = CliRunner().invoke(main, ["predict", "z.csv", "cv.csv", *flags], catch_exceptions=False)
        return pd.read_csv(io.StringIO(result.stdout))

    table = predicted()
    assert ",".join(table) == (
        "file,cycle,measured_capacitance_f,predicted_capacitance_f,relative_error,"
        "measured_resistance_ohm,predicted_resistance_ohm,rms_relative_error"
    )
    assert abs(table.relative_error[0]) < 0.01 and table.rms_relative_error[0] < 0.01
    at_zero_f, at_bias_f = model.capacitance_f(np.array([0, 1.5]))
    assert predicted("--bias", "0").relative_error[0] == pytest.approx(at_bias_f / at_zero_f - 1, abs=0.03)

"""`fit --model cell`, tables of fits, and the made-up spectra in misfits/, which the pore model cannot
describe.
"""

import io
from pathlib import Path

import pandas as pd
import pytest

from slitpore.app.files.spectra import read_spectra
from slitpore.app.service import states
from slitpore.app.service.measure.fitting import FitRequest
from tests.app.test_measured_commands import fitted, run

MISFITS = Path(__file__).with_name("misfits")
LEAKY, CELL = MISFITS / "leaky.csv", ("--model", "cell")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("real_part_droops", {"series_resistance_ohm": 0.002, "capacitance_f": 350}),
        ("leaky", {"series_resistance_ohm": 1, "capacitance_f": 0.1, "leak_resistance_ohm": 200}),
        (
            "lossy_inductance",
            {"series_resistance_ohm": 0.01, "pore_resistance_ohm": 0.005, "inductance_h": 1e-7},
        ),
    ],
)
def test_the_cell_model_describes_leaks_and_lossy_leads(name, expected):
    document, values = fitted(MISFITS / f"{name}.csv", *CELL)
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert "contact_resistance_ohm" not in values
    assert document["rms_relative_error"] < 1e-4


@pytest.mark.parametrize(
    ("name", "cause", "series_ohm"),
    [
        ("real_part_droops", "lossy leads", 0.002),
        ("leaky", "a leak", 1),
        ("lossy_inductance", "lossy leads", 0.01),
    ],
)
def test_the_pore_model_keeps_the_series_resistance_and_says_why_it_is_poor(name, cause, series_ohm):
    document, values = fitted(MISFITS / f"{name}.csv")
    assert values["series_resistance_ohm"] == pytest.approx(series_ohm, rel=0.05)
    for parameter in ("series_resistance_ohm", "length_um"):
        assert document["parameters"][parameter]["status"] == "fitted"
    (warning,) = (note for note in document["notes"] if note.startswith("The fit is poor"))
    assert f"The likely cause is {cause}" in warning
    assert "--model cell" in warning


@pytest.mark.parametrize("model", ["pore", "cell"])
def test_a_capacitance_beyond_the_band_is_called_an_extrapolation(model):
    notes = run("fit", MISFITS / "cpe_walls.csv", "--model", model).stderr
    assert "The capacitance lies beyond the measured band" in notes
    assert "At the lowest frequency, 0.01 Hz, it is 0.134 F." in notes


@pytest.mark.parametrize(
    ("name", "capacitance_f"),
    [
        ("spectra/biologic_supercap_aged_ocv.txt", None),
        ("spectra/biologic_supercap_fresh_1V.txt", 0.131),
        ("cells/coin_fresh_spectrum_0.5V.txt", 0.125),
    ],
)
def test_real_supercapacitors_keep_their_series_resistance(test_data, name, capacitance_f):
    document, values = fitted(test_data / name, *CELL)
    least_ohm = min(document["points"]["z_real_ohm"])
    assert document["rms_relative_error"] < 0.02
    assert capacitance_f is None or values["capacitance_f"] == pytest.approx(capacitance_f, rel=0.03)
    for found in (values, fitted(test_data / name)[1]):
        assert 0.6 < found["series_resistance_ohm"] / least_ohm < 1.1


def test_flags_reach_the_cell_and_its_set_up_holds_no_others():
    flags = ("--no-contact-arc", "--fit-max", 1000, "--fix", "leak_resistance_ohm=200")
    document, values = fitted(LEAKY, *CELL, *flags)
    assert document["setup"] == {
        **{"file": "leaky.csv", "sweep": 1, "flip_sign": False, "fit_model": "cell", "fit_max": 1000},
        **{"contact_arc": False, "fit_spread": True, "fix_leak_resistance_ohm": 200},
    }
    assert document["parameters"]["leak_resistance_ohm"]["status"] == "fixed"
    assert values["capacitance_f"] == pytest.approx(0.1, rel=1e-3)
    assert "de_levie" not in document


def test_a_cell_solves_no_pore_and_its_csv_holds_its_inputs_once(monkeypatch):
    monkeypatch.delattr(states, "state")
    (spectrum,) = read_spectra(LEAKY).sweeps
    text = FitRequest.parse({"fit_model": "cell"}).fit(spectrum, {"file": "leaky.csv"}).as_csv()
    assert text.count("file=leaky.csv") == 1
    assert pd.read_csv(io.StringIO(text)).capacitance_f.tolist() == pytest.approx([0.1] * 29, rel=1e-3)
    assert read_spectra(text.encode()).sweeps[0].impedance.tolist() == spectrum.impedance.tolist()


@pytest.mark.parametrize("model", ["pore", "distribution", "cell"])
def test_the_fields_of_a_page_are_no_inputs_of_a_fit(model):
    class PageRequest(FitRequest):
        opened: str = "every opened file"

    assert PageRequest.parse({"fit_model": model}).setup == FitRequest.parse({"fit_model": model}).setup


def test_several_files_and_sweeps_give_a_row_each(tmp_path):
    header, *rows = (MISFITS / "lossy_inductance.csv").read_text().splitlines()
    (twice := tmp_path / "twice.csv").write_text("\n".join([header, *rows, *rows]))
    table = pd.read_csv(io.StringIO(run("fit", LEAKY, twice, *CELL, "--all-sweeps").stdout))
    assert list(zip(table.file, table.sweep, strict=True)) == [
        ("leaky.csv", 1),
        ("twice.csv", 1),
        ("twice.csv", 2),
    ]
    assert table.capacitance_f.tolist() == pytest.approx([0.1, 100, 100], rel=1e-3)
    assert table.leak_resistance_ohm_error.notna().tolist() == [True, False, False]
    assert "The fit is poor" in pd.read_csv(io.StringIO(run("fit", LEAKY, "--all-sweeps").stdout)).warnings[0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([*CELL, "--width", 2], "--width would change nothing"),
        ([*CELL, "--liquid", "emim-bf4"], "--liquid would change nothing"),
        ([*CELL, "--symmetric-cell"], "--symmetric-cell would change nothing"),
        ([*CELL, "--length", 40], "--length would change nothing"),
        ([*CELL, "--fix", "area_m2=1"], "Parameter 'area_m2' is not known"),
        ([*CELL, "--no-fit-spread", "--fix", "length_spread=1"], "its part of the model is off"),
        (["--fix", "leak_resistance_ohm=1"], "Parameter 'leak_resistance_ohm' is not known"),
        (["--model", "randles"], "Model 'randles' is not known"),
        (["--all-sweeps", "--sweep", 1], "give one of the two"),
        ([LEAKY, "--json"], "--json holds one fit"),
        ([LEAKY, *CELL, "--fit-min", 5e4], "leaky.csv, sweep 1: A fit takes from 8"),
    ],
)
def test_bad_flags_give_one_line(flags, message):
    result = run("fit", LEAKY, *flags)
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (1, "", 1)
    assert message in result.stderr

import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from slitpore.app.cli import main
from slitpore.app.figures.measured import estimate
from slitpore.app.files.spectra import read_spectra
from slitpore.measured.spectra.estimates import Parameter

BARE = ("--no-contact-arc", "--no-fit-spread")


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def fitted(*arguments):
    document = json.loads(run("fit", *arguments, "--json").stdout)
    return document, {name: parameter["value"] for name, parameter in document["parameters"].items()}


@pytest.fixture
def pore_file(tmp_path):
    """The default pore's own spectrum, 40 µm long."""
    path = tmp_path / "=pore.csv"
    path.write_text(run("spectrum", "--length", 40, "--frequencies", "1e3:1e-2:21").stdout)
    return path


def test_read_numbers_the_sweeps_and_reads_its_own_output(tmp_path):
    path = tmp_path / "cell.txt"
    path.write_text("f/kHz;Z'/Ohm;-Z''/Ohm\n0;1;1\n" + "2;1,5;0,25\n1;2;4\n0,5;3;9\n" * 2)
    result = run("read", path)
    assert result.stdout.splitlines()[::4] == ["sweep,frequency_hz,z_real_ohm,z_imag_ohm", "2,2000,1.5,-0.25"]
    assert "1 at zero frequency" in result.stderr
    path.write_text(result.stdout)
    assert run("read", path).stdout == result.stdout
    assert run("read", path, "--flip-sign").stdout == result.stdout.replace("-", "")


def test_read_keeps_units_per_area(pore_file):
    assert run("read", pore_file).stdout.startswith("sweep,frequency_hz,z_real_ohm_m2,z_imag_ohm_m2\n")


def test_a_pores_own_spectrum_gives_back_its_length_and_unit_area(pore_file):
    document, values = fitted(pore_file)
    assert (values["length_um"], values["area_m2"]) == pytest.approx((40, 1), rel=1e-3)
    assert document["rms_relative_error"] < 1e-4
    assert document["kramers_kronig"]["verdict"] == "consistent"
    assert document["setup"].items() >= {"file": "=pore.csv", "width": 1, "dft": "fmsa"}.items()


def test_flags_reach_the_fit(pore_file):
    flags = ("--symmetric-cell", "--fit-max", 100, "--length", 40, "--fix", "inductance_h=0")
    document, values = fitted(pore_file, *BARE, *flags)
    assert values["area_m2"] == pytest.approx(2, rel=1e-3)
    assert [p["status"] for p in document["parameters"].values()].count("fixed") == 2
    assert "contact_exponent" not in values
    assert max(document["points"]["frequency_hz"]) == 100


def test_an_electrodes_spectrum_gives_back_its_slit_area(tmp_path):
    sizes, spectrum = tmp_path / "sizes.csv", tmp_path / "electrode.csv"
    sizes.write_text("Pore width (nm),Incremental pore volume (cm³/g)\n0.8,0.4\n2,0.2\n")
    spectrum.write_text(run("electrode", "--pores", sizes, "--mass", 5, "--length-spread", 0.6).stdout)
    document, values = fitted(spectrum, "--pores", sizes, "--no-contact-arc")
    expected = {"area_m2": 5 * (0.4 / 0.8 + 0.2 / 2), "length_um": 100, "length_spread": 0.6}
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert document["setup"]["pore_file"] == str(sizes)


def test_the_fits_csv_suits_pandas_and_reads_back_in(pore_file):
    text = run("fit", pore_file, *BARE, "--csv").stdout
    table = pd.read_csv(io.StringIO(text))
    np.testing.assert_allclose(table.fit_imag_ohm_m2, table.z_imag_ohm_m2, rtol=1e-4)
    assert table.length_um[0] == pytest.approx(40, rel=1e-3)
    assert "width=1" in table.inputs[0]
    (again,) = read_spectra(text.encode()).sweeps
    assert again.impedance.tolist() == read_spectra(pore_file).sweeps[0].impedance.tolist()


def test_the_summary_gives_units_and_the_caveat(pore_file):
    summary = run("fit", pore_file, *BARE).stdout
    assert "Effective pore length   40.000" in summary
    assert "does not give a pore width" in summary


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--sweep", 2], "Sweep 2 is not allowed"),
        (["--fix", "colour=1"], "Parameter 'colour' is not known"),
        (["--fix", "area_m2"], "write NAME=VALUE"),
        (["--fix", "area_m2=-1"], "Effective area -1 m² is not allowed"),
        (["--no-contact-arc", "--fix", "contact_exponent=1"], "its part of the model is off"),
        (["--fit-min", 5000], "No point lies"),
        (["--width", 0.2], "No ion enters"),
    ],
)
def test_bad_flags_give_one_line(pore_file, flags, message):
    result = run("fit", pore_file, *flags)
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (1, "", 1)
    assert message in result.stderr


@pytest.mark.parametrize("name", ["biologic_supercap_aged_ocv.txt", "biologic_supercap_fresh_1V.txt"])
def test_real_supercapacitors_fit_within_four_per_cent(test_data, name):
    document, _ = fitted(test_data / "spectra" / name)
    points = pd.DataFrame(document["points"])
    measured, fit = (points[f"{part}_real_ohm"] + 1j * points[f"{part}_imag_ohm"] for part in ("z", "fit"))
    assert document["rms_relative_error"] == pytest.approx(np.sqrt(np.mean(abs(fit / measured - 1) ** 2)))
    assert document["rms_relative_error"] < 0.04
    assert not document["distinguishable"]


@pytest.mark.parametrize(
    ("value", "error", "status", "text"),
    [
        (18.619, 1.566, "fitted", "18.6 ± 1.6 s"),
        (1234.5, 260, "fitted", "1230 ± 260 s"),
        (1.947e-7, 3.93e-8, "fitted", "(1.95 ± 0.39)×10⁻⁷ s"),
        (2.8, 2.2, "not determined", "2.8 ± 2.2 s (not determined)"),
        (2.8, 1e9, "not determined", "not determined"),
        (0, None, "at bound", "0 s (at bound)"),
    ],
)
def test_estimates_as_people_read_them(value, error, status, text):
    assert estimate(Parameter("Time", value, error, "s", status)) == text

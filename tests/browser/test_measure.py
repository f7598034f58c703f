import json

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver.support.select import Select

from slitpore.app.files.spectra import read_spectra
from tests.app.files.test_ordinary_files import FAULTS
from tests.app.test_folder import discharge_text

FREQUENCY_HZ = np.logspace(4, -2, 31)


def de_levie(capacitance_f):
    s = np.sqrt(2j * np.pi * FREQUENCY_HZ * 3 * capacitance_f)
    return 0.5 + 3 / (s * np.tanh(s))


def rows(impedance):
    return "".join(f"{f},{z.real},{z.imag}\n" for f, z in zip(FREQUENCY_HZ, impedance, strict=True))


def fitted_capacitance_f(dashboard):
    return json.loads(dashboard.download("#fit-json").read_text())["parameters"]["capacitance_f"]["value"]


def test_from_the_example_to_a_downloaded_fit(dashboard, tmp_path):
    two, flipped, other = (tmp_path / name for name in ("<b>two.csv", "flipped.txt", "voltammogram.csv"))
    two.write_text("f/Hz,Z',Z''\n0,1,0\n" + rows(de_levie(0.1)) + rows(de_levie(0.2)))
    flipped.write_text(rows(de_levie(0.4).conj()))
    other.write_text("E/V,I/mA\n0.1,2\n0.2,3\n")

    dashboard.open("measure?contact_arc=0&fit_spread=0&width=0.4")
    assert "not measurements" in dashboard.text("#samples")

    dashboard.add_to_study(two, other)
    assert "too few rows" in dashboard.text("#reading .question")
    dashboard.press("Cancel")
    Select(dashboard.find_element("[data-key=_shown_sweep] select")).select_by_index(1)
    assert fitted_capacitance_f(dashboard.settle()) == pytest.approx(0.2, rel=1e-3)
    assert "cannot tell the pore model from de Levie's" in dashboard.text("#parameters")
    assert not dashboard.js("return document.querySelector('#study b, #screen b')")

    for button in ("#fit-csv", *(f"[data-graph={graph}][data-format=csv]" for graph in ("nyquist", "bode"))):
        again = read_spectra(dashboard.download(button)).sweeps[0]
        np.testing.assert_allclose(again.impedance, de_levie(0.2), rtol=1e-5)

    dashboard.add_to_study(flipped).press("Remove <b>two.csv")
    assert "Check the sign of Z″" in dashboard.message
    dashboard.press("flipped.txt")
    dashboard.driver.find_element("xpath", "//label[contains(., 'Reverse the sign')]").click()
    assert fitted_capacitance_f(dashboard.press("Apply")) == pytest.approx(0.4, rel=1e-3)

    dashboard.type("fit_min", "1e6")
    assert "No point lies" in dashboard.message
    assert not dashboard.find_element("#fit-json").is_displayed()
    dashboard.type("fit_min", "1")
    assert min(dashboard.traces("residuals")[0]["x"]) == 1

    dashboard.press("Paste").retype("dialog textarea", "f,Re,Im\n" + rows(de_levie(0.05))[:400])
    dashboard.press("Add").wait(lambda: "Pasted table 1" in dashboard.text("#samples"))


def test_a_discharge_without_a_current_asks_for_it(dashboard, tmp_path):
    (path := tmp_path / "cc.txt").write_text(discharge_text())
    dashboard.open("measure?v=2&tab=analyse").add_to_study(path).retype("#reading li input", "2")
    dashboard.press("Apply").wait(lambda: "GCD" in dashboard.text("#samples"))
    names = [trace["name"] for trace in dashboard.settle().traces("curve-cycle")]
    assert names[1:] == ["Window for C", "Line for the ESR"]
    assert dashboard.download("#study-workbook").read_bytes().startswith(b"PK")


def test_a_table_without_a_header_is_put_right_in_the_dialog(dashboard):
    dashboard.open("measure?v=2&tab=analyse&measured_mass=2")
    dashboard.add_to_study(FAULTS / "no-header.csv")
    assert "which column is which" in dashboard.text("#reading .question")
    assert "0.02" in dashboard.text("#reading tbody")
    for number, quantity in enumerate(["Voltage", "Current"], 1):
        dashboard.select(f"[aria-label='Quantity of column {number}']", quantity)
    dashboard.press("Apply").retype("#reading li input", "20")
    dashboard.press("Apply").wait(lambda: "CV" in dashboard.text("#samples"))
    dashboard.select("#samples [name=setup]", "Three-electrode")
    table = pd.read_csv(dashboard.settle().download("#cycles-csv"))
    assert table.capacitance_f_g_of_one_electrode.tolist() == pytest.approx([100, 100], rel=1e-3)

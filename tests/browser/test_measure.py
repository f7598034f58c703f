import json

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver.support.select import Select

from slitpore.app.files.spectra import read_spectra
from tests.app.files.test_ordinary_files import FAULTS
from tests.app.test_folder import discharge_text, spectrum_text, voltammogram_text

FREQUENCY_HZ = np.logspace(4, -2, 31)


def de_levie(capacitance_f):
    s = np.sqrt(2j * np.pi * FREQUENCY_HZ * 3 * capacitance_f)
    return 0.5 + 3 / (s * np.tanh(s))


def rows(impedance):
    return "".join(f"{f},{z.real},{z.imag}\n" for f, z in zip(FREQUENCY_HZ, impedance, strict=True))


def press(dashboard, file, label):
    path = f"//li[contains(., '{file}')]//button[.='{label}']"
    dashboard.driver.find_element("xpath", path).click()
    return dashboard.settle()


def upload(dashboard, *paths):
    dashboard.js("document.querySelector('#_spectrum_files-input input').value = ''")  # or the driver appends
    dashboard.upload("_spectrum_files", *paths)
    dashboard.wait(lambda: paths[0].name in dashboard.text("#opened-spectra"))
    return dashboard.settle()


def fitted_capacitance_f(dashboard):
    return json.loads(dashboard.download("#fit-json").read_text())["parameters"]["capacitance_f"]["value"]


def test_from_the_example_to_a_downloaded_fit(dashboard, tmp_path):
    two, flipped, other = (tmp_path / name for name in ("<b>two.csv", "flipped.txt", "voltammogram.csv"))
    two.write_text("f/Hz,Z',Z''\n0,1,0\n" + rows(de_levie(0.1)) + rows(de_levie(0.2)))
    flipped.write_text(rows(de_levie(0.4).conj()))
    other.write_text("E/V,I/mA\n0.1,2\n0.2,3\n")

    dashboard.open("measure?contact_arc=0&fit_spread=0&width=0.4")
    assert "Not a measurement" in dashboard.text("#opened-spectra")

    upload(dashboard, two, other)
    assert "too few rows" in dashboard.text("#reading .question")
    dashboard.click("#reading footer [type=button]")
    assert "Dropped 1 row" in dashboard.text("#opened-spectra")
    press(dashboard, "two.csv", "2")
    assert fitted_capacitance_f(dashboard) == pytest.approx(0.2, rel=1e-3)
    assert "cannot tell the pore model from de Levie's" in dashboard.text("#parameters")

    for button in ("#fit-csv", *(f"[data-graph={graph}][data-format=csv]" for graph in ("nyquist", "bode"))):
        again = read_spectra(dashboard.download(button)).sweeps[0]
        np.testing.assert_allclose(again.impedance, de_levie(0.2), rtol=1e-5)

    upload(dashboard, flipped)
    assert "Check the sign of Z″" in dashboard.message
    assert "no header" in dashboard.text("#opened-spectra")
    press(dashboard, "flipped.txt", "Flip Z″")
    assert fitted_capacitance_f(dashboard) == pytest.approx(0.4, rel=1e-3)
    names = [trace["name"] for trace in dashboard.traces("nyquist")]
    assert names == ["flipped.txt", "&lt;b&gt;two.csv, sweep 2", "Pore model", "De Levie"]

    dashboard.type("fit_min", "1e6")
    assert "No point lies" in dashboard.message
    assert not dashboard.find_element("#fit-json").is_displayed()
    dashboard.type("fit_min", "1")
    assert min(dashboard.traces("residuals")[0]["x"]) == 1

    press(dashboard, "flipped.txt", "Remove")
    dashboard.retype("#_pasted-input", "f,Re,Im\n" + rows(de_levie(0.05))[:400])
    dashboard.click("#add-pasted").wait(lambda: "Pasted table 1" in dashboard.text("#opened-spectra"))
    assert "flipped.txt" not in dashboard.settle().text("#opened-spectra")
    dashboard.driver.refresh()
    assert "Pasted table 1" in dashboard.settle().text("#opened-spectra")


def test_from_a_folder_to_a_prediction_and_on_to_the_cell_page(dashboard, tmp_path):
    texts = {"eis.txt": spectrum_text(0.2), "cv.txt": voltammogram_text(0.22), "cc.txt": discharge_text()}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    dashboard.open("measure?v=2&dft=dca-pb&pores=width")
    upload(dashboard, *(tmp_path / name for name in texts))
    assert "Cell model" in dashboard.text("#parameters") and dashboard.text("#residuals-file") == "eis.txt"
    dashboard.retype("#reading li input", "2")
    dashboard.click("#reading .primary").wait(lambda: "Constant current" in dashboard.text("#opened-spectra"))
    press(dashboard, "cc.txt", "Show")
    assert [trace["name"] for trace in dashboard.traces("curve-cycle")][1:] == [
        "Window for C",
        "Line for the ESR",
    ]
    assert dashboard.download("#cycles-xlsx").read_bytes().startswith(b"PK")

    press(dashboard, "cc.txt", "Remove").click("[data-tab=predict]")
    measured, predicted = (max(trace["y"]) for trace in dashboard.traces("prediction"))
    assert predicted == pytest.approx(measured, rel=0.15)
    dashboard.click("#open-fitted-cell").type("cell_voltage", "0")
    assert float(dashboard.text("#cell-farads")) == pytest.approx(0.2, rel=0.01)


def test_a_table_without_a_header_is_put_right_in_the_dialog(dashboard):
    dashboard.open("measure?v=2&tab=analyse&measured_mass=2&measured_setup=three-electrode")
    upload(dashboard, FAULTS / "no-header.csv")
    assert "which column is which" in dashboard.text("#reading .question")
    assert "0.02" in dashboard.text("#reading tbody")
    for number, quantity in enumerate(["Voltage", "Current"], 1):
        Select(dashboard.find_element(f"[aria-label='Quantity of column {number}']")).select_by_visible_text(
            quantity
        )
    dashboard.click("#reading .primary")
    dashboard.retype("#reading li input", "20")
    dashboard.click("#reading .primary").wait(lambda: "Voltammetry" in dashboard.text("#opened-spectra"))
    table = pd.read_csv(dashboard.settle().download("#cycles-csv"))
    assert table.capacitance_f_g_of_one_electrode.tolist() == pytest.approx([100, 100], rel=1e-3)

import json
import zlib
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys

from slitpore import EMIM_BF4, EMIM_TFSI, Pore
from slitpore.app.files.export import VERSION
from slitpore.app.files.liquid import read_liquid

RANGE = "return document.querySelector(`#${arguments[0]} .js-plotly-plot`)._fullLayout.xaxis.range"


def address(dashboard, key):
    return parse_qs(urlsplit(dashboard.driver.current_url).query).get(key, [None])[0]


def field(owner, key):
    return f"""input[id='{{"editor":"{owner}","field":"{key}"}}']"""


def png_chunks(data):
    chunks, start = {}, 8
    while start < len(data):
        end = start + 8 + int.from_bytes(data[start : start + 4])
        assert zlib.crc32(data[start + 4 : end]) == int.from_bytes(data[end : end + 4])
        chunks[data[start + 4 : start + 8]] = data[start + 8 : end]
        start = end + 4
    return chunks


def assert_shows(dashboard, pore, voltage_v, length_um=100):
    state = pore.equilibrium(voltage_v)
    nyquist = dashboard.traces("nyquist")[0]
    impedance = state.response(length_um).impedance_ohm_m2(np.ravel(nyquist["customdata"]))
    np.testing.assert_allclose(np.array(nyquist["x"]) - 1j * np.array(nyquist["y"]), impedance, rtol=1e-5)
    np.testing.assert_allclose(dashboard.traces("bode")[0]["y"], np.abs(impedance), rtol=1e-5)
    anion = dashboard.traces("profiles")[1]
    np.testing.assert_allclose(anion["y"][1:-1], state.density_nm3(anion["x"][1:-1])[1], rtol=1e-3)
    assert float(dashboard.text("#charge").replace("−", "-")) == pytest.approx(state.charge_c_m2, rel=5e-3)


def test_the_default_view_fits_a_laptop_and_shows_the_reference_values(dashboard):
    dashboard.open()
    assert dashboard.driver.current_url.endswith("/?v=2&dft=fmsa&width=1&voltage=0.5")
    assert [dashboard.text(f"#{name}") for name in ("charge", "ions", "tau-high", "tau-low")] == [
        "1.79",
        "2.74 / 13.9",
        "4.03",
        "7.20",
    ]
    fast, slow = (trace for trace in dashboard.traces("tau-width"))
    assert fast["y"][fast["x"].index(1)] == pytest.approx(4.03459, rel=1e-3)
    assert slow["y"][slow["x"].index(0.4)] == pytest.approx(2.707, rel=1e-3)
    assert (
        dashboard.js("const m = document.querySelector('main'); return m.scrollHeight - m.clientHeight") == 0
    )
    loaded = dashboard.js("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded and all(name.startswith(dashboard.base_url) for name in loaded)


def test_the_plots_follow_sliders_fields_and_clicks_and_back_undoes_them(dashboard):
    dashboard.open("?dft=hs-pb")
    drag = ActionChains(dashboard.driver, duration=20).click_and_hold(
        dashboard.find_element("#width [role=slider]")
    )
    for _ in range(8):
        drag.move_by_offset(6, 0)
    drag.perform()
    dashboard.wait(lambda: dashboard.text("#charge") != "0.691")  # before the button is released
    ActionChains(dashboard.driver).release().perform()
    width_nm = float(dashboard.settle().view("width"))
    assert 1.5 < width_nm < 2
    assert_shows(dashboard, Pore(EMIM_BF4, "hs-pb", width_nm), 0.5)

    dashboard.find_element("#voltage [role=slider]").send_keys(Keys.LEFT)
    dashboard.wait(lambda: address(dashboard, "voltage") == "0.49")
    dashboard.choose("liquid", EMIM_TFSI.name).type("length", "20,5")
    assert_shows(dashboard, Pore(EMIM_TFSI, "hs-pb", width_nm), 0.49, 20.5)

    dashboard.click_point("tau-width", 3)
    dashboard.wait(lambda: address(dashboard, "width") == "3")
    assert dashboard.settle().find_element("#width-input").get_attribute("value") == "3"
    marker = "return document.querySelector('#tau-width .js-plotly-plot').layout.shapes.at(-1).x0"
    dashboard.wait(lambda: dashboard.js(marker) == 3)
    dashboard.driver.refresh()
    assert_shows(dashboard.settle(), Pore(EMIM_TFSI, "hs-pb", 3), 0.49, 20.5)
    dashboard.driver.back()
    dashboard.wait(lambda: dashboard.view("width") != "3")
    assert_shows(dashboard.settle(), Pore(EMIM_TFSI, "hs-pb", width_nm), 0.49, 20.5)


def test_a_field_reports_after_a_pause_in_typing_and_again_after_the_view_has_replaced_its_value(dashboard):
    box = dashboard.open("?dft=dca-pb&tab=spectrum").find_element("#length-input")
    for _ in range(2):
        dashboard.retype("#length-input", "20")
        dashboard.wait(lambda: dashboard.view("length") == "20")
        assert dashboard.driver.switch_to.active_element == box
        dashboard.js("slitpore.set({length: '50'})")
        dashboard.wait(lambda: box.get_attribute("value") == "50")


def test_zoom_and_hidden_traces_survive_an_update(dashboard):
    dashboard.open("?dft=dca-pb&warburg=1")
    zooms = {}
    for graph in ("profiles", "nyquist", "tau-width"):
        whole = dashboard.js(RANGE, graph)
        area = dashboard.find_element(f"#{graph} .nsewdrag")
        box = ActionChains(dashboard.driver, duration=20).move_to_element_with_offset(area, -40, -30)
        box.click_and_hold().move_by_offset(30, 30).move_by_offset(30, 30).release().perform()
        dashboard.wait(lambda graph=graph, whole=whole: dashboard.js(RANGE, graph) != whole)
        zooms[graph] = dashboard.js(RANGE, graph)
    dashboard.find_elements("#bode .legendtoggle")[1].click()
    dashboard.wait(lambda: dashboard.traces("bode")[2].get("visible") == "legendonly")

    dashboard.type("width", "1.3").type("voltage", "0.3")
    for graph, zoom in zooms.items():
        assert dashboard.js(RANGE, graph) == pytest.approx(zoom, rel=0.05, abs=0.02), graph
    assert dashboard.traces("bode")[2]["visible"] == "legendonly"


def test_bad_input_is_named_and_the_other_entries_stay(dashboard):
    dashboard.open("?width=wide&dft=magic&voltage=0.2")
    assert "Width 'wide' is not a number: give a number from 0.1 to 50 nm." in dashboard.message
    assert "DFT 'magic' is not known: choose from dca-pb" in dashboard.message
    dashboard.type("width", "2").choose("dft", "DCA-PB")
    assert_shows(dashboard, Pore(EMIM_BF4, "dca-pb", 2), 0.2)

    dashboard.type("voltage", "5")
    assert dashboard.message == "Voltage 5 V is not allowed: give a number from -2 to 2 V."
    assert len(dashboard.find_elements(".card[data-state=stale]")) == 5
    assert dashboard.find_element("#voltage-input").get_attribute("aria-invalid") == "true"
    dashboard.type("voltage", "0.2").type("width", "0.25")
    assert "The pore is empty" in dashboard.message
    assert dashboard.traces("nyquist") == []
    assert len(dashboard.find_elements(".card[data-state=current]")) == 5


def test_own_liquid_and_pins_survive_a_saved_setup(dashboard, tmp_path):
    name = "<b>Salt</b> ½, =50%"
    dashboard.open("?dft=dca-pb").click("#pin").click("#edit-liquid")
    dashboard.retype(field("liquid", "name"), name)
    dashboard.retype(field(1, "amount"), "1,2")
    dashboard.click("#editor-use").wait(lambda: "The bulk is charged" in dashboard.text("#editor-message"))
    dashboard.retype(field(1, "valence"), "-2")
    dashboard.click("#editor-add").wait_for_element(field(2, "name"))
    dashboard.find_elements("#editor-unit label")[1].click()
    dashboard.wait(
        lambda: dashboard.find_element(field(0, "amount")).get_attribute("value").startswith("3.985")
    )
    liquid = read_liquid(dashboard.download("#editor-save").read_bytes())
    assert liquid.name == name
    assert liquid.valences.tolist() == [1, -2, 0]
    assert liquid.densities_nm3 == pytest.approx([2.4, 1.2, 1], rel=1e-6)
    dashboard.click("#editor-use").wait(lambda: dashboard.view("liquid").startswith("own1."))
    dashboard.wait(lambda: not dashboard.js("return document.querySelector('[role=dialog]')"))
    assert_shows(dashboard.settle(), Pore(liquid, "dca-pb"), 0.5)
    assert dashboard.find_element("#liquid-input").get_attribute("value") == name
    assert dashboard.text("#nyquist .legendtext") == name

    dashboard.click("#pin").type("width", "2")
    before = dashboard.traces("nyquist")
    assert len(before) == 3
    saved = tmp_path / "setup.json"
    saved.write_bytes(dashboard.download("#save-setup").read_bytes())
    assert json.loads(saved.read_bytes())["version"] == 1
    dashboard.click("[data-tab=spectrum]").type("width", "3").upload("_setup", saved)
    dashboard.wait(lambda: dashboard.view("width") == "2")
    assert dashboard.settle().traces("nyquist") == before
    assert len(dashboard.click("[aria-label='Remove pin 1']").traces("nyquist")) == 2

    (tmp_path / "cut.json").write_text("{")
    dashboard.upload("_setup", tmp_path / "cut.json")
    dashboard.wait(lambda: "'cut.json': The file is not valid JSON" in dashboard.message)
    assert "JSON" not in dashboard.type("width", "1.5").message


def test_downloads_hold_the_plotted_numbers_and_name_their_inputs(dashboard):
    dashboard.open("?dft=dca-pb&width=2")
    response = Pore(EMIM_BF4, "dca-pb", 2).equilibrium(0.5).response()
    table = pd.read_csv(dashboard.download("#bode-card [data-format=csv]"))
    impedance = response.impedance_ohm_m2(table["Frequency (Hz)"])
    np.testing.assert_allclose(table["|Z| (Ω m²)"], np.abs(impedance), rtol=1e-5)
    np.testing.assert_allclose(table["−Phase (°)"], -np.angle(impedance, deg=True), rtol=1e-5)
    assert table["slitpore_version"][0] == VERSION and "width=2" in table["inputs"][0]

    frequency_hz, real, imaginary = np.genfromtxt(dashboard.download("#spectrum-file"), delimiter=",").T
    np.testing.assert_allclose(real + 1j * imaginary, response.impedance_ohm_m2(frequency_hz), rtol=1e-8)
    svg = dashboard.download("#profiles-card [data-format=svg]").read_text()
    assert f"slitpore {VERSION}" in svg and "Density" in svg
    image = ElementTree.fromstring(svg)
    assert image.get("width") == "178mm" and "width=2" in image[0].text and svg.count("width=2") == 1

    dashboard.click("#figure-settings summary").choose("_figure_columns", "One column")
    dashboard.choose("_figure_footer", "Print the inputs below").click("#figure-settings summary")
    assert dashboard.download("#profiles-card [data-format=svg]").read_text().count("width=2") == 2
    chunks = png_chunks(dashboard.download("#nyquist-card [data-format=png]").read_bytes())
    pixels, per_metre = (int.from_bytes(chunks[name][:4]) for name in (b"IHDR", b"pHYs"))
    assert 1e3 * pixels / per_metre == pytest.approx(85, abs=0.2) and b"dft=dca-pb" in chunks[b"iTXt"]


def test_a_nyquist_plot_narrows_to_a_smaller_spectrum(dashboard):
    ranges = """
        const plot = slitpore.plots.get("nyquist");
        const layouts = [plot.figure.layout, plot.graph._fullLayout];
        return layouts.map(({xaxis, yaxis}) => [xaxis.range, yaxis.range])"""
    dashboard.open("?dft=dca-pb").type("length", "20")
    asked, drawn = dashboard.js(ranges)
    np.testing.assert_allclose(drawn, asked, rtol=1e-3)


def test_the_other_tabs_compare_dfts_and_find_the_potential_of_zero_charge(dashboard):
    dashboard.open("?tab=spectrum").choose("compare", "All four DFTs")
    low_frequency = {trace["name"]: trace["y"][0] for trace in dashboard.traces("c-diff")}
    assert low_frequency == pytest.approx(
        {"DCA-PB": 1.521, "HS-PB": 1.469, "BFD": 2.689, "fMSA": 2.614}, rel=3e-3
    )

    dashboard.choose("compare", "All four DFTs").choose("dft", "HS-PB").click("[data-tab=voltage]")
    charge, zero = dashboard.traces("charge-voltage")
    assert charge["y"][charge["x"].index(0.5)] == pytest.approx(0.691084, rel=1e-3)
    assert np.interp(zero["x"][0], charge["x"], charge["y"]) == pytest.approx(0, abs=2e-3)


def test_a_lost_connection_is_said_and_mends_itself(dashboard):
    dashboard.open("?dft=dca-pb")
    dashboard.driver.set_network_conditions(offline=True, latency=0, throughput=-1)
    try:
        dashboard.type("width", "2")
        assert "The server does not answer" in dashboard.message
    finally:
        dashboard.driver.delete_network_conditions()
    dashboard.wait(lambda: "server" not in dashboard.message)
    assert_shows(dashboard.settle(), Pore(EMIM_BF4, "dca-pb", 2), 0.5)
    dashboard.get_logs()  # the failed requests

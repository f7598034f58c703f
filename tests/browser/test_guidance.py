"""The navigation, the welcome line, Help and the QR code."""

import io
from importlib.metadata import version
from urllib.parse import unquote

import segno

from tests.browser.dashboard import PHONE, PROJECTOR
from tests.browser.test_every_screen import violations

OFFLINE = {"offline": True, "latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}


def is_welcomed(dashboard):
    return dashboard.find_element("#welcome").is_displayed()


def test_only_a_first_visit_to_the_front_page_is_welcomed(dashboard):
    assert not is_welcomed(dashboard.open("?v=2&dft=dca-pb"))
    assert is_welcomed(dashboard.open(""))
    assert dashboard.find_element("#welcome").size["height"] < 45
    ways = [link.text for link in dashboard.find_elements("#welcome a")]
    assert ways == ["Explore a pore", "Try my carbon", "Analyse my data", "Teach"]
    assert not is_welcomed(dashboard.click("#welcome-close"))
    assert not is_welcomed(dashboard.open(""))


def test_try_my_carbon_shows_an_example_and_takes_a_file_at_once(dashboard, tmp_path):
    (report := tmp_path / "mine.csv").write_text("Width (nm),Incremental volume (cm3/g)\n0.8,0.3\n1.2,0.2\n")
    dashboard.open("").choose("dft", "DCA-PB").click("#welcome a:nth-child(2)")
    assert dashboard.driver.title.startswith("Electrode") and not is_welcomed(dashboard)
    assert float(dashboard.text("#electrode-farads")) > 0
    assert dashboard.find_element("#carbon .drop").location["y"] < 200
    dashboard.upload("_pores_files", report)
    dashboard.wait(lambda: "mine.csv" in dashboard.text("#electrode-in-force"))


def test_measure_opens_on_its_summary_from_any_other_page(dashboard):
    dashboard.open("?v=2&dft=dca-pb&fit_model=pore")
    for _ in range(2):
        assert dashboard.click("[data-page=measure]").driver.title.startswith("Measure: Summary")
        assert dashboard.text("#also-changed") == ""
        assert "measure_tab" not in dashboard.click("[data-page='']").driver.current_url


def test_help_needs_no_network(dashboard):
    dashboard.open("?v=2&dft=dca-pb")
    assert dashboard.find_element(".pages").text.split("\n")[:2] == ["One pore", "Explore"]
    dashboard.resize(PHONE)
    assert dashboard.find_element(".top").size["height"] < 80
    dashboard.driver.execute_cdp_cmd("Network.enable", {})
    dashboard.driver.execute_cdp_cmd("Network.emulateNetworkConditions", OFFLINE)
    try:
        text = dashboard.click("#open-help").text("#help-dialog")
    finally:
        dashboard.driver.execute_cdp_cmd("Network.emulateNetworkConditions", OFFLINE | {"offline": False})
        dashboard.driver.execute_cdp_cmd("Network.disable", {})
    for part in ("one slit pore", "DCA-PB", "HS-PB", "BFD", "fMSA", "τ∞", version("slitpore"), "ac89b5"):
        assert part in text
    assert violations(dashboard) == []


def test_present_offers_a_code_of_the_view_without_present(dashboard):
    dashboard.resize(PROJECTOR)
    assert not dashboard.open("?v=2&dft=dca-pb&width=2").find_element("#show-qr-code").is_displayed()
    address = dashboard.driver.current_url
    dashboard.choose("present", "Present").click("#show-qr-code")
    shown = unquote(dashboard.wait_for_element("#qr-code img").get_attribute("src"))
    expected = io.BytesIO()
    segno.make_qr(address, mode="byte").save(expected, kind="svg", light="white", omitsize=True)
    assert shown.endswith(expected.getvalue().decode())
    assert "this computer alone" in dashboard.text("#qr-code")

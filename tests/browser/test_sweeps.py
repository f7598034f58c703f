import csv

import pytest

from slitpore import EMIM_TFSI, Pore
from slitpore.app.pages.shell.citation import PAPER_URL


def test_curves_follow_the_controls_and_a_refusal_marks_them_out_of_date(dashboard):
    dashboard.open("sweeps?dft=dca-pb&voltages=0.5&width_min=0.6&width_max=0.8")
    dashboard.choose("also_dfts", "HS-PB")
    dashboard.wait(
        lambda: [trace["name"] for trace in dashboard.traces("sweep-curves")] == ["DCA-PB", "HS-PB"]
    )
    dashboard.type("voltages", "0:1:5000")
    dashboard.wait(lambda: "one job may take 20,000" in dashboard.message)
    assert dashboard.find_element("#sweep-curves-card").get_attribute("data-state") == "stale"


def test_the_map_exports_true_values_and_a_click_opens_its_pore_in_explore(dashboard):
    case = "liquid=emim-tfsi&dft=dca-pb&length=10"
    dashboard.open(f"sweeps?tab=map&{case}&map_voltages=-0.2,0,0.2&width_min=0.6&width_max=0.8")
    with dashboard.download("#sweep-map-card [data-format=csv]").open(encoding="utf-8-sig") as file:
        rows = {(row["Pore width (nm)"], row["Voltage (V)"]): row["τ∞ (s)"] for row in csv.DictReader(file)}
    tau_s = Pore(EMIM_TFSI, "dca-pb", 0.7).equilibrium(0.2).response(10).high.tau_s
    assert float(rows["0.7", "0.2"]) == pytest.approx(tau_s)
    dashboard.click_point("sweep-map", 0.703, 0.18)
    dashboard.wait(lambda: dashboard.driver.title.startswith("Explore"))
    view = [dashboard.settle().view(key) for key in ("liquid", "dft", "width", "voltage")]
    assert view == ["emim-tfsi", "dca-pb", "0.7", "0.2"]
    assert float(dashboard.text("#tau-high")) == pytest.approx(tau_s, rel=0.01)


def test_a_figure_of_the_paper_leads_to_its_case(dashboard):
    dashboard.open("paper?tab=6&length=5")
    assert len(dashboard.traces("figure-6-d")) == 8
    assert dashboard.text("#tabs [aria-current]") == "Fig. 6: Densities"
    assert dashboard.find_element("#sidebar .paper-link").get_attribute("href") == PAPER_URL
    for kind in ("svg", "png", "csv"):
        saved = dashboard.download(f"[data-graph=figure-6-c][data-format={kind}]").read_bytes()
        for given in ("liquid=[EMIm][TFSI]", "dft=bfd ", "width_nm=1,2,3,4 voltage_v=0.5", "material=metal"):
            assert given.encode() in saved, kind
    dashboard.find_element("#figure-6-job a.button").click()
    dashboard.wait(lambda: dashboard.driver.title.startswith("Explore"))
    assert [dashboard.view(key) for key in ("liquid", "width", "length")] == ["emim-tfsi", "2", "100"]

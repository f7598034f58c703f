import pytest

from tests.app.test_released import RELEASED


def press(dashboard, label):
    dashboard.driver.find_element("xpath", f"//button[normalize-space()='{label}']").click()
    return dashboard.settle()


def test_a_fresh_visit_shows_a_coin_cell_that_can_be_pinned_changed_and_exported(dashboard):
    dashboard.open("cell")
    assert dashboard.text("#cell-integral") == "96.3"
    assert "limited by the contacts" in dashboard.text("#cell-limit")
    dashboard.click("#pin-cell").type("thickness", "400")
    assert "limited by the liquid in the film's gaps" in dashboard.text("#cell-limit")
    assert [trace["name"] for trace in dashboard.traces("cell-nyquist")] == ["400 µm", "100 µm"]
    dashboard.driver.refresh()
    assert len(dashboard.settle().traces("cell-nyquist")) == 2
    assert press(dashboard, "Organic").view("thickness") == "100"
    dashboard.click("[data-tab=circuit]")
    assert ".subckt slitpore_ladder" in dashboard.download("#spice-file").read_text()


def test_a_link_to_the_former_cell_tab_keeps_its_results(dashboard):
    dashboard.open(
        "electrode?tab=cell&pores=width&pore_width=0.7&pore_volume=0.7&mass=8&neg_mass=12&separator=0.5&neg_pores=width&neg_pore_width=1.1"
    )
    assert dashboard.driver.title.startswith("Cell")
    released = RELEASED[next(command for command in RELEASED if "--negative-width" in command)]
    shown = [float(dashboard.text(f"#cell-{name}")) for name in ("farads", "energy", "relaxation")]
    assert shown == pytest.approx(
        [released[key] for key in ("capacitance_f", "energy_j", "relaxation_time_s")], rel=5e-3
    )
    dashboard.click("[data-tab=ragone]")
    assert "Runs in time need carbon walls" in dashboard.message

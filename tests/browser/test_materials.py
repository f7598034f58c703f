import json

import pytest

from slitpore import EMIM_BF4, Pore, WallMaterial

SHOWN_WALLS = "return document.querySelector('#material-input input:checked').value"


def test_each_page_has_its_walls_until_the_user_chooses(dashboard):
    dashboard.open("?v=2&dft=dca-pb")
    assert dashboard.js(SHOWN_WALLS) == "metal"
    dashboard.click("[data-page=electrode]")
    assert (dashboard.js(SHOWN_WALLS), dashboard.view("pores")) == ("carbon", "yp-50f")
    assert 90 < float(dashboard.text("#electrode-specific")) < 130
    dashboard.choose("material", "Metal").driver.refresh()
    assert "Real carbon holds" in dashboard.settle().text("#electrode-caveat")
    dashboard.click("#electrode-caveat button").click("[data-page='']")
    assert (dashboard.js(SHOWN_WALLS), dashboard.text("#charge")) == ("carbon", "0.0639")

    dashboard.choose("material", "Own").retype("#material-0-input", "0,3")
    dashboard.wait(lambda: dashboard.view("material") == "0,3;0.1;0.235")
    state = Pore(EMIM_BF4, "dca-pb", material=WallMaterial(0.3, 0.1, 0.235)).equilibrium(0.5)
    assert float(dashboard.settle().text("#charge")) == pytest.approx(state.charge_c_m2, rel=2e-3)
    dashboard.choose("liquid", "[BMIm][PF₆]").type("temperature", "333.15")
    assert "4.71 mol/L · 6.72 mS/cm" in dashboard.text("#liquid-facts")


def test_links_and_setups_of_version_1_keep_their_numbers(dashboard, tmp_path):
    dashboard.open("electrode?dft=dca-pb")
    assert dashboard.text("#electrode-specific") == "1070"
    assert "v=2" in dashboard.driver.current_url
    dashboard.driver.refresh()
    assert dashboard.settle().text("#electrode-specific") == "1070"

    (setup := tmp_path / "setup.json").write_text(json.dumps({"page": "measure", "view": {}}))
    dashboard.open("?v=2&dft=dca-pb").upload("_setup", setup)
    dashboard.wait(lambda: dashboard.driver.title.startswith("Measure"))
    assert dashboard.view("material") == "metal"

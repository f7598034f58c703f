"""The editor for one's own liquid."""

import pytest

from slitpore.app.files.liquid import liquid_from_link


def field(owner, key):
    return f"""input[id='{{"editor":"{owner}","field":"{key}"}}']"""


def test_literature_sizes_and_a_conductivity_make_a_liquid(dashboard):
    dashboard.open("?liquid=emim-bf4-measured&dft=dca-pb").click("#edit-liquid")
    dashboard.wait_for_element(field(0, "name"))
    dashboard.wait(lambda: "These diffusivities give 15." in dashboard.text("#editor-summary"))
    assert "no longer follows" in dashboard.text("#editor-origin")
    dashboard.retype(field("liquid", "conductivity_ms_cm"), "14")
    for index, diameter_nm in enumerate(["0.567", "0.46"]):
        dashboard.retype(field(index, "diffusivity_m2_s"), "")
        dashboard.retype(field(index, "diameter_nm"), diameter_nm)
    dashboard.wait(lambda: dashboard.text("#editor-scale") == "Scale diameters by 0.91")
    assert "would freeze" in dashboard.text("#editor-why")
    dashboard.click("#editor-use").wait(lambda: "do not fit" in dashboard.text("#editor-message"))
    dashboard.click("#editor-scale").wait(lambda: "assumed" in dashboard.text("#editor-summary"))
    assert not dashboard.find_element("#editor-offer").is_displayed()
    dashboard.click("#editor-use").wait(lambda: dashboard.view("liquid").startswith("own1."))
    liquid = liquid_from_link(dashboard.view("liquid"))
    assert liquid.name == "[EMIm][BF₄], measured, edited"
    assert liquid.diameters_nm == pytest.approx([0.91 * 0.567, 0.91 * 0.46])
    assert liquid.conductivity_s_m == pytest.approx(1.4)


def test_an_edit_clears_what_was_typed_for_the_former_liquid(dashboard):
    typed = "conductivity=300&window_low=-2&window_high=2"
    dashboard.open(f"cell?v=2&liquid=koh-aq&dft=dca-pb&pores=width&length_spread=0&{typed}")
    dashboard.click("#edit-liquid").wait_for_element(field(0, "name"))
    dashboard.retype(field("liquid", "conductivity_ms_cm"), "500")
    dashboard.click("#editor-use").wait(lambda: dashboard.view("liquid").startswith("own1."))
    changed = dashboard.settle().text("#also-changed")
    assert "Measured conductivity 300 mS/cm → as listed" in changed and "Stable to 2 V → typical" in changed
    assert "outside the stability window of -0.6 to 0.6 V" in dashboard.message

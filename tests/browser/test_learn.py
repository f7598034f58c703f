"""The lessons are live, and their figures bear out their words."""

import numpy as np
import pytest


def peak_nm(trace):
    return trace["x"][np.nanargmax(np.array(trace["y"], dtype=float))]


def test_a_lesson_is_typeset_follows_its_controls_and_opens_in_explore(dashboard):
    dashboard.open("learn?v=2&tab=layers").wait_for_element(".lesson mjx-container svg")
    assert max(dashboard.traces("profiles")[0]["y"]) < 2.5  # no layer of cations without correlations
    assert max(dashboard.choose("lesson_dft", "BFD").traces("profiles")[0]["y"]) > 5
    dashboard.type("lesson_width", "1").click("#onward a")
    dashboard.wait(lambda: dashboard.driver.title.startswith("Explore"))
    assert dashboard.settle().text("#charge") == "0.670"


def test_the_lessons_show_what_they_claim(dashboard):
    first = dashboard.open("learn?tab=warburg").traces("wave")[0]["y"]
    dashboard.wait(lambda: dashboard.traces("wave")[0]["y"] != first)
    dot = dashboard.traces("nyquist")[-1]
    assert (dot["x"][0], dot["y"][0]) == pytest.approx((0.600864, 0.597803), rel=1e-3)

    assert float(dashboard.click("[data-tab=modes]").text("#share")) > 5
    assert dashboard.type("lesson_ratio", "1").type("lesson_voltage", "0").text("#share") == "0.0"

    dashboard.click("[data-tab=slow]")  # at its own 0.5 V
    correlated, plain = dashboard.traces("tau-width")[:2]
    assert 0.85 < peak_nm(correlated) < 1.1 and peak_nm(plain) < 0.7


def test_a_link_keeps_its_values_until_reset_and_the_answer_waits_for_a_click(dashboard):
    def values():
        boxes = (dashboard.find_element(f"#lesson_{key}-input") for key in ("width", "voltage"))
        return [float(box.get_attribute("value")) for box in boxes]

    dashboard.open("learn?tab=slow&lesson_width=1.2&lesson_voltage=0.3")
    assert values() == [1.2, 0.3]
    dashboard.click("#lesson-reset").wait(lambda: values() == [2, 0.5])
    answer = dashboard.find_element(".exercise details p")
    assert not answer.is_displayed()
    dashboard.click(".exercise summary")
    assert answer.is_displayed()

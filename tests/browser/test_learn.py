"""The lessons are live, and their figures bear out their words."""

import numpy as np
import pytest
from selenium.webdriver import ActionChains

from slitpore.app.pages.learn.lessons import LESSONS

from .dashboard import PHONE, PROJECTOR

ASKED_ABOUT = {
    "supercapacitor": "cross-section",
    "layers": "profiles",
    "warburg": "wave",
    "modes": "resistance",
    "slow": "tau-width",
    "storage": "emim-tfsi",
    "nonlinear": "step",
    "carbon": "voltage-split",
    "power": "cell-resistances",
}
IS_PRESENTING = "return document.documentElement.hasAttribute('data-present')"


def boxes(dashboard, selector):
    script = (
        "return [...document.querySelectorAll(arguments[0])].map((e) => e.getBoundingClientRect().toJSON())"
    )
    return dashboard.js(script, selector)


def hidden_px(dashboard, selector):
    """How far an element scrolls, down or sideways."""
    script = """const box = document.querySelector(arguments[0]);
        return Math.max(box.scrollHeight - box.clientHeight, box.scrollWidth - box.clientWidth)"""
    return dashboard.js(script, selector)


def each_lesson(dashboard, size):
    """Opens a lecturer's link, and then every lesson. The layout does not wait for the solver."""
    dashboard.resize(size)
    dashboard.open("learn?present=1")
    for tab in LESSONS:
        dashboard.js("slitpore.set({tab: arguments[0]})", tab)
        dashboard.wait_for_element(f"#learn-{tab}-body .equation mjx-container svg")
        yield tab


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


def test_on_a_projector_the_exercise_has_the_largest_figure_and_its_numbers(dashboard):
    for tab in each_lesson(dashboard, PROJECTOR):
        dashboard.js("document.querySelector('.exercise details').open = true")
        (card,) = boxes(dashboard, f"#{ASKED_ABOUT[tab]}-card")
        areas = [box["width"] * box["height"] for box in boxes(dashboard, ".figures > .card")]
        assert card["width"] * card["height"] == max(areas), tab
        assert card["height"] > (280 if tab == "supercapacitor" else 440), tab
        assert len(boxes(dashboard, ".lesson .number")) >= 2, tab
        assert (hidden_px(dashboard, "main"), hidden_px(dashboard, ".lesson > article")) == (0, 0), tab


def test_on_a_phone_the_exercise_its_numbers_and_its_figure_are_on_the_first_screen(dashboard):
    for tab in each_lesson(dashboard, PHONE):
        parts = ".exercise", ".lesson .numbers", f"#{ASKED_ABOUT[tab]}", ".knobs"
        exercise, numbers, figure, knobs = (boxes(dashboard, part)[0] for part in parts)
        assert 0 < exercise["top"] < exercise["bottom"] <= numbers["top"] < figure["top"], tab
        assert figure["top"] + 150 < knobs["top"] < knobs["bottom"] <= PHONE[1], tab


def test_present_holds_only_while_the_screen_has_room_for_it(dashboard):
    dashboard.resize(PHONE)
    assert not dashboard.open("?dft=dca-pb&present=1").js(IS_PRESENTING)
    dashboard.resize(PROJECTOR)
    dashboard.wait(lambda: dashboard.js(IS_PRESENTING))
    dashboard.resize((844, 390))  # a phone on its side
    dashboard.wait(lambda: not dashboard.js(IS_PRESENTING))


def test_the_power_follows_a_slider_in_the_hand_and_needs_no_button(dashboard):
    before = float(dashboard.open("learn?tab=power").text("#cell-watts"))
    assert "300\N{NO-BREAK SPACE}µm" in dashboard.find_element(".exercise").get_property("textContent")
    assert not dashboard.find_element("#lesson-power-job").is_displayed()
    thumb = dashboard.find_element("#lesson_thickness [role=slider]")
    ActionChains(dashboard.driver).click_and_hold(thumb).move_by_offset(60, 0).perform()
    dashboard.wait(lambda: float(dashboard.text("#cell-watts")) < before)
    ActionChains(dashboard.driver).release().perform()

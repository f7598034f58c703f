"""What must hold of the whole dashboard, checked on each of its screens."""

from importlib.metadata import files

import pytest
from selenium.webdriver import ActionChains, Keys

from slitpore.app.pages import PAGES
from tests.browser.dashboard import LAPTOP, PHONE, PROJECTOR

AXE = next(file for file in files("axe-playwright-python") if file.name == "axe.min.js")
# The default views take minutes to compute between them, and their numbers are tested elsewhere.
QUICK_VIEW = (
    "dft=dca-pb&pores=width&voltages=0.5&map_voltages=0,0.5&width_max=0.8&frequencies=1&cycles=1"
    "&amplitude=0.02&lesson_step=0.01&scan_rates=100&length_spread=0"
)
SLOW_TWINS = {"paper": ("2", "3", "4", "5", "table")}
"""Screens that are made by the same code as the others of their page."""
RUN_AXE = """
axe.run({resultTypes: ["violations"]}).then(({violations}) => arguments[0](violations
  .filter(({impact}) => ["serious", "critical"].includes(impact))
  .map(({id, nodes}) => `${id}, ${nodes.length} times: ${nodes[0].html} ${nodes[0].failureSummary}`)));
"""
UNEXPLAINED = """
return [...document.querySelectorAll("#frame :is(input, textarea, button, [role=slider], .number)")]
  .filter((part) => !part.closest("[data-help], .modebar") && part.type !== "hidden")
  .map((part) => part.outerHTML.slice(0, 100));
"""
EMPTY_CARDS = """
return [...document.querySelectorAll("section.card:not([data-drawn])")]
  .filter((card) => card.offsetParent).map((card) => card.id);
"""
UNKNOWN_TRACE_TYPES = """
return [...document.querySelectorAll(".js-plotly-plot")]
  .flatMap((plot) => plot.data.filter((trace, index) => trace.type !== plot._fullData[index].type))
  .map((trace) => trace.type);
"""
CROWDED_LABELS = """
const overlap = (a, b) => Math.min(a.right, b.right) > Math.max(a.left, b.left)
  && Math.min(a.bottom, b.bottom) > Math.max(a.top, b.top) + 4;  // a line's box is taller than its letters
return [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) => {
  const ticksAndTitles = ":is([class$=tick], [class^=g-x], [class^=g-y], .annotation) text";
  const labels = [...plot.querySelectorAll(ticksAndTitles)];
  const boxes = labels.map((label) => label.getBoundingClientRect());
  return labels.filter((label, index) => boxes.slice(index + 1).some((box) => overlap(box, boxes[index]))
    || (label.matches("[class$=tick] > *") && /rotate\\([^0]/.test(label.getAttribute("transform"))));
}).map((label) => label.textContent);
"""
SIDEWAYS = """
const holders = [document.documentElement, document.querySelector("main")];
return Math.max(...holders.map((holder) => holder.scrollWidth - holder.clientWidth));
"""
# Otherwise a screen that has been checked is drawn three more times on the way to the next.
DROP_PLOTS = "slitpore.plots.forEach((plot) => plot.remove()); slitpore.plots.clear()"
OVERFLOW_PX = "const main = document.querySelector('main'); return main.scrollHeight - main.clientHeight"
FIRST_PLOT_IN_SIGHT_PX = """
const main = document.querySelector("main");
main.scrollTop = 0;
const plots = [...document.querySelectorAll(".graph, .sketch")];
const tops = plots.map((plot) => plot.getBoundingClientRect().top);
return main.getBoundingClientRect().bottom - Math.min(...tops);
"""


def violations(dashboard):
    if not dashboard.js("return Boolean(window.axe)"):
        dashboard.js(AXE.read_text(encoding="utf-8"))
    return dashboard.driver.execute_async_script(RUN_AXE)


def enter(dashboard, selector):
    dashboard.find_element(selector).send_keys(Keys.ENTER)
    dashboard.wait(lambda: dashboard.js("return document.querySelector(arguments[0]).ariaCurrent", selector))
    dashboard.settle()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.title)
def test_each_screen_opens_full_explained_and_accessible(dashboard, page):
    screens = [screen for screen in page.screens if screen.tab not in SLOW_TWINS.get(page.path, ())]
    dashboard.open(f"{page.path}?v=2&tab={screens[0].tab}&{QUICK_VIEW}")
    for number, screen in enumerate(screens):
        # Alternating halves the time, and each page still meets both.
        size, scheme = (PHONE, "dark") if number % 2 else (LAPTOP, "light")
        dashboard.resize(size)
        dashboard.prefer(scheme, motion="reduce")
        if number:
            enter(dashboard, f"[data-tab='{screen.tab}']")
        assert dashboard.find_element("#messages").get_attribute("data-kind") != "problem", dashboard.message
        assert dashboard.js(EMPTY_CARDS) == [], screen.tab
        assert dashboard.js(UNKNOWN_TRACE_TYPES) == [], screen.tab
        assert dashboard.js(CROWDED_LABELS) == [], screen.tab
        assert dashboard.js(UNEXPLAINED) == [], screen.tab
        assert "NaN" not in dashboard.text("#screen"), screen.tab
        assert violations(dashboard) == [], screen.tab
        dashboard.resize(PHONE)
        dashboard.wait(lambda: dashboard.js(SIDEWAYS) == 0)
        assert dashboard.js(FIRST_PLOT_IN_SIGHT_PX) > 150, screen.tab
        dashboard.resize(PROJECTOR)
        dashboard.js("slitpore.set({present: '1'})")
        assert dashboard.js(OVERFLOW_PX) == 0, screen.tab
        dashboard.js(DROP_PLOTS)
        dashboard.js("slitpore.set({present: null})")


def test_the_view_goes_from_page_to_page_and_back(dashboard):
    dashboard.open("?dft=dca-pb&width=2")
    enter(dashboard, "[data-page=learn]")
    assert "/learn?" in dashboard.driver.current_url and "width=2" in dashboard.driver.current_url
    dashboard.driver.back()
    dashboard.wait(lambda: dashboard.driver.title.startswith("Explore"))
    assert dashboard.settle().find_element("#width-input").get_attribute("value") == "2"
    assert len(dashboard.traces("profiles")) == 2
    dashboard.driver.forward()
    dashboard.wait(lambda: dashboard.driver.title.startswith("Learn"))


def test_the_keyboard_reaches_the_editor_and_the_explanations(dashboard):
    dashboard.open("?dft=dca-pb")
    for _ in range(30):
        ActionChains(dashboard.driver).send_keys(Keys.TAB).perform()
        if dashboard.driver.switch_to.active_element.get_attribute("id") == "edit-liquid":
            break
    dashboard.wait(lambda: "liquid of your own" in dashboard.text("#help"))
    ActionChains(dashboard.driver).send_keys(Keys.ENTER).perform()
    dashboard.wait_for_element("#editor-body .ion")
    dashboard.wait(lambda: dashboard.js("return document.getAnimations().length") == 0)
    assert violations(dashboard) == []


def test_presenting_enlarges_type_and_lines_and_dark_recolours_them(dashboard):
    drawn = """
        const plot = document.querySelector("#bode .js-plotly-plot");
        return [plot._fullLayout.font, plot.data[0].line]"""
    font, line = dashboard.open("?dft=dca-pb").js(drawn)
    dashboard.choose("present", "Present").wait(
        lambda: dashboard.js(drawn)[1]["width"] == 1.4 * line["width"]
    )
    assert dashboard.js(drawn)[0]["size"] == 1.4 * font["size"]
    assert dashboard.js(CROWDED_LABELS) == []
    assert not dashboard.find_element("#length-input").is_displayed()
    assert dashboard.find_element("#scheme").is_displayed()
    dashboard.choose("present", "Present").click("#scheme")
    dashboard.wait(lambda: dashboard.js(drawn)[0]["color"] != font["color"])

import numpy as np
import pytest
from selenium.webdriver import ActionChains

from slitpore import EMIM_BF4, Pore
from tests.browser.dashboard import PHONE

DRAWN = """
const graph = document.querySelector(`#${arguments[0]} .js-plotly-plot`);
const boxes = [...graph.querySelectorAll(".scatterlayer :is(.lines, .js-fill, .point, text)")]
  .filter((part) => !part.closest(".trace").querySelector(".js-line[d='M0,0'], .js-line + .js-line"))
  .map((part) => part.getBoundingClientRect());
const frame = graph.querySelector(".svg-container").getBoundingClientRect();
const within = (value, low, high) => Math.min(Math.max(value, low), high);
return boxes.map((box) => [box.left, box.right].map((x) => within(x, frame.left, frame.right))
  .concat([box.top, box.bottom].map((y) => within(y, frame.top, frame.bottom))));
"""
RANGES = """
const {layout} = document.querySelector(`#${arguments[0]} .js-plotly-plot`);
return [layout.xaxis.range, layout.yaxis.range];
"""
ION_COLOURS_ACROSS = """
const canvas = document.querySelector("#cross-section canvas");
const {data, width} = canvas.getContext("2d").getImageData(0, 0, canvas.width, 0.85 * canvas.height);
const places = {red: [], blue: []};
for (let at = 0; at < data.length; at += 4) {
  const lean = data[at] - data[at + 2];
  if (data[at + 3] > 200 && Math.abs(lean) > 100) places[lean > 0 ? "red" : "blue"].push(at / 4 % width -
  width / 2);
}
return places;
"""


def drag(dashboard, key, pixels):
    """Leaves the slider in the hand, once the plots have caught up."""
    hand = ActionChains(dashboard.driver, duration=20).click_and_hold(
        dashboard.find_element(f"#{key} [role=slider]")
    )
    hand.move_by_offset(pixels // 2, 0).move_by_offset(pixels - pixels // 2, 0).perform()
    dashboard.settle()


def release(dashboard):
    ActionChains(dashboard.driver).release().perform()
    dashboard.settle()


def test_dragged_curves_lie_where_a_full_redraw_puts_them_and_the_axes_hold(dashboard):
    dashboard.open("?v=2&dft=hs-pb&width=1.6")
    graphs = ("profiles", "nyquist", "bode")
    before = {graph: dashboard.js(DRAWN, graph) for graph in graphs}
    ranges = dashboard.js(RANGES, "profiles")
    drag(dashboard, "width", -8)
    width_nm = float(dashboard.view("width"))
    assert 1.4 < width_nm < 1.55 and dashboard.js(RANGES, "profiles")[0] == ranges[0]
    assert max(dashboard.traces("profiles")[0]["x"]) == pytest.approx(width_nm - 0.25)
    for graph in graphs:
        moved = dashboard.js(DRAWN, graph)
        dashboard.js("slitpore.plots.get(arguments[0]).draw()", graph)
        assert moved != before[graph]
        np.testing.assert_allclose(moved, dashboard.js(DRAWN, graph), atol=2.5, err_msg=graph)
    release(dashboard)
    assert dashboard.js(RANGES, "profiles")[0][1] < ranges[0][1]
    assert dashboard.find_element("#width [role=slider]").get_attribute("aria-valuenow") == dashboard.view(
        "width"
    )

    drag(dashboard, "width", 60)
    assert dashboard.js(RANGES, "profiles")[0][1] > float(dashboard.view("width")) > 2.2
    release(dashboard)


COUNT_REDRAWS = """
const react = Plotly.react;
window.redraws = [];
Plotly.react = (graph, ...rest) => (redraws.push(graph.parentElement.id), react(graph, ...rest));
"""
HIDE_INTERNALS_FROM_OUR_SCRIPTS = """
Error.stackTraceLimit = 2;  // the getter and its caller
for (const graph of document.querySelectorAll(".js-plotly-plot")) {
  for (const name of ["_fullLayout", "_fullData"]) {
    let value = graph[name];
    const get = () => new Error().stack.includes("/assets/scripts/") ? undefined : value;
    Object.defineProperty(graph, name, {get, set: (next) => value = next});
  }
}
"""
MARKER_PX = """
return [...document.querySelectorAll("#tau-width .shapelayer path")].at(-1).getBoundingClientRect().x;
"""


def test_without_plotlys_internals_curves_still_follow_and_a_zoom_still_resets(dashboard):
    def shown():
        return dashboard.js(DRAWN, "profiles"), dashboard.js(MARKER_PX)

    def move_hand(pixels):
        ActionChains(dashboard.driver, duration=20).move_by_offset(pixels, 0).perform()
        dashboard.settle()

    dashboard.open("?v=2&dft=hs-pb&width=1.6")
    drag(dashboard, "width", -4)
    dashboard.js(COUNT_REDRAWS)
    move_hand(-2)
    assert "profiles" not in dashboard.js("return redraws")
    before = shown()
    dashboard.js(HIDE_INTERNALS_FROM_OUR_SCRIPTS)
    move_hand(-4)
    assert "profiles" in dashboard.js("return redraws")
    curves, marker_px = shown()
    assert curves != before[0] and marker_px < before[1]
    release(dashboard)

    whole = dashboard.js(RANGES, "nyquist")
    area = dashboard.find_element("#nyquist .nsewdrag")
    box = ActionChains(dashboard.driver, duration=20).move_to_element_with_offset(area, -40, -30)
    box.click_and_hold().move_by_offset(30, 30).move_by_offset(30, 30).release().perform()
    dashboard.wait(lambda: dashboard.js(RANGES, "nyquist") != whole)
    dashboard.js("document.querySelector('#nyquist .modebar-btn[data-val=auto]').click()")
    dashboard.wait(lambda: np.allclose(dashboard.js(RANGES, "nyquist"), whole, rtol=0.01))


SMALL_CELL = "cell?v=2&pores=width&length_spread=0"


def is_near(first, second):
    return first.shape == second.shape and np.abs(first - second).max() <= 0.02 * np.abs(first).max()


@pytest.mark.parametrize(
    ("tab", "key", "graph"),
    [
        ("spectrum", "contact", "cell-bode"),
        ("voltammetry", "thickness", "cell-cv-current"),
        ("voltammetry", "scan_rate", "cell-cv-current"),
        ("current", "current", "cell-cc-voltage"),
        ("ragone", "mass", "cell-ragone-plot"),
    ],
)
def test_a_cell_follows_a_slider_in_the_hand(dashboard, tab, key, graph):
    def curves():
        """The ends of a range wait for the release."""
        traces = (trace for trace in dashboard.traces(graph) if "of the range" not in trace.get("name", ""))
        return [np.array(trace["y"], float) for trace in traces]

    dashboard.open(f"{SMALL_CELL}&tab={tab}")
    before = curves()
    drag(dashboard, key, 30)
    held = curves()
    assert len(held) > len(before) or not all(map(is_near, held, before, strict=False))
    assert dashboard.find_element(f"#{graph}-card").get_attribute("data-state") == "current"
    release(dashboard)
    assert all(is_near(*pair) for pair in zip(curves(), held, strict=True))


def test_the_mass_follows_the_thickness_only_if_the_density_is_kept(dashboard):
    drag(dashboard.open(f"{SMALL_CELL}&neg_mass=8"), "thickness", 30)
    release(dashboard)
    assert dashboard.view("mass") == "5"
    dashboard.type("thickness", "100").choose("_keep_density", "Keep the density")
    farads = float(dashboard.text("#cell-farads"))
    drag(dashboard, "thickness", 40)
    release(dashboard)
    factor = float(dashboard.view("thickness")) / 100
    assert factor > 1.5 and dashboard.text("#cell-density") == "0.44 g/cm³"
    assert float(dashboard.text("#cell-farads")) == pytest.approx(factor * farads, rel=0.01)
    assert dashboard.find_element("#mass-input").get_attribute("value") == f"{5 * factor:g}"
    assert dashboard.type("thickness", "50").view("neg_mass") == "4"


RETYPE_AT_ONCE = """
const [field, done] = [document.querySelector("#width-input"), arguments[0]];
slitpore.set({width: "1.5"});
const retype = () => field.value === "1.5"
  ? done((field.select(), document.execCommand("insertText", false, "2"))) : setTimeout(retype, 20);
field.focus();
retype();
"""


def test_a_value_may_be_typed_again_just_after_it_was_replaced(dashboard):
    dashboard.open("?v=2&dft=dca-pb&width=3").type("width", "2")
    dashboard.driver.execute_async_script(RETYPE_AT_ONCE)
    dashboard.wait(lambda: dashboard.view("width") == "2")


def test_the_slice_shows_layering_and_exclusion(dashboard):
    dashboard.prefer("light", motion="reduce")
    places = dashboard.open("?v=2").js(ION_COLOURS_ACROSS)
    assert np.abs(places["blue"]).mean() > 2 * np.abs(places["red"]).mean()
    ions_nm2 = Pore(EMIM_BF4).equilibrium(0.5).ions_nm2
    covered = ions_nm2 * EMIM_BF4.diameters_nm**2
    assert len(places["blue"]) / len(places["red"]) == pytest.approx(covered[1] / covered[0], rel=0.5)
    places = dashboard.type("width", "0.45").js(ION_COLOURS_ACROSS)
    assert places["blue"] and not places["red"]


def test_on_a_phone_the_sliders_stay_beside_the_plots_and_the_rest_unfolds(dashboard):
    dashboard.resize(PHONE)
    dashboard.open("?v=2&dft=dca-pb").js("document.querySelector('main').scrollTop = 600")
    assert dashboard.js("return document.querySelector('#voltage').getBoundingClientRect().bottom") < PHONE[1]
    assert not dashboard.find_element("#liquid-input").is_displayed()
    assert dashboard.click("#all-settings").find_element("#liquid-input").is_displayed()

"""Drives the real pages in headless Chromium, as a user would."""

import os
from contextlib import contextmanager
from pathlib import Path

from dash.testing.browser import Browser
from dash.testing.wait import until
from selenium.webdriver import ActionChains, ChromeOptions, Keys
from selenium.webdriver.support.select import Select

from tests.programs import find_program

PATIENCE_S = float(os.environ.get("BROWSER_PATIENCE_S", 120))
LAPTOP, PHONE, PROJECTOR = (1366, 650), (390, 800), (1366, 768)

# The page watches itself, since each question from outside costs three processes some work.
_SETTLE = """
const answer = arguments[0], giveUpAt = performance.now() + 2000;
const script = performance.getEntriesByType("resource").find(({name}) => name.includes("/links.js"));
const frame = () => new Promise(requestAnimationFrame);
const isDrawn = () => slitpore.screen.mounted && document.querySelector("#screen").ariaBusy === "false"
  && [...slitpore.plots.values()].every((plot) => plot.isDrawn || !plot.holder.offsetParent)
  && !document.querySelector("[data-dash-is-loading]");
async function settles({format}) {
  const address = () => new URL(format(slitpore.current.page, slitpore.current.view), location);
  const isSettled = () => isDrawn() && address().search === location.search;
  while (performance.now() < giveUpAt) {
    if (isSettled() && await frame() && await frame() && isSettled()) return true;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return false;
}
if (window.slitpore && script) import(script.name).then(settles).then(answer);
else answer(false);
"""
_IS_STORED = """
const scripts = performance.getEntriesByType("resource");
const module = (file) => import(scripts.find(({name}) => name.includes(`/study/${file}.js`)).name);
Promise.all([module("state"), module("storage")])
  .then(async ([{study}, {load}]) => [await load(new Map(), new Map()), study.document])
  .then(([stored, shown]) => arguments[0](JSON.stringify(stored) === JSON.stringify(shown)));
"""
_UNUSED_FEATURES = "BackForwardCache,SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup"


class Dashboard(Browser):
    """Dash's test browser, with what it takes to use slitpore."""

    base_url = ""

    def js(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def resize(self, size):
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def prefer(self, scheme, motion="no-preference"):
        preferences = {"prefers-color-scheme": scheme, "prefers-reduced-motion": motion}
        features = [{"name": name, "value": value} for name, value in preferences.items()]
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def open(self, address="", wait=True):
        self.driver.get(self.base_url + address)
        return self.settle() if wait else self

    def wait(self, condition):
        return until(condition, PATIENCE_S, poll=0.05)

    def settle(self):
        """Waits until the address is the present view, and everything on the screen is the answer to it."""
        self.wait(lambda: self.driver.execute_async_script(_SETTLE))
        return self

    def view(self, key):
        return self.js("return slitpore.get(arguments[0])", key)

    def type(self, key, text):
        """Types into the field of a key of the view and leaves it, so that it reports without a pause."""
        self.retype(f"#{key}-input", text)
        self.js("document.activeElement.blur()")
        self.wait(lambda: self.view(key) == text)
        return self.settle()

    def retype(self, selector, text):
        self.find_element(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text or Keys.DELETE)

    def choose(self, key, label):
        """Clicks the option, segment, box or switch with this label, in the control of a key."""
        before, control = self.view(key), self.find_element(f"[data-key='{key}']")
        if self.js("return Boolean(arguments[0].querySelector('.mantine-Select-input'))", control):
            self.find_element(f"#{key}-input").click()
            control = self.find_element("body")
        path = f".//*[(self::label or @role='option') and normalize-space()='{label}']"
        self.wait(lambda: [o for o in control.find_elements("xpath", path) if o.is_displayed()])[0].click()
        self.wait(lambda: self.view(key) != before)
        return self.settle()

    def click(self, selector):
        self.find_element(selector).click()
        return self.settle()

    def click_point(self, graph, x, y=None):
        """Clicks a graph at these values of its axes; without y, half-way up."""
        area = self.find_element(f"#{graph} .nsewdrag")
        offsets = """
            const {xaxis, yaxis} = document.querySelector(`#${arguments[0]} .js-plotly-plot`)._fullLayout;
            const offset = (axis, at) => at === null ? 0 : Math.round(axis.d2p(at) - axis._length / 2);
            return [offset(xaxis, arguments[1]), offset(yaxis, arguments[2])];"""
        ActionChains(self.driver).move_to_element_with_offset(area, *self.js(offsets, graph, x, y)).pause(
            0.2
        ).click().perform()

    def upload(self, key, *paths):
        self.find_element(f"#{key}-input input[type=file]").send_keys("\n".join(map(str, paths)))

    def add_to_study(self, *paths):
        """Chooses a folder or files on the Measure page, and waits until they are read."""
        before = self.text("#study")
        chooser = self.find_element("#study-folder" if paths[0].is_dir() else "#study-files")
        chooser.send_keys("\n".join(map(str, paths)))
        self.wait(lambda: self.text("#study") != before)
        return self.read()

    def read(self):
        self.wait(lambda: "Reading" not in self.text("#study-status"))
        return self.settle()

    def stored(self):
        """Waits until the study is in the browser's storage. Leaving any sooner would lose the last edit."""
        self.wait(lambda: self.driver.execute_async_script(_IS_STORED))
        return self

    def press(self, label):
        """Clicks the last button with this text or name, which is a dialog's if one is open."""
        path = f"//button[.='{label}' or @aria-label='{label}']"
        self.wait(lambda: self.driver.find_elements("xpath", path))[-1].click()
        return self.settle().read()

    def select(self, selector, label):
        Select(self.find_element(selector)).select_by_visible_text(label)
        return self.settle()

    def download(self, selector):
        """Clicks, and returns the path of the file that arrives."""
        folder = Path(self.download_path)
        for old in folder.iterdir():
            old.unlink()
        self.find_element(selector).click()
        return self.wait(
            lambda: [p for p in folder.glob("[!.]*") if p.suffix != ".crdownload" and p.stat().st_size]
        )[0]

    def traces(self, graph):
        """The traces that Plotly has drawn, without those that only guide the eye."""
        data = self.js("return document.querySelector(`#${arguments[0]} .js-plotly-plot`).data", graph)
        return [trace for trace in data if not trace.get("meta", {}).get("decoration")]

    def text(self, selector):
        """As it reads: the no-break spaces between numbers and units are plain ones."""
        shown = self.js("return document.querySelector(arguments[0]).textContent", selector)
        return shown.replace("\N{NO-BREAK SPACE}", " ")

    @property
    def message(self):
        return self.text("#messages")


@contextmanager
def chromium(base_url, download_folder):
    os.environ.update(SE_CHROMEDRIVER=find_program("chromedriver"), SE_OFFLINE="true")
    options = ChromeOptions()
    options.binary_location = find_program("chromium")
    for flag in ("background-networking", "component-update", "sync", "quic", "smooth-scrolling"):
        options.add_argument(f"--disable-{flag}")
    options.add_argument(f"--disable-features={_UNUSED_FEATURES}")
    settings = {"download_path": str(download_folder), "percy_run": False, "wait_timeout": PATIENCE_S}
    with Dashboard("chrome", headless=True, options=options, **settings) as browser:
        browser.base_url = base_url
        browser.driver.set_script_timeout(PATIENCE_S)
        browser.resize(LAPTOP)
        yield browser

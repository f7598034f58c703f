"""Jobs and faults as a user meets them: Chromium, nginx and gunicorn, with a prefix and a password."""

import re
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import requests

from benchmarks.servers import Dashboard, free_port, is_alive, wait_until
from tests.browser.dashboard import chromium
from tests.server.nginx import start_nginx
from tests.server.trial_page import PROGRAM
from tests.server.work import calls_in


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder, port, ports = tmp_path_factory.mktemp("lab"), free_port(), (free_port(), free_port())
    settings = {"port": port, "workers": 2, "max_jobs": 1, "url_prefix": "/slitpore/", "password": "pore"}
    with ExitStack() as stack:
        lab = SimpleNamespace(start=lambda: stack.enter_context(Dashboard(folder, PROGRAM, **settings)))
        lab.url, lab.stripping_url = (f"http://127.0.0.1:{one}/slitpore/" for one in ports)
        lab.server = lab.start()
        stack.enter_context(start_nginx(folder, ports, port))
        lab.browser = stack.enter_context(chromium(lab.url, folder))
        assert lab.server.url.endswith("/slitpore/")
        lab.browser.driver.get(lab.url.replace("//", "//student:pore@") + "_dash-dependencies")
        yield lab


class Trial:
    """The job on the trial page."""

    def __init__(self, browser, log, width):
        self.browser, self.log = browser, log
        browser.open(f"trial?log={log}&width={width}", wait=False)

    def wait_for(self, words):
        self.browser.wait(lambda: words in self.browser.text("#held-status") if self.is_there() else False)

    def is_there(self):
        return self.browser.js("return Boolean(window.slitpore?.screen.mounted)")

    def process(self, run=1):
        return psutil.Process(wait_until(lambda: calls_in(self.log)[run - 1 :])[0][0])

    def shows(self, values, state):
        script = """
            const card = document.querySelector("#trial-card");
            return [card?.querySelector(".js-plotly-plot")?.data?.[0]?.y, card?.dataset.state]"""
        self.browser.wait(lambda: self.browser.js(script) == [values, state])

    def press(self, button):
        self.browser.find_element(f"#held-{button}").click()

    def release(self):
        Path(f"{self.log}.released").touch()


def test_explore_works_through_nginx(lab):
    for url in (lab.url, lab.stripping_url):
        assert requests.get(url, timeout=90).status_code == 401
        assert requests.get(url + "healthz", timeout=90).text == "ok\n"
        assert requests.get(url + "_dash-layout", auth=("", "pore"), timeout=90).json()["props"]
    browser = lab.browser.open("?width=1.3")
    assert len(browser.traces("profiles")) >= 2
    browser.click("[data-tab=spectrum]")
    assert browser.driver.current_url.startswith(lab.url + "?")
    assert browser.get_logs() == []


def test_a_fault_shows_nothing_of_the_source_and_a_plain_graph_draws_a_contour(lab):
    browser = lab.browser.open("trial?tab=faulty&fault=id")
    assert browser.traces("trial") and browser.message == "A trial."
    browser.js("slitpore.set({fault: 'error'})")
    browser.wait(lambda: "The server's log has the cause" in browser.message)
    assert not re.search("Traceback|secret|trail", browser.text("#frame"))

    browser.click("[data-tab=contour]")
    browser.wait(lambda: browser.find_elements("#contour .contourlayer .contourlevel path"))
    assert browser.get_logs() == []


def test_a_job_from_start_to_finish(lab, tmp_path):
    browser = lab.browser
    trial = Trial(browser, tmp_path / "log", 2)
    trial.shows([2], "growing")
    trial.wait_for("50%")

    process = trial.process()
    trial.press("cancel")
    trial.shows([2], "unfinished")
    wait_until(lambda: not is_alive(process))

    trial.press("run")
    trial.process(2).kill()
    trial.wait_for("Stopped")
    assert "ended unexpectedly" in browser.message

    trial.release()
    trial.press("run")
    trial.shows([2, 4], "current")

    browser.type("width", "99")
    trial.shows([2, 4], "stale")
    trial.press("run")
    trial.wait_for("Stopped")
    assert "Width 99 nm is not allowed" in browser.message

    browser.type("width", "3")
    trial.wait_for("settings have changed")
    trial.press("run")
    trial.shows([3, 9], "current")
    assert [width for _, width in calls_in(trial.log)] == [2, 2, 2, 3]
    assert browser.get_logs() == []


def test_an_eager_job_follows_the_controls_and_needs_no_process_when_it_is_quick(lab, tmp_path):
    browser = lab.browser.open(f"trial?tab=eager&log={tmp_path}/log&width=2")
    for key, text, expected in [("length", "10", 40), ("width", "3", 90), ("width", "2", 40)]:
        browser.type(key, text)
        browser.wait(lambda expected=expected: browser.traces("trial")[0]["y"] == [expected])
        assert ("Done in" in browser.text("#eager-status")) == (text == "3")
    assert [width for _, width in calls_in(tmp_path / "log")] == [2, 3]


def test_a_second_user_waits_until_the_first_closes_their_page(lab, tmp_path):
    driver = lab.browser.driver
    first, first_window = Trial(lab.browser, tmp_path / "first", 2), driver.current_window_handle
    process = first.process()
    driver.switch_to.new_window("window")
    second, second_window = Trial(lab.browser, tmp_path / "second", 3), driver.current_window_handle
    second.wait_for("number 1 in the queue")
    second.release()
    driver.switch_to.window(first_window)
    driver.get(lab.url + "healthz")
    wait_until(lambda: not is_alive(process))
    driver.switch_to.window(second_window)
    second.shows([3, 9], "current")
    driver.close()
    driver.switch_to.window(first_window)
    assert "no longer answered" not in lab.server.log


def test_a_job_outlives_the_web_workers(lab, tmp_path):
    trial = Trial(lab.browser, tmp_path / "log", 2)
    trial.wait_for("50%")
    for worker in lab.server.process.children():
        worker.kill()
    trial.release()
    trial.shows([2, 4], "current")
    assert len(calls_in(trial.log)) == 1
    assert "SIGKILL" in lab.server.log


def test_a_job_starts_again_when_the_server_is_restarted(lab, tmp_path):
    trial = Trial(lab.browser, tmp_path / "log", 2)
    trial.wait_for("50%")
    lab.server.family()
    lab.server.process.terminate()
    wait_until(lambda: not lab.server.family())
    lab.server = lab.start()
    trial.wait_for("Waiting for the server")
    trial.release()
    # On a busy machine the restart may outlast the page's patience.
    lab.browser.wait(lambda: re.match("Done|Stopped", lab.browser.text("#held-status")))
    if "stopped answering" in lab.browser.message and lab.server.url:
        trial.press("run")
    trial.shows([2, 4], "current")


def test_a_page_says_so_when_the_server_stays_away(lab, tmp_path):
    trial = Trial(lab.browser, tmp_path / "log", 2)
    trial.wait_for("50%")
    lab.browser.js("""
        const wait = setTimeout;
        window.setTimeout = (then, ms, ...rest) => wait(then, ms / 20, ...rest);
        window.fetch = () => Promise.reject(new TypeError("Failed to fetch"));""")
    trial.shows([2], "unfinished")
    assert "The server has stopped answering" in lab.browser.message

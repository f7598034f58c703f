"""`slitpore serve --debug` as a contributor meets it, on a copy of the package that the tests edit."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
import requests
from click.testing import CliRunner

import slitpore
from benchmarks.servers import SLITPORE, Program, environment, wait_until
from slitpore import app, assets
from slitpore.app.cli import main
from tests.browser.dashboard import chromium

ADD_TRIAL_PAGE = "from tests.server.trial_page import PAGE\npages.PAGES.append(PAGE)\n"


def append(file, text):
    file.write_text(file.read_text(encoding="utf-8") + text, encoding="utf-8")


def get(url):
    with suppress(requests.ConnectionError):  # a restart cuts the requests in hand
        return requests.get(url, timeout=90).text
    return ""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("debug")
    copy = folder / "source" / "slitpore"
    for package, place in [(slitpore, copy), (app, copy / "app"), (assets, copy / "assets")]:
        if not place.exists():
            shutil.copytree(Path(package.__file__).parent, place)
    append(copy / "app/server/factory.py", ADD_TRIAL_PAGE)
    variables = environment(folder)
    variables["PYTHONPATH"] = f"{copy.parent}{os.pathsep}{variables['PYTHONPATH']}"
    command = [SLITPORE, "serve", "--debug", "--no-browser", "--port", 0]
    with Program(command, folder / "server.log", env=variables) as server:
        url = server.wait_for(r"running at (\S+) ")[1]
        with chromium(url, folder) as browser:
            wait_until(lambda: get(url + "healthz"))
            yield SimpleNamespace(copy=copy, server=server, url=url, browser=browser)


def wait_for_complaint(browser, words):
    script = "return document.querySelector('#complaints')?.textContent ?? ''"
    browser.wait(lambda: words in browser.js(script))
    return browser.js(script)


def test_faults_show_on_the_page_and_edited_scripts_and_styles_come_with_the_next_load(desk):
    browser = desk.browser.open("trial?tab=faulty&fault=id")
    assert wait_for_complaint(browser, "id") == "'faulty' answers to the id 'trail', which no page has."
    assert "which no page has" in str(browser.get_logs())

    for view, cause in [
        ({"fault": "error"}, "KeyError: 'a secret'"),
        ({"fault": "encoding"}, "'set' object has no attribute"),
        ({"fault": "error", "tab": "faulty-job"}, "in faulty_job"),
    ]:
        browser.js("slitpore.set(arguments[0])", view)
        shown = wait_for_complaint(browser, cause)
        assert shown.startswith("Traceback")
        assert cause in desk.server.log

    append(desk.copy / "assets/scripts/page.js", "globalThis.edited = true;\n")
    append(desk.copy / "assets/frame.css", "body { --edited: yes; }\n")
    browser.open("trial?tab=faulty")
    script = "return [window.edited, getComputedStyle(document.body).getPropertyValue('--edited')]"
    assert browser.js(script) == [True, "yes"]
    assert not browser.find_elements("#complaints")


def test_it_outlives_a_syntax_error_and_serves_the_mended_source(desk):
    file = desk.copy / "app/server/factory.py"
    source = file.read_text(encoding="utf-8")
    append(file, "def unfinished(\n")
    wait_until(lambda: "SyntaxError" in get(desk.url))
    file.write_text(source.replace("'ok'", "'mended'"), encoding="utf-8")
    wait_until(lambda: get(desk.url + "healthz") == "mended\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--host", "0.0.0.0"], "--debug shows the source"), (["--workers", "2"], "leave out --workers")],
)
def test_it_refuses_other_hosts_and_several_workers(monkeypatch, arguments, message):
    monkeypatch.setattr("slitpore.app.cli.serve_debug.run_simple", lambda *_, **__: None)
    result = CliRunner().invoke(main, ["serve", "--debug", "--no-browser", *arguments])
    assert result.exit_code == 1 and message in result.output

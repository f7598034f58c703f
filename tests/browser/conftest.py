import os

import pytest

from benchmarks import servers
from tests.browser.dashboard import LAPTOP, chromium


@pytest.fixture(scope="session")
def shared_browser(tmp_path_factory):
    run_folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:  # the workers' servers then share what they solve
        run_folder = run_folder.parent
    with (
        servers.Dashboard(tmp_path_factory.mktemp("server"), cache_dir=run_folder / "cache") as server,
        chromium(server.url, tmp_path_factory.mktemp("downloads")) as browser,
    ):
        yield browser


@pytest.fixture
def dashboard(shared_browser):
    """A laptop's browser on a running dashboard. An error in its console fails the test."""
    shared_browser.resize(LAPTOP)
    shared_browser.prefer("light")
    yield shared_browser
    errors = shared_browser.get_logs()
    shared_browser.js("if (window.slitpore) { localStorage.clear(); slitpore.current.view = {}; }")
    shared_browser.open("healthz", wait=False)  # on the same site, Chromium keeps the compiled scripts
    origin = {"origin": shared_browser.js("return location.origin"), "storageTypes": "indexeddb"}
    shared_browser.driver.execute_cdp_cmd("Storage.clearDataForOrigin", origin)
    shared_browser.get_logs()
    assert errors == []

import os
import subprocess
import sys
import time

import numpy as np
import pytest
from selenium.webdriver import ActionChains

from benchmarks import servers
from benchmarks.client import Client

IS_PROVISIONAL = (
    "return document.querySelector('#tau-width').closest('.card').hasAttribute('data-provisional')"
)
# Holds back the exact curve, so that the test does not depend on how long that takes.
HOLD_EXACT = """
const send = window.fetch, held = new Promise((resolve) => window.releaseExact = resolve);
window.fetch = async (url, ...rest) => {
  if (String(url).endsWith("_panel/tau-width")) await held;
  return send(url, ...rest);
};
"""
LEAVE_IDLE_S = 2
# An idle server reaches these rows, 0.5 to 0.7 V, only after a minute.
FILL_FINE_ROWS = """
from slitpore.app.service import requests, tau_table
for row_mv in (500, 600, 700):
    tau_table.row(tau_table.TauTable.of(requests.PoreRequest.parse({})), row_mv)
"""
# Before its first row, it would spend most of a minute on the ready-made cells, which have their own test.
SERVE_WITHOUT_CELLS = """
from slitpore.app import cli
from slitpore.app.service.cell import preparing
preparing.READY_MADE = {}
cli.main()
"""


@pytest.fixture
def idle_server_url(tmp_path):
    """Of a server that has the fine rows that the test drags over, and has filled another by itself."""
    cache = tmp_path / "cache"
    variables = os.environ | {"SLITPORE_CACHE_DIR": str(cache)}
    program = [sys.executable, "-c", SERVE_WITHOUT_CELLS]
    with (
        servers.Dashboard(tmp_path, program, cache_dir=cache, idle_work="on") as server,
        Client(server.url) as client,
    ):

        def has_filled_a_row():
            time.sleep(LEAVE_IDLE_S)
            return client.panel("tau-width-preview", {"voltage": 0.4})["figures"]

        subprocess.run([sys.executable, "-c", FILL_FINE_ROWS], env=variables, check=True)
        servers.wait_until(has_filled_a_row, 240)
        yield server.url


def test_the_curve_follows_the_voltage_until_the_exact_one_arrives(idle_server_url, dashboard):
    def curve():
        return np.array(dashboard.traces("tau-width")[0]["y"], dtype=float)

    dashboard.driver.get(idle_server_url)
    before = dashboard.settle() and curve()
    dashboard.js(HOLD_EXACT)
    slider = dashboard.find_element("#voltage [role=slider]")
    ActionChains(dashboard.driver).click_and_hold(slider).move_by_offset(10, 0).perform()
    dashboard.wait(lambda: dashboard.js(IS_PROVISIONAL) and curve()[-1] != before[-1])
    ActionChains(dashboard.driver).release().perform()
    provisional = curve()

    dashboard.js("releaseExact()")
    dashboard.settle()
    assert not dashboard.js(IS_PROVISIONAL)
    np.testing.assert_allclose(provisional[-10:], curve()[-10:], rtol=0.05)
    dashboard.driver.get("about:blank")  # before its server ends

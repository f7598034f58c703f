"""What a server meets on other people's machines: long links, odd file types and a cleaned temporary
folder.
"""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import quote

import numpy as np
import pytest
import requests

from benchmarks.client import Client
from benchmarks.servers import Dashboard, free_port, wait_until
from slitpore import Ion, Liquid
from slitpore.app.files.liquid import liquid_to_link
from slitpore.app.files.pore_sizes import NamedTable, table_to_link
from slitpore.app.server.responses import MAX_HEADER_BYTES, MAX_LINK_LENGTH
from slitpore.app.service import explore
from slitpore.app.service.cell import pins
from slitpore.electrode import PoreTable
from slitpore.support import limits
from tests.server.nginx import start_nginx

LOGIN = ("", "pore")
SWEEP = {"voltages": "0.1", "width_min": "1", "width_max": "1.05", "quantity": "charge_c_m2"}
# The command, on a system whose table calls every file plain text.
PLAIN_TEXT_SYSTEM = """
import mimetypes
for suffix in (".js", ".mjs", ".css", ".svg", ".json"):
    mimetypes.add_type("text/plain", suffix)
from slitpore.app.cli import main
main()
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folders = [tmp_path_factory.mktemp(name) for name in ("waitress", "gunicorn")]
    temporary, port, ports = tmp_path_factory.mktemp("t"), free_port(), (free_port(), free_port())
    program = (sys.executable, "-c", PLAIN_TEXT_SYSTEM)
    with ExitStack() as stack:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TMPDIR", str(temporary))
            waitress = stack.enter_context(Dashboard(folders[0], program, cores=1))
        settings = {"port": port, "workers": 2, "url_prefix": "/slitpore/", "password": LOGIN[1]}
        gunicorn = stack.enter_context(Dashboard(folders[1], program, **settings))
        stack.enter_context(start_nginx(folders[1], ports, port))
        urls = {"waitress": waitress.url, "gunicorn": gunicorn.url}
        urls["nginx"] = f"http://127.0.0.1:{ports[0]}/slitpore/"
        yield SimpleNamespace(urls=urls, temporary=temporary, waitress=waitress)


def get(url, **options):
    return requests.get(url, **{"auth": LOGIN, "timeout": 90} | options)


def longest_link():
    """Every pin taken, with the most ions, the longest names and numbers, and tables that do not compress."""
    random = np.random.default_rng(0)

    def name(length=limits.MAX_NAME_LENGTH):
        return "".join(map(chr, random.integers(0x20000, 0x2A000, length)))  # four bytes each

    count = int(limits.SPECIES.high)
    ions = [Ion(name(), (-1) ** index, 1 / 3, 1e-10 / 3, 0.01 / 3) for index in range(count)]
    liquid = liquid_to_link(Liquid(name(), 10 / 3, 1000 / 3, ions))
    sizes = PoreTable(np.sort(random.uniform(0.5, 9, 900)), random.uniform(0, 1e-3, 900), "incremental")
    notes = tuple(random.bytes(75).hex() for _ in range(7))
    table = table_to_link(NamedTable(name(), sizes, notes))
    cell = dict.fromkeys(pins.CELL_DEFAULTS, str(-1e-10 / 3)) | {"liquid": liquid}
    cell |= {key: table for key in cell if key.endswith("pore_table")}
    cell |= {key: name() for key in cell if key.endswith("pore_file")}
    view = cell | {
        "pins": "*".join(["~".join([liquid, *[str(1 / 3)] * 10])] * explore.MAX_PINS),
        "cell_pins": "*".join([pins.as_pin(cell)] * pins.MAX_PINS),
    }
    return "cell?" + "&".join(f"{key}={quote(text, safe=',:*')}" for key, text in view.items())


@pytest.mark.parametrize("server", ["waitress", "gunicorn", "nginx"])
def test_every_link_that_the_app_writes_opens(lab, server, monkeypatch):
    monkeypatch.setattr("http.client._MAXLINE", MAX_HEADER_BYTES)  # as a browser, to follow the redirect
    url = lab.urls[server]
    assert 40_000 < len(longest_link()) < 0.8 * MAX_LINK_LENGTH
    for link in (url + "?pins=" + "x" * 7000, url + longest_link()):
        assert get(link, headers={"Referer": link}).status_code == 200
        if server != "waitress":
            assert get(link, auth=None).status_code == 401
            without_slash = url.rstrip("/") + link[link.index("?") :]
            assert get(without_slash).url == url + link[link.index("?") :]
    refused = get(url + "?pins=" + "x" * MAX_LINK_LENGTH)
    assert refused.status_code == 414 and "128,000 is the limit" in refused.text


def test_gunicorn_does_not_read_a_line_without_end(lab):
    refused = get(lab.urls["gunicorn"] + "?" + "x" * MAX_HEADER_BYTES)
    assert refused.status_code in (400, 414) and "Request Line is too large" in refused.text


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        ("assets/scripts/main.js", "text/javascript"),
        ("assets/frame.css", "text/css"),
        ("assets/icon.svg", "image/svg+xml"),
        ("_dash-component-suites/dash/dcc/dash_core_components.js", "text/javascript"),
        ("assets/missing.js", "text/plain"),
    ],
)
def test_file_types_do_not_depend_on_the_system(lab, path, kind):
    assert get(lab.urls["waitress"] + path).headers["Content-Type"].split(";")[0] == kind


def test_jobs_and_health_when_the_temporary_folder_is_cleaned(lab):
    url = lab.urls["waitress"]
    with Client(url) as client:
        assert client.answer("sweep", SWEEP)["figures"]
        for folder in list(lab.temporary.iterdir()):
            shutil.rmtree(folder)
        assert client.answer("sweep", SWEEP | {"voltages": "0.11"})["figures"]
        assert get(url + "healthz").text == "ok\n"

        shutil.rmtree(lab.temporary)
        lab.temporary.touch()  # now nothing can be made there
        health = get(url + "healthz")
        assert health.status_code == 503 and "temporary folder" in health.text
        lab.temporary.unlink()
        wait_until(lambda: get(url + "healthz").ok)
    assert "Traceback" not in lab.waitress.log


def test_processes_start_and_python_ends_quietly_when_the_temporary_folder_is_cleaned(tmp_path_factory):
    code = """
import shutil, sys, tempfile
from slitpore.app.runtime.cache.processes import start_process
for code in (3, 4):
    process = start_process(sys.exit, (code,), [])
    process.join()
    print(type(process).__name__, process.exitcode)
    shutil.rmtree(tempfile.gettempdir(), ignore_errors=True)
"""
    variables = os.environ | {"TMPDIR": str(tmp_path_factory.mktemp("t"))}
    ended = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, text=True)
    assert ended.stdout.splitlines() == ["ForkServerProcess 3", "SpawnProcess 4"]
    assert "Traceback" not in ended.stderr

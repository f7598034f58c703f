"""Callbacks posted directly to a running server, whose cache is a file where a folder should be."""

import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from benchmarks.client import Client
from benchmarks.servers import Dashboard, wait_until
from slitpore import EMIM_BF4, Pore
from slitpore.app.figures.theme import quantity
from tests.server.trial_page import PROGRAM
from tests.server.work import calls_in


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "cache").touch()
    with Dashboard(folder, PROGRAM) as server:
        yield server


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


def test_the_default_view_is_warm_and_right_without_a_usable_cache(server, client):
    assert client.panel("tau-width", {})["figures"]  # a cold one would come in slices
    charge = Pore(EMIM_BF4, "fmsa", 1.0).equilibrium(0.5).charge_c_m2
    assert client.panel("pore", {})["numbers"]["charge"] == quantity(charge)
    assert server.log.count("cannot be used") == 1


def test_a_slow_curve_arrives_in_the_end(client):
    answers = (client.panel("tau-width", {"voltage": "0.123"}) for _ in range(500))
    assert next(answer for answer in answers if answer["again_ms"] is None)["figures"]["tau-width"]["data"]


@pytest.mark.parametrize(
    "view", [{"width": 51}, {"width": "NaN"}, {"width": [1]}, {"width": "__import__('os')"}]
)
def test_limits_hold_and_no_process_starts(client, tmp_path, view):
    assert "from 0.1 to 50 nm" in client.panel("pore", view)["problems"]["width"]
    [outcome] = client.job("held", view | {"log": str(tmp_path / "log")})
    assert "from 0.1 to 50 nm" in json.loads(outcome["value"])["problems"]["width"]
    assert not calls_in(tmp_path / "log")


def test_a_sweep_past_the_limit_is_refused_at_once(client):
    [outcome] = client.job("sweep", {"voltages": "-1:1:400"})
    assert "one job may take 20,000" in str(json.loads(outcome["value"])["problems"])


def test_a_traceback_goes_to_the_log_and_not_to_the_browser(server, client):
    sent = [client.panel("faulty", {"fault": "error"}), *client.job("faulty-job", {"fault": "error"})]
    assert str(sent).count("log has the cause") == 2
    assert "secret" not in str(sent) and "trial_page" not in str(sent)
    assert server.log.count('raise KeyError("a secret")') == 2
    assert "in faulty\n" in server.log and "in faulty_job\n" in server.log


def test_users_get_their_own_answers_even_to_equal_requests_when_one_cancels(server, tmp_path):
    log = str(tmp_path / "log")

    def ask(width):
        with Client(server.url) as client:
            return client.answer("held", {"width": width, "log": log})["figures"]["trial"]["data"][0]["y"]

    with ThreadPoolExecutor(2) as threads, Client(server.url) as client:
        answers = threads.map(ask, [2, 3])
        statuses = client.job("held", {"width": 2, "log": log})
        next(status for status in statuses if status["fraction"])
        statuses.close()
        Path(f"{log}.released").touch()
        assert list(answers) == [[2, 4], [3, 9]]


def test_ctrl_c_ends_the_server_and_its_jobs_quietly(server, client, tmp_path):
    earlier_log = server.log
    statuses = client.job("held", {"log": str(tmp_path / "log")})
    next(status for status in statuses if status["fraction"])
    for process in server.family():
        with suppress(psutil.NoSuchProcess):
            process.send_signal(signal.SIGINT)
    assert server.process.wait(60) == 0
    wait_until(lambda: not server.family())
    assert "Traceback" not in server.log.removeprefix(earlier_log)
    with suppress(OSError):
        statuses.close()

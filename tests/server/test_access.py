"""The password, the prefix and what every response carries."""

import gzip
import re
import socket
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from flask import Flask

from slitpore.app.cli import main
from slitpore.app.server import access, create_app, serving
from slitpore.app.server.responses import MAX_REQUEST_BYTES, name_file_types
from slitpore.app.settings import settings

PASSWORD = "Grüße: 5 Ω"
RIGHT, WRONG = ("anyone", PASSWORD), ("anyone", "guess")
CALLBACK = "/lab/pore/_dash-update-component"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    (file := tmp_path_factory.mktemp("secrets") / "password").write_text(f"{PASSWORD}\n", encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLITPORE_PASSWORD_FILE", str(file))
        patch.setenv("SLITPORE_URL_PREFIX", "lab/pore")
        settings.cache_clear()
        app = create_app()
    settings.cache_clear()
    app.server.add_url_rule("/bug", "bug", lambda: {}["a secret"])
    return app


@pytest.fixture
def client(app):
    return app.server.test_client()


@pytest.fixture
def clock(monkeypatch):
    """Stands still, and keeps a list of the waits."""
    clock = SimpleNamespace(now=0.0, waits=[])
    monkeypatch.setattr(
        access, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=clock.waits.append)
    )
    return clock


def test_every_route_but_health_needs_the_password(app, client):
    rules = [rule for rule in app.server.url_map.iter_rules() if rule.endpoint != "health"]
    assert len(rules) > 5
    for rule in rules:
        path = re.sub("<.*?>", "x", rule.rule)
        for method in rule.methods:
            for prefix in ("", "/lab/pore"):
                response = client.open(prefix + path, method=method)
                assert response.status_code == 401, (method, path)
                assert response.headers["WWW-Authenticate"].startswith("Basic")
    assert client.get("/healthz").text == client.get("/lab/pore/healthz").text == "ok\n"


def test_the_cookie_is_no_password(client):
    assert client.get("/lab/pore/sweeps", auth=RIGHT).status_code == 200
    assert client.get("/lab/pore/sweeps").status_code == 401


@pytest.mark.parametrize("header", ["Bearer x", "Basic", "Basic !!!", "Basic /w==", "Digest a=b"])
def test_a_garbled_login_is_refused(client, header):
    assert client.get("/", headers={"Authorization": header}).status_code == 401


def test_guessing_is_slowed_without_locking_others_out(app, clock, caplog):
    def ask(browser, auth, address="127.0.0.2"):
        return browser.get("/lab/pore/", auth=auth, environ_base={"REMOTE_ADDR": address}).status_code

    student, guesser = app.server.test_client(), app.server.test_client()
    assert ask(student, RIGHT) == 200
    assert [ask(guesser, WRONG) for _ in range(5)] == [401, 401, 401, 401, 429]
    assert clock.waits == [0, 1, 2, 3, 4]
    assert ask(guesser, RIGHT) == 429  # or a guesser would not need to wait for the verdict
    assert ask(student, RIGHT) == ask(app.server.test_client(), RIGHT, "127.0.0.3") == 200
    clock.now += 5
    assert ask(guesser, RIGHT) == 200
    assert "Wrong password from 127.0.0.2." in caplog.text and "guess" not in caplog.text


def test_the_page_asks_only_for_files_under_the_prefix_and_they_may_be_kept(client):
    page = client.get("/lab/pore/", auth=RIGHT)
    assert "no-cache" in page.headers["Cache-Control"]
    addresses = re.findall(r'<(?:script|link)[^>]* (?:src|href)="([^"]+\.(?:js|css)[^"]*)"', page.text)
    assert any("/assets/" in address for address in addresses)
    for address in addresses:
        assert address.startswith("/lab/pore/")
        plain = client.get(address, auth=RIGHT)
        assert "max-age=31536000" in plain.headers["Cache-Control"], address
        for _ in range(2 * (len(plain.data) > 500)):
            packed = client.get(address, auth=RIGHT, headers={"Accept-Encoding": "gzip"})
            assert gzip.decompress(packed.data) == plain.data


@pytest.mark.parametrize(("name", "kind"), [("a.mjs", "text/javascript"), ("a.JSON", "application/json")])
def test_files_in_subfolders_get_their_types(name, kind):
    server = Flask(__name__)
    server.add_url_rule("/assets/<path:name>", "asset", lambda name: "")
    name_file_types(server)
    assert server.test_client().get(f"/assets/deep/er/{name}?m=1").mimetype == kind


def test_the_prefix_without_its_slash_keeps_the_query(client):
    assert client.get("/lab/pore?width=2").headers["Location"] == "/lab/pore/?width=2"


@pytest.mark.parametrize("auth", [None, RIGHT])
def test_security_headers(client, auth):
    headers = client.get("/lab/pore/", auth=auth).headers
    policy = dict(part.split(maxsplit=1) for part in headers["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == policy["frame-ancestors"] == "'self'"
    assert "unsafe" not in policy["script-src"]
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert len(str(headers)) < 2000  # nginx refuses 4 kB


def test_a_bug_has_its_traceback_in_the_log_and_nothing_in_the_browser(client, caplog):
    response = client.get("/bug", auth=RIGHT)
    assert response.status_code == 500 and "secret" not in response.text
    assert len(caplog.records) == 1 and "Traceback" in caplog.text
    assert "KeyError: 'a secret'" in caplog.text and "test_access.py" in caplog.text


@pytest.mark.parametrize("body", ["", "{", "[]", '{"output": ["x"]}', '{"output": "gone.data"}'])
def test_a_garbled_callback_is_refused(client, body):
    assert client.post(CALLBACK, data=body, content_type="application/json", auth=RIGHT).status_code == 400


def test_an_oversized_callback_is_refused(client):
    body = b" " * (MAX_REQUEST_BYTES + 1)
    assert client.post(CALLBACK, data=body, content_type="application/json", auth=RIGHT).status_code == 413


def test_a_taken_port_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = CliRunner().invoke(main, ["serve", "--port", str(port)])
    assert result.exit_code == 1
    assert result.output == f"Error: Port {port} is in use: stop what runs there, or give another --port.\n"


@pytest.mark.parametrize(
    ("arguments", "password", "host", "warns"),
    [
        ([], None, "127.0.0.1", False),
        ([], "", "127.0.0.1", False),
        (["--host", "0.0.0.0"], None, "0.0.0.0", True),
        (["--host", "0.0.0.0"], "", "0.0.0.0", True),
        (["--host", "0.0.0.0"], "x", "0.0.0.0", False),
    ],
)
def test_an_open_address_or_an_empty_password_warns(app, monkeypatch, arguments, password, host, warns):
    asked = []
    monkeypatch.setattr(
        serving, "listen", lambda *at: asked.append(at) or SimpleNamespace(getsockname=lambda: at)
    )
    monkeypatch.setattr(serving, "serve", lambda *_: None)
    monkeypatch.setattr("slitpore.app.server.create_app", lambda: app)
    if password is not None:
        monkeypatch.setenv("SLITPORE_PASSWORD", password)
    settings.cache_clear()
    result = CliRunner().invoke(main, ["serve", *arguments])
    settings.cache_clear()
    assert (result.exit_code, asked) == (0, [(host, 8050)])
    assert ("Set SLITPORE_PASSWORD" in result.stderr) == warns
    assert ("set but empty" in result.stderr) == (password == "")


def test_a_worker_without_redis_says_what_it_needs():
    result = CliRunner().invoke(main, ["worker"])
    assert result.exit_code == 1 and "needs SLITPORE_REDIS_URL" in result.output

"""The password file, and how Compose hands it to the dashboard."""

from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from slitpore.app.cli import main
from slitpore.app.server import serving
from slitpore.app.settings import Settings, settings

COMPOSE = yaml.safe_load((Path(__file__).parents[2] / "compose.yaml").read_text(encoding="utf-8"))


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("SLITPORE_PASSWORD_FILE", str(tmp_path / "password"))
    monkeypatch.setattr(serving, "listen", lambda *_: pytest.fail("The server started."))
    settings.cache_clear()
    yield tmp_path / "password"
    settings.cache_clear()


def refusal():
    result = CliRunner().invoke(main, ["serve", "--no-browser"])
    assert result.exit_code == 1 and result.output.count("\n") == 1
    return result.output


@pytest.mark.parametrize("password", ["pa$word", "$ecret", "'a' \"b\" #c\\", " Grüße Ω "])
@pytest.mark.parametrize(
    ("end", "encoding"), [("", "utf-8"), ("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n\r\n", "utf-16")]
)
def test_a_file_holds_any_password(file, password, end, encoding):
    file.write_bytes((password + end).encode(encoding))
    assert settings().password.get_secret_value() == password


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot be read (No such file"),
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"hush\nhush\n", "several lines"),
        (b"hush\xfc", "UTF-8"),
    ],
)
def test_a_file_without_a_password_stops_the_server(file, content, cause):
    if content is not None:
        file.write_bytes(content)
    message = refusal()
    assert "SLITPORE_PASSWORD_FILE" in message and cause in message and "hush" not in message


def test_two_passwords_are_refused_and_not_printed(file, monkeypatch):
    file.write_text("hush")
    monkeypatch.setenv("SLITPORE_PASSWORD", "hush too")
    message = refusal()
    assert "remove one" in message and "hush" not in message


def test_compose_passes_on_the_settings_and_makes_no_empty_password():
    dashboard = COMPOSE["services"]["dashboard"]
    variables = dashboard["environment"]
    known = {f"SLITPORE_{name.upper()}" for name in Settings.model_fields} | {"DASH_SECRET_KEY"}
    assert known - set(variables) == {"SLITPORE_HOST", "SLITPORE_PORT", "SLITPORE_CACHE_DIR"}
    assert variables["SLITPORE_PASSWORD"] is variables["DASH_SECRET_KEY"] is None
    [secret] = dashboard["secrets"]
    assert variables["SLITPORE_PASSWORD_FILE"] == f"${{SLITPORE_PASSWORD_FILE:+/run/secrets/{secret}}}"
    assert COMPOSE["secrets"][secret] == {"file": "${SLITPORE_PASSWORD_FILE:-./compose.yaml}"}

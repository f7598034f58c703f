"""The manifest of other people's files, their download from a server on loopback, and tests that lack one."""

import hashlib
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.data import MANIFEST, DataFile, download
from tests.data.folder import DataFolder

BYTES = b"1,2\r\n3,4\r\n"
FIRST = DataFile(
    "a/1.csv", "lab/data", "abc", "5 µm#.csv", "MIT", None, "", hashlib.sha256(BYTES).hexdigest()
)
SECOND = replace(FIRST, name="b/2.csv", path="long.csv", first_bytes=len(BYTES))
CHANGED = replace(FIRST, name="a/3.csv", path="private.csv", changes="names blanked")
FIRST_URL, SECOND_URL = "/lab/data/abc/5%20%C2%B5m%23.csv", "/lab/data/abc/long.csv"


@pytest.fixture
def source(monkeypatch):
    """Its `files` are the length to announce and the bytes to send."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    source = SimpleNamespace(files={FIRST_URL: (10, BYTES), SECOND_URL: (20, 2 * BYTES)}, asked=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            source.asked.append(self.path)
            length, data = source.files.get(self.path, (0, b""))
            self.send_response_only(200 if data else 404)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(data)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        source.url = f"http://127.0.0.1:{server.server_port}"
        yield source
        server.shutdown()


@pytest.fixture
def run(source, tmp_path, monkeypatch):
    """Runs the command, and gives its exit code."""
    monkeypatch.setattr(download, "MANIFEST", [FIRST, CHANGED, SECOND])
    monkeypatch.setattr("sys.argv", ["download", str(tmp_path), "--server", source.url])

    def run():
        with pytest.raises(SystemExit) as ended:
            download.main()
        return ended.value.code

    return run


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_download_gets_only_what_is_absent_or_damaged(run, source, tmp_path, capsys):
    assert run() == run() == 0
    (tmp_path / SECOND.name).write_bytes(b"damaged")
    assert run() == 0
    assert contents(tmp_path) == {FIRST.name: BYTES, SECOND.name: BYTES}
    assert source.asked == [FIRST_URL, SECOND_URL, SECOND_URL]
    assert "1 more cannot be downloaded" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("answer", "cause"), [((0, b""), "404"), ((10, BYTES[:4]), "IncompleteRead"), ((3, b"new"), "checksum")]
)
def test_a_failed_file_leaves_nothing_and_the_next_run_gets_it(run, source, tmp_path, capsys, answer, cause):
    source.files[FIRST_URL] = answer
    assert run() == 1
    assert re.fullmatch(rf"Could not get a/1.csv .*{cause}.*\n", capsys.readouterr().err)
    assert contents(tmp_path) == {SECOND.name: BYTES}
    source.files[FIRST_URL] = (10, BYTES)
    assert run() == 0
    assert source.asked == [FIRST_URL, SECOND_URL, FIRST_URL]


def test_ctrl_c_while_writing_leaves_nothing(run, tmp_path, monkeypatch):
    def interrupted(path, data):
        path.touch()
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_bytes", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run()
    assert contents(tmp_path) == {}


def test_the_manifest_is_filled_in():
    assert len({file.name for file in MANIFEST}) == len(MANIFEST)
    for file in MANIFEST:
        assert file.licence and re.fullmatch("[0-9a-f]{64}", file.sha256), file
        if file.is_downloadable:
            assert re.fullmatch(r"[\w.-]+/[\w.-]+ (HEAD|[0-9a-f]{40})", f"{file.repository} {file.revision}")


def test_the_files_here_are_the_manifests(test_data):
    for file in MANIFEST:
        if file.is_downloadable or (test_data.root / file.name).exists():
            assert hashlib.sha256((test_data / file.name).read_bytes()).hexdigest() == file.sha256, file.name


@pytest.mark.parametrize(
    ("ci", "present", "ask", "outcome", "reason"),
    [
        ("", "cyclers/maccor.txt", lambda data: data / "cyclers" / "neware.nda", "Skipped", "make test-data"),
        ("1", "cyclers/maccor.txt", lambda data: next(data.rglob("neware.nda")), "Failed", "make test-data"),
        ("1", "cyclers/maccor.txt", lambda data: [*(data / "biologic").glob("*.mpr")], "Skipped", "blanked"),
        ("1", "biologic/peis.mpt", lambda data: data / "biologic/peis.mpr", "Failed", "blanked"),
        (
            "",
            "cyclers/new.txt",
            lambda data: data / "cyclers/new.txt",
            "Failed",
            "not in tests/data/manifest",
        ),
    ],
)
def test_an_absent_file_skips_unless_ci_should_have_it(
    tmp_path, monkeypatch, ci, present, ask, outcome, reason
):
    monkeypatch.setenv("CI", ci)
    (tmp_path / present).parent.mkdir()
    (tmp_path / present).touch()
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match=reason) as raised:
        ask(DataFolder(tmp_path))
    assert raised.typename == outcome

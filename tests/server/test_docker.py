"""What can be checked of the image without a Docker engine: its own steps, carried out in a folder."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
import requests
import yaml

from benchmarks.servers import Program, free_port, wait_until
from slitpore.app.settings import Settings

ROOT = Path(__file__).parents[2]
IMAGE_FOLDERS = re.compile(r"(?<![\w/])/(build|opt/slitpore|var/cache/slitpore)\b")


def instructions():
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    return [line.split(maxsplit=1) for line in lines if line.strip() and not line.startswith("#")]


class Image:
    """Carries out the Dockerfile under `root`, with this machine's Python standing in for the base image."""

    def __init__(self, root):
        self.root = root
        self.stages = {}
        self.last = {}
        for keyword, argument in instructions():
            self.last[keyword] = argument = IMAGE_FOLDERS.sub(rf"{root}/now/\1", argument)
            if keyword not in ("USER", "VOLUME", "EXPOSE", "HEALTHCHECK", "STOPSIGNAL", "CMD"):
                getattr(self, keyword.lower() + "_")(argument)

    def from_(self, argument):
        if self.stages:
            (self.root / "now").rename(self.root / list(self.stages)[-1])
        self.stages[argument.split()[-1]] = argument
        self.folder = self.root / "now"
        self.folder.mkdir()
        self.variables = {"PATH": f"{self.root / 'bin'}:/usr/bin:/bin"}

    def workdir_(self, argument):
        self.folder = Path(argument)
        self.folder.mkdir()

    def env_(self, argument):
        pairs = argument.replace("$PATH", self.variables["PATH"]).split()
        self.variables |= dict(pair.split("=", 1) for pair in pairs)

    def copy_(self, argument):
        *sources, target = argument.split()
        if sources[0].startswith("--from="):
            stage = sources[0].removeprefix("--from=")
            Path(target).parent.mkdir(parents=True)
            Path(sources[1].replace("/now/", f"/{stage}/")).rename(target)
            shutil.rmtree(self.root / stage)
            return
        for source in sources:
            assert f"!{source}" in (ROOT / ".dockerignore").read_text().split()
            destination = self.folder / target / (Path(source).name if target.endswith("/") else "")
            destination.parent.mkdir(exist_ok=True)
            if (ROOT / source).is_dir():
                shutil.copytree(ROOT / source, destination, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / source, destination)

    def run_(self, argument):
        if os.geteuid() != 0:
            argument = re.sub(r" -[og] \d+", "", argument)  # only root can give a folder away
        # pip keeps this machine's configuration. Compiling every module would only double the time.
        variables = os.environ | self.variables | {"PIP_COMPILE": "false"}
        variables.pop("PYTHONPATH", None)
        done = subprocess.run(
            argument, shell=True, cwd=self.folder, env=variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def python_for(user):
    check = "import sys, ensurepip; assert sys.version_info >= (3, 15)"
    for python in (os.path.realpath(sys.executable), "/usr/bin/python3"):
        with suppress(OSError):
            if subprocess.run([python, "-c", check], cwd="/", capture_output=True, **user).returncode == 0:
                return python
    return pytest.skip("no Python here can be run by another user")


@pytest.mark.skipif(sys.platform != "linux", reason="the image is Linux")
def test_the_images_steps_make_a_server_that_runs_without_root_and_stops_cleanly():
    uid, gid = map(int, dict(instructions())["USER"].split(":"))
    user = {"user": uid, "group": gid, "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(prefix="slitpore-image-") as folder:
        root = Path(folder)
        root.chmod(0o755)
        (root / "bin").mkdir()
        (root / "bin" / "python").symlink_to(python_for(user))
        image = Image(root)
        port = free_port()
        chosen = {"SLITPORE_HOST": "127.0.0.1", "SLITPORE_PORT": str(port), "SLITPORE_PASSWORD": "pore"}
        options = {"env": image.variables | chosen, "cwd": image.folder, **user}
        health_check = json.loads(image.last["HEALTHCHECK"].split("CMD")[1])
        with Program(json.loads(image.last["CMD"]), root / "log", **options) as server:
            url = server.wait_for(r"running at (\S+) ")[1]
            page = requests.get(url, auth=("", "pore"), timeout=90)
            assert (page.status_code, page.headers["Server"]) == (200, "gunicorn")
            stylesheet = re.search(r'href="/(assets/[^"]+\.css)', page.text)[1]
            assert requests.get(url + stylesheet, auth=("", "pore"), timeout=90).ok
            assert subprocess.run(health_check, **options).returncode == 0
            assert (Path(image.last["VOLUME"]) / "cache.db").exists()
            assert all(process.uids().effective != 0 for process in server.family())
            server.process.send_signal(signal.Signals[image.last["STOPSIGNAL"]])
            assert server.process.wait(60) == 0
            wait_until(lambda: not server.family())
            assert len(server.log.splitlines()) == 1, server.log
        assert subprocess.run(health_check, capture_output=True, **options).returncode == 1


def test_compose_agrees_with_the_image_and_the_settings():
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    image = dict(instructions())
    assert [name for name, service in services.items() if "profiles" not in service] == ["dashboard"]
    assert services["dashboard"]["volumes"] == [f"cache:{image['VOLUME']}"]
    assert services["dashboard"]["ports"] == [f"${{SLITPORE_PUBLISH:-127.0.0.1:8050}}:{image['EXPOSE']}"]
    known = {f"SLITPORE_{name.upper()}" for name in Settings.model_fields}
    fixed_by_the_image = {"SLITPORE_HOST", "SLITPORE_PORT", "SLITPORE_CACHE_DIR"}
    assert set(services["dashboard"]["environment"]) == known - fixed_by_the_image | {"DASH_SECRET_KEY"}
    assert set(services["worker"]["environment"]) <= known

"""The package works away from the checkout. Its dependencies are borrowed from the tests' own environment."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from urllib.request import urlopen

import pytest

from benchmarks.servers import Program
from tests.programs import find_program

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet"]
ALONE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy_source(folder):
    for name in ("solver", "app", "assets"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)


def wheel(source):
    run(*PIP, "wheel", *ALONE, ".", cwd=source)
    return next(source.glob("*.whl"))


def git_url(source):
    git = [find_program("git"), "-c", "user.name=slitpore", "-c", "user.email=slitpore@example.invalid"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Source"]):
        run(*git, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_the_commands_work_when_installed(origin, tmp_path):
    copy_source(source := tmp_path / "source")
    venv.create(home := tmp_path / "environment", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    # A plain path, so the .pth file there that points to the checkout is not read.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python, slitpore = (Path(paths["scripts"], name) for name in ("python", "slitpore"))
    run(python, *PIP[1:], "install", *ALONE, "--ignore-installed", origin(source), cwd=tmp_path)
    shutil.rmtree(source)

    probe = "import slitpore, sys; print(slitpore.__file__, {'dash', 'flask', 'plotly'} & set(sys.modules))"
    assert re.fullmatch(rf"{re.escape(str(home))}\S+ set\(\)\n", run(python, "-c", probe, cwd=tmp_path))
    solved = json.loads(run(slitpore, "solve", "--json", cwd=tmp_path))
    assert solved["charge_c_m2"] == pytest.approx(1.78505, rel=1e-3)
    assert (
        run(slitpore, "spectrum", "--frequencies", "10", cwd=tmp_path).splitlines()[1].startswith("10,0.0825")
    )

    if origin is git_url:  # pip builds the same wheel from it, so one dashboard is enough
        return
    variables = os.environ | {"SLITPORE_PORT": "0", "BROWSER": "true"}  # a browser that does nothing
    with Program([slitpore], tmp_path / "server.log", cwd=tmp_path, env=variables) as server:
        url = server.wait_for(r"running at (\S+) ")[1]
        page = urlopen(url).read().decode()
        assets = ROOT / "assets"
        linked = [*assets.glob("*.css"), *assets.glob("scripts/*.js")]
        assert all(path.name in page for path in linked)
        for path in [*linked, *assets.glob("*.svg")]:
            assert urlopen(f"{url}assets/{path.relative_to(assets).as_posix()}").status == 200

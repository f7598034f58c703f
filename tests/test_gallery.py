"""Each script in examples/ prints the answer that docs/gallery.md shows, and writes its figure."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted(ROOT.glob("examples/*.py"))
SCRIPT_AND_ANSWER = re.compile(r"^```text\n\$ python examples/(\S+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
ANSWERS = dict(SCRIPT_AND_ANSWER.findall((ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")))


def test_the_gallery_shows_every_script():
    assert sorted(ANSWERS) == [script.name for script in SCRIPTS]


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_script_gives_its_answer(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(script)])
    figure = runpy.run_path(str(script))["figure"]
    assert capsys.readouterr().out == ANSWERS[script.name]
    assert figure.data
    assert (tmp_path / f"{script.stem}.html").exists()

"""The examples in the docs run, their links lead somewhere, and the reference is complete."""

import importlib
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from slitpore.app.cli import main
from slitpore.app.files.liquid import read_liquid
from slitpore.app.files.setup import read_setup

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    ROOT / "CONTRIBUTING.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
RUN = ("python", "console", "json")


def name(page):
    return str(page.relative_to(ROOT))


def blocks(page):
    return [block for block in BLOCK.findall(page.read_text(encoding="utf-8")) if block[0] in RUN]


def run_console(text):
    """Runs each `$ slitpore` line. What the block shows below it must be in its output."""
    for command, shown in re.findall(r"^\$ slitpore (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        command, _, target = command.partition(" > ")
        result = CliRunner().invoke(main, shlex.split(command, comments=True), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        for line in shown.splitlines():
            assert line.rstrip("….").strip() in result.output
        if target:
            Path(target.split()[0]).write_text(result.stdout, encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, name(page), "exec"), names)
        elif language == "console":
            run_console(text)
        elif "slitpore-liquid" in text:
            assert read_liquid(text.encode()).ions
        elif "slitpore-setup" in text:
            assert "liquid=" in read_setup(text.encode())


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readmes_anchors_exist():
    """`make docs` checks those of the other pages."""
    links = re.findall(r"\]\((docs/[^)#]+)#([^)]+)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert links
    assert [(page, anchor) for page, anchor in links if anchor not in anchors(ROOT / page)] == []


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/reference/*.md")), ids=name)
def test_the_reference_lists_the_public_constants(page):
    """autodoc silently skips a constant that its module imports, unless the page names it."""
    text = page.read_text(encoding="utf-8")
    for module in map(importlib.import_module, re.findall(r"automodule:: (\S+)", text)):
        constants = {public for public in module.__all__ if not callable(getattr(module, public))}
        assert constants <= set(re.findall(r"\w+", text))

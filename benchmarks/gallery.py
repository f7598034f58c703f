"""Runs the scripts in examples/, prints their answers, and draws the pictures of docs/gallery.md."""

import base64
import contextlib
import runpy
import tempfile
from pathlib import Path

from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from tests.browser.dashboard import chromium

ROOT = Path(__file__).resolve().parents[1]
LAYOUT = {
    "template": "simple_white",
    "margin": {"l": 60, "r": 20, "t": 40, "b": 50},
    "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
}
TO_PNG = "Plotly.toImage(JSON.parse(arguments[0]), {width: 600, height: 340}).then(arguments[1])"


def run(script: Path) -> Figure:
    print(f"{script.name}:")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return runpy.run_path(str(script))["figure"]


def draw(figures: dict[str, Figure]) -> None:
    with tempfile.TemporaryDirectory() as folder, chromium("", folder) as browser:
        browser.driver.execute_script(get_plotlyjs())
        for name, figure in figures.items():
            address = browser.driver.execute_async_script(TO_PNG, figure.update_layout(LAYOUT).to_json())
            picture = ROOT / "docs" / "images" / f"gallery-{name}.png"
            picture.write_bytes(base64.b64decode(address.split(",")[1]))


if __name__ == "__main__":
    draw({script.stem.replace("_", "-"): run(script) for script in sorted(ROOT.glob("examples/*.py"))})

"""Start-up and the feel of the sliders, in headless Chromium, beside release 0.1.0."""

import io
import socket
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from selenium.webdriver import ActionChains

from benchmarks import servers
from benchmarks.report import Result, seconds
from tests.browser.dashboard import Dashboard, chromium

RELEASE = "472c255"
_DRAG_PX = 120
_PLOTS = ["profiles", "nyquist", "bode"]

# These scripts look only at what is drawn, so that they serve any version.
_ALL_DRAWN = """
return [...arguments[0], "tau-width"].every((id) => document.querySelector(`#${id} .scatterlayer .js-line`))
"""
_WATCH = """
window.redraws = Object.fromEntries(arguments[0].map((id) => [id, []]));
window.moves = [];
addEventListener("mousemove", (event) => event.buttons && moves.push(performance.now()));
const drawn = {};
const look = () => {
  for (const [id, times] of Object.entries(redraws)) {
    const line = document.querySelector(`#${id} .scatterlayer .js-line`)?.getAttribute("d");
    if (line !== drawn[id]) times.push(performance.now());
    drawn[id] = line;
  }
  requestAnimationFrame(look);
};
look();
"""
_SCRIPT_BYTES = """
return performance.getEntriesByType("resource").filter(({name}) => /\\.js\\b/.test(name))
  .reduce((sum, entry) => sum + entry.decodedBodySize, 0)
"""


class _Feel(NamedTuple):
    start_s: float
    listening_s: float
    script_mb: float
    redraws_s: float
    lag_ms: float


@contextmanager
def released_package(commit: str) -> Iterator[str]:
    """A folder to import an earlier slitpore from."""
    with tempfile.TemporaryDirectory() as folder:
        git = ["git", "-C", str(Path(__file__).parents[1]), "archive", commit, "solver", "app", "assets"]
        with tarfile.open(
            fileobj=io.BytesIO(subprocess.run(git, capture_output=True, check=True).stdout)
        ) as files:
            files.extractall(folder, filter="data")
        package = Path(folder, "solver").rename(Path(folder, "slitpore"))
        for name in ("app", "assets"):
            Path(folder, name).rename(package / name)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        yield folder


def python_with(folder: str, code: str) -> list[str]:
    """The command that runs this code with the slitpore of that folder."""
    return [sys.executable, "-c", f"import sys; sys.path.insert(0, {folder!r}); {code}"]


def released_program(folder: str) -> list[str]:
    return python_with(folder, "from slitpore.app.cli import main; main()")


def drag(page: Dashboard, slider: str, plots: Sequence[str], pixels: int) -> tuple[float, float]:
    """Redraws a second, and the time from the last movement to the last redraw.

    The plots are redrawn together, but one whose axes rescale may look unchanged. So the largest count is
    taken.
    """
    page.js(_WATCH, plots)
    hand = ActionChains(page.driver, duration=20).click_and_hold(
        page.find_element(f"#{slider} [role=slider]")
    )
    for _ in range(abs(pixels)):
        hand.move_by_offset(1 if pixels > 0 else -1, 0)
    hand.release().perform()
    time.sleep(1.5)
    moves, redraws = page.js("return [moves, redraws]")
    counts = [sum(moves[0] <= at <= moves[-1] for at in times) for times in redraws.values()]
    return 1000 * max(counts) / (moves[-1] - moves[0]), redraws[plots[-1]][-1] - moves[-1]


def is_open(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _feel(program: Sequence[str]) -> _Feel:
    """With an empty cache, in the server and in the browser."""
    with tempfile.TemporaryDirectory() as folder, chromium("", folder) as page:
        time.sleep(4)  # Chromium goes on starting after it has answered
        start = time.perf_counter()
        with servers.Dashboard(Path(folder), program, port=(port := servers.free_port())):
            servers.wait_until(lambda: is_open(port))  # which is when `slitpore serve` opens a browser
            listening_s = time.perf_counter() - start
            page.driver.get(f"http://127.0.0.1:{port}/")
            servers.wait_until(lambda: page.js(_ALL_DRAWN, _PLOTS))
            start_s, script_mb = time.perf_counter() - start, page.js(_SCRIPT_BYTES) / 1e6
            time.sleep(6)  # the server loads its modules for jobs
            return _Feel(start_s, listening_s, script_mb, *drag(page, "width", _PLOTS, _DRAG_PX))


def measure() -> list[Result]:
    with released_package(RELEASE) as folder:
        runs = [(_feel(released_program(folder)), _feel([servers.SLITPORE])) for _ in range(2)]
    before, now = (_Feel(*map(statistics.mean, zip(*own, strict=True))) for own in zip(*runs, strict=True))
    help_s = seconds(partial(subprocess.run, [servers.SLITPORE, "--help"], capture_output=True), 3)
    gain = now.redraws_s / before.redraws_s
    return [
        Result(
            "`slitpore serve` to the first full page",
            f"{now.start_s:.1f} s against {before.start_s:.1f} s",
            "4 s",
            now.start_s < 4,
        ),
        Result(
            "Of that, in the browser",
            f"{now.start_s - now.listening_s:.1f} s against {before.start_s - before.listening_s:.1f} s",
        ),
        Result("Scripts that it loads", f"{now.script_mb:.1f} MB against {before.script_mb:.1f} MB"),
        Result(
            "Redraws a second while dragging",
            f"{now.redraws_s:.1f} against {before.redraws_s:.1f}: {gain:.1f}×",
            "2×, aiming at 4×",
            gain >= 2,
        ),
        Result(
            "From the end of a drag to the last redraw", f"{now.lag_ms:.0f} ms against {before.lag_ms:.0f} ms"
        ),
        Result("`slitpore --help`", f"{help_s:.2f} s", "0.5 s", help_s < 0.5),
    ]

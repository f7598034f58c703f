"""How long a user waits for a page whose states are not in the cache."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.browser.dashboard import Dashboard, chromium

from . import servers


@contextmanager
def running_dashboard() -> Iterator[tuple[servers.Dashboard, Dashboard]]:
    """A server with an empty cache that has run one job, and a browser that has loaded its scripts."""
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.Dashboard(Path(folder)) as server,
        chromium(server.url, folder) as page,
    ):
        page.open().open("electrode?pores=width")
        yield server, page


def seconds_to_show(page: Dashboard, address: str) -> float:
    """From following a link within the dashboard until all of its screen is drawn."""
    start = time.perf_counter()
    page.js("slitpore.go(arguments[0])", address)
    page.settle()
    elapsed_s = time.perf_counter() - start
    assert page.find_element("#messages").get_attribute("data-kind") != "problem", page.message
    return elapsed_s

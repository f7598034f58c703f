"""`python -m tests.run_a_job [URL]` runs a short sweep on the server at URL, or on one that it starts."""

import sys
import tempfile
from pathlib import Path

from benchmarks.client import Client
from benchmarks.jobs import SWEEP, sweep_view
from benchmarks.servers import Dashboard

CURVES = 2


def run_a_job(url: str) -> None:
    with Client(f"{url.rstrip('/')}/") as client:
        answer = client.answer(SWEEP, sweep_view(CURVES))
    traces = answer["figures"].get("sweep-curves", {}).get("data", [])
    if answer.get("problems") or len(traces) < CURVES:
        sys.exit(f"The job did not draw its {CURVES} curves: {str(answer)[:2000]}")
    print(f"A job at {url} drew its {CURVES} curves.")


def main() -> None:
    if len(sys.argv) > 1:
        return run_a_job(sys.argv[1])
    # Windows cannot delete a file that an ending process still has open.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, Dashboard(Path(folder)) as server:
        try:
            run_a_job(server.url)
        finally:
            print(server.log, end="")


if __name__ == "__main__":
    main()

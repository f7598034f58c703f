"""The users of a class who are on Cell and on Measure. Each gives the waits for its answers."""

import base64
import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from slitpore.app.service.cell.coin_cells import COIN_CELL

from .client import Client

CELL_JOBS = ("cell", "cell-voltammetry", "cell-current", "cell-ragone")


def _waits_s(moves_at: Sequence[float], ask: Callable[[], None]) -> Iterator[float]:
    """As in a browser, one request is in flight, and its successor answers all the moves made meanwhile."""
    pending = list(moves_at)
    while pending:
        time.sleep(max(0, pending[0] - time.monotonic()))
        answered = [at for at in pending if at <= time.monotonic()]
        ask()
        yield from (time.monotonic() - at for at in answered)
        del pending[: len(answered)]


def _draw(client: Client, panel: str, view: object) -> None:
    while (answer := client.panel(panel, view))["again_ms"] is not None:
        time.sleep(answer["again_ms"] / 1000)
    if not answer["figures"]:
        raise RuntimeError(f"{panel} drew nothing: {answer['problems']}")


def change_thickness(client: Client, job: str, moves_at: Sequence[float]) -> Iterator[float]:
    """Each move is a slider's release, so its answer is the full one, with its ranges."""

    def ask() -> None:
        _draw(client, f"{job}-quick", COIN_CELL | {"thickness": f"{random.uniform(50, 300):.3f}"})

    return _waits_s(moves_at, ask)


def read_sample(client: Client, paths: Iterable[Path]) -> dict[str, Any]:
    """A study of one sample, whose files a job reads."""
    contents = {path.name: path.read_bytes() for path in paths}
    sent = [
        {"parts": [f"data:text/plain;base64,{base64.b64encode(data).decode()}"], "choices": {}}
        for data in contents.values()
    ]
    found = client.answer("reading1", {"_reading1_asked": {"files": sent}})["view"]["_reading1_answered"]
    files, digests = [], {}
    for number, ((name, data), read) in enumerate(zip(contents.items(), found, strict=True)):
        part = {"name": name, "sha256": read["sha256"], "size_bytes": len(data)}
        files.append({"id": f"f{number}", "name": name, "parts": [part], "choices": {}})
        digests[f"f{number}"] = read["digest"]
    sample = {"id": "s", "name": "Sample", "colour": "#0b7285", "files": files}
    return {"document": {"samples": [sample]}, "digests": digests}


def change_mass(client: Client, study: dict[str, Any], moves_at: Sequence[float]) -> Iterator[float]:
    def ask() -> None:
        study["document"]["samples"][0]["mass_mg"] = f"{random.uniform(1, 10):.3f}"
        _draw(client, "study-summary", {"_study_figures": study})

    return _waits_s(moves_at, ask)

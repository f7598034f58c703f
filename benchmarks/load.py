"""`python -m benchmarks.load [--rounds N]`: a class of thirty, while a sweep runs.

In a round of a minute each user changes a value every two seconds. On Explore that is a slider, one move in
ten the voltage. On Cell it is the thickness. On Measure it is a mass, once a job has read ten files. Every
value is new, so no move finds its answer in the cache. The server runs as in the image, with two web workers.
The class begins once the idle server has filled the coarsest rows of its τ table.
"""

import argparse
import queue
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from slitpore.app.service.cell.coin_cells import COIN_CELL

from . import other_users
from .client import Client
from .jobs import SWEEP, second_worker, sweep_view
from .report import Result
from .servers import Dashboard, wait_until
from .study import write_folder

ROUNDS = 10
ON_EXPLORE, ON_MEASURE = 22, 4
"""The other four are on Cell, one on each of its first tabs."""
MOVES = 30
PAUSE_S = 2.0
_SLOW_PANEL_REST_S = 0.25  # as in assets/scripts/panel.js
_LONGEST_CATCH_UP_S = 180
_BETWEEN_COARSE_ROWS_V = (-1.3, -0.9, -0.5, -0.1, 0.3, 0.7, 1.1, 1.4)
_LEAVE_IDLE_S = 3  # asking more often would keep the server from filling its table


@dataclass
class Round:
    url: str
    start: float = field(default_factory=time.monotonic)
    updates_s: list[float] = field(default_factory=list)
    cell_s: list[float] = field(default_factory=list)
    reading_s: list[float] = field(default_factory=list)
    measure_s: list[float] = field(default_factory=list)
    first_curves_s: list[float] = field(default_factory=list)
    """The wait for a τ curve of either kind."""
    provisional_s: list[float] = field(default_factory=list)
    exact_s: list[float] = field(default_factory=list)
    superseded: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    peak_mb: float = 0.0
    settled_mb: float = 0.0
    catch_up_s: float = 0.0
    drawn: set[tuple[str, float]] = field(default_factory=set)

    @property
    def end(self) -> float:
        return self.start + MOVES * PAUSE_S

    def moves_from_now(self) -> list[float]:
        return np.arange(time.monotonic() + random.uniform(0, PAUSE_S), self.end, PAUSE_S).tolist()

    def note_curve(self, wanted: tuple[str, float], waits_s: list[float]) -> None:
        """`wanted` is the voltage and when it was chosen."""
        waits_s.append(wait_s := time.monotonic() - wanted[1])
        if wanted not in self.drawn:
            self.drawn.add(wanted)
            self.first_curves_s.append(wait_s)

    def thread(self, work: Callable[[Round, Client], None]) -> threading.Thread:
        def run() -> None:
            try:
                with Client(self.url) as client:
                    work(self, client)
            except Exception as error:
                self.errors.append(repr(error))

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        return thread


class User:
    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self._view = {"width": "1", "voltage": "0.5"}
        self._wanted_curve: tuple[str, float] | None = None
        self._previews: queue.SimpleQueue[tuple[str, float] | None] = queue.SimpleQueue()
        self.moving = False

    def move_sliders(self, round_: Round, client: Client) -> None:
        first = round_.start + self._random.uniform(0, PAUSE_S)
        on_voltage = self._random.sample(range(MOVES), MOVES // 10)
        try:
            for move in range(MOVES):
                moved_at = first + move * PAUSE_S  # a late answer counts against the next move too
                time.sleep(max(0, moved_at - time.monotonic()))
                if move in on_voltage:
                    self._view["voltage"] = f"{self._random.uniform(-1.5, 1.5):.5f}"
                    self._wanted_curve = (self._view["voltage"], moved_at)
                    self._previews.put(self._wanted_curve)
                else:
                    self._view["width"] = f"{self._random.uniform(0.3, 4):.5f}"
                answer = client.panel("pore", self._view)
                round_.updates_s.append(time.monotonic() - moved_at)
                if "profiles" not in answer["figures"]:
                    round_.errors.append(f"{self._view}: {answer['problems']}")
        finally:
            self.moving = False
            self._previews.put(None)

    def follow_with_the_preview(self, round_: Round, client: Client) -> None:
        """Asked at once and beside the other panels, for the newest voltage only."""
        while wanted := self._previews.get():
            if wanted != self._wanted_curve:
                continue
            answer = client.panel("tau-width-preview", {"voltage": wanted[0]})
            if answer["problems"]:
                round_.errors.append(f"Provisional τ at {wanted[0]} V: {answer['problems']}")
            elif answer["figures"]:
                round_.note_curve(wanted, round_.provisional_s)

    def follow_with_the_curve(self, round_: Round, client: Client) -> None:
        asked = shown = self._wanted_curve
        while self.moving or shown != self._wanted_curve:
            if time.monotonic() > round_.end + _LONGEST_CATCH_UP_S:
                raise TimeoutError("A τ curve never arrived.")
            wanted = self._wanted_curve
            if wanted is None or wanted == shown or time.monotonic() < wanted[1] + _SLOW_PANEL_REST_S:
                time.sleep(0.1)
                continue
            if asked not in (wanted, shown, None):
                round_.superseded.append(asked[0])
            asked = wanted
            answer = client.panel("tau-width", {"voltage": wanted[0]})
            if answer["again_ms"] is not None:
                time.sleep(answer["again_ms"] / 1000)
                continue
            shown = wanted
            round_.note_curve(wanted, round_.exact_s)
            if "tau-width" not in answer["figures"]:
                round_.errors.append(f"τ at {wanted[0]} V: {answer['problems']}")


def _keep_a_sweep_running(round_: Round, client: Client) -> None:
    while time.monotonic() < round_.end:
        with closing(client.job(SWEEP, sweep_view(24, round(random.uniform(0, 0.2), 5)))) as statuses:
            for status in statuses:
                if status["message"]:
                    raise RuntimeError(status["message"])
                if time.monotonic() > round_.end:
                    break


def _use_cell(job: str, round_: Round, client: Client) -> None:
    round_.cell_s.extend(list(other_users.change_thickness(client, job, round_.moves_from_now())))


def _use_measure(sample: Path, round_: Round, client: Client) -> None:
    study = other_users.read_sample(client, sorted(sample.iterdir()))
    round_.reading_s.append(time.monotonic() - round_.start)
    round_.measure_s.extend(list(other_users.change_mass(client, study, round_.moves_from_now())))


def _has_previews(client: Client) -> bool:
    time.sleep(_LEAVE_IDLE_S)
    views = ({"voltage": voltage_v} for voltage_v in _BETWEEN_COARSE_ROWS_V)
    return all(client.panel("tau-width-preview", view)["figures"] for view in views)


def _play(server: Dashboard, users: list[User], samples: Path) -> Round:
    round_ = Round(server.url)
    threads = [round_.thread(_keep_a_sweep_running)]
    threads += (round_.thread(partial(_use_cell, job)) for job in other_users.CELL_JOBS)
    threads += (round_.thread(partial(_use_measure, sample)) for sample in samples.iterdir())
    for user in users:
        user.moving = True
        threads += map(
            round_.thread, (user.move_sliders, user.follow_with_the_preview, user.follow_with_the_curve)
        )
    while any(thread.is_alive() for thread in threads):
        round_.peak_mb = max(round_.peak_mb, server.memory_mb())
        time.sleep(1)
    round_.catch_up_s = max(0, time.monotonic() - round_.end)
    time.sleep(2)  # for the sweep's processes to end
    round_.settled_mb = server.memory_mb()
    return round_


def _curve_waits(rounds: list[Round]) -> list[Result]:
    first_s = np.median([wait_s for one in rounds for wait_s in one.first_curves_s] or [np.inf])
    provisional_s = [wait_s for one in rounds for wait_s in one.provisional_s]
    exact_s = [wait_s for one in rounds for wait_s in one.exact_s]
    dropped = sum(len(one.superseded) for one in rounds)
    return [
        Result("First τ curve of either kind, median", f"{first_s:.2f} s", "1 s", first_s < 1),
        Result(
            "Provisional τ curve, median",
            f"{np.median(provisional_s or [np.inf]):.2f} s; {len(provisional_s)} drawn",
        ),
        Result(
            "Exact τ curve, median",
            f"{np.median(exact_s or [np.inf]):.1f} s; {len(exact_s)} drawn, {dropped} superseded",
        ),
        Result("Last exact τ curve after the last move", f"{max(one.catch_up_s for one in rounds):.0f} s"),
    ]


def _other_waits(rounds: list[Round]) -> list[Result]:
    waits_s = {
        "Cell: a new thickness": [wait_s for one in rounds for wait_s in one.cell_s],
        "Measure: reading ten files": [wait_s for one in rounds for wait_s in one.reading_s],
        "Measure: a new mass": [wait_s for one in rounds for wait_s in one.measure_s],
    }
    return [
        Result(
            f"{name}, median and 95th percentile",
            " and ".join(f"{wait_s:.2f} s" for wait_s in np.percentile(own_s or [np.nan], [50, 95])),
        )
        for name, own_s in waits_s.items()
    ]


def _summarise(rounds: list[Round]) -> list[Result]:
    errors = [error for one in rounds for error in one.errors]
    updates_s = [wait_s for one in rounds for wait_s in one.updates_s]
    updates = len(updates_s) + sum(len(one.cell_s) + len(one.measure_s) for one in rounds)
    worst_s = max(np.percentile(one.updates_s, 95) for one in rounds)
    peak_mb = max(one.peak_mb for one in rounds)
    settled_mb = [one.settled_mb for one in rounds]
    # The first round fills each thread's buffers; a leak would go on after it.
    flat = max(settled_mb) <= 1.05 * settled_mb[min(1, len(rounds) - 1)]
    return [
        Result(f"Errors in {updates} updates", " ".join([str(len(errors)), *errors[:3]]), "0", not errors),
        Result("Profile and spectrum update, median", f"{np.median(updates_s):.2f} s"),
        Result("The same, 95th percentile in the worst round", f"{worst_s:.2f} s", "1 s", worst_s <= 1),
        *_curve_waits(rounds),
        *_other_waits(rounds),
        Result("Peak memory of all processes", f"{peak_mb:.0f} MB", "1500 MB", peak_mb < 1500),
        Result(
            "Memory after each round", f"{', '.join(f'{mb:.0f}' for mb in settled_mb)} MB", "no growth", flat
        ),
    ]


def measure(rounds: int = ROUNDS) -> list[Result]:
    users = [User(seed) for seed in range(ON_EXPLORE)]
    played = []
    with tempfile.TemporaryDirectory(prefix="slitpore-load-") as folder:
        write_folder(samples := Path(folder, "samples"), ON_MEASURE)
        with Dashboard(Path(folder), workers=2) as server, Client(server.url) as client:
            client.answer(SWEEP, sweep_view(1, 0.9))  # waits until the server has finished starting
            client.answer(other_users.CELL_JOBS[0], COIN_CELL)
            wait_until(lambda: _has_previews(client), _LONGEST_CATCH_UP_S)
            for number in range(1, rounds + 1):
                played.append(_play(server, users, samples))
                print(f"Round {number} of {rounds} is over.", file=sys.stderr)
        return [*_summarise(played), second_worker(Path(folder))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="A class of thirty, while a sweep runs.")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="of a minute each")
    results = measure(parser.parse_args().rounds)
    print("| measure | result | target |\n| --- | --- | --- |", *results, sep="\n")
    sys.exit(not all(result.met for result in results))

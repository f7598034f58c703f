"""Calibrations with warm charging curves, and how often their intervals hold the truth."""

import time
from dataclasses import replace

import numpy as np

from slitpore.calibration import calibrate
from slitpore.electrode.losses import Leak
from tests.evidence.calibration import CELL, as_measured, coverage, noisy_spectra, true_model, unit_model

from .cores import on_all_cores
from .memory import own_peak_mb
from .report import Result

_TRIALS = 60


def _seconds(runs) -> tuple[float, float]:
    """To the first picture, and to the end."""
    model, start, early = unit_model(), time.perf_counter(), []
    calibrate(model, runs, preview=lambda _: early.append(time.perf_counter()))
    return early[0] - start, time.perf_counter() - start


def measure() -> list[Result]:
    """In a new process, whose peak memory owes nothing to earlier benchmarks."""
    return on_all_cores(_measure, [_TRIALS])[0]


def _measure(trials: int) -> list[Result]:
    leaky = true_model().with_cell(replace(CELL, leak=Leak(1e-6, 0.5)))
    curves = [as_measured(leaky.cycle(2.7, rate_v_s, 3)) for rate_v_s in (0.005, 0.05)]
    _, six_s = _seconds(noisy_spectra(true_model(), (0.3, 0.6, 1.2, 1.8, 2.4, 2.9), 0))
    early_s, mixed_s = _seconds([*noisy_spectra(leaky, (0.0, 1.0, 2.0), 0), *curves])
    peak_mb = own_peak_mb()
    covered = coverage(range(trials))
    return [
        Result("Calibrating on six spectra", f"{six_s:.1f} s", "under 5 s", six_s < 5),
        Result("On three spectra and two voltammograms", f"{mixed_s:.1f} s", "under 20 s", mixed_s < 20),
        Result("Its first picture", f"{early_s:.1f} s"),
        Result("Peak memory", f"{peak_mb:.0f} MB", "under 500 MB", peak_mb < 500),
        Result(
            f"95% intervals that hold the truth, of {len(covered)} in {trials} fits",
            f"{np.mean(covered):.1%}",
        ),
    ]

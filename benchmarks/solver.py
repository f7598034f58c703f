"""The cost of a state, beside the paper's own method."""

import subprocess
import sys
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import geometric_mean

import numpy as np

from slitpore import EMIM_BF4, Equilibrium, Pore
from slitpore.dft.functional import functional
from slitpore.liquid import PRESETS
from slitpore.sweep.grid import default_widths_nm

from . import picard
from .report import Result, seconds

VOLTAGE_V = 0.5
_PEAK_MEMORY = f"""
import slitpore
from benchmarks.memory import own_peak_mb
slitpore.Pore(slitpore.EMIM_BF4, "fmsa", 40).equilibrium({VOLTAGE_V}).response()
print(own_peak_mb())
"""


def _cold(pore: Pore) -> Equilibrium:
    functional.cache_clear()
    state = pore.equilibrium(VOLTAGE_V)
    state.response()
    return state


def _values(state: Equilibrium) -> np.ndarray:
    return np.array([*state.ions_nm2, state.charge_c_m2, *state.response().time_constants_s])


def _against_baseline() -> list[Result]:
    rows = []
    for liquid, dft, width_nm in product(PRESETS.values(), ("hs-pb", "bfd", "fmsa"), (1, 2, 4)):
        pore = Pore(liquid, dft, width_nm)
        converged = _values(_cold(replace(pore, accuracy="fine")))
        answer = picard.solve(pore, VOLTAGE_V)
        values = [_values(_cold(pore)), [*answer.ions_nm2, answer.charge_c_m2, *answer.time_constants_s]]
        times = seconds(partial(_cold, pore), 10), seconds(partial(picard.solve, pore, VOLTAGE_V), 2)
        rows.append([*times, *np.abs(values / converged - 1).max(axis=1)])
    ours_s, baseline_s, our_errors, baseline_errors = np.array(rows).T
    ours, baseline = geometric_mean(ours_s), geometric_mean(baseline_s)
    return [
        Result(
            "a cold state with its time constants",
            f"{1e3 * ours:.1f} ms against {1e3 * baseline:.0f} ms: {baseline / ours:.0f}× faster",
            "15×, aiming at 50×",
            baseline / ours >= 15,
        ),
        Result(
            "its error in N, Q and τ, median and worst",
            f"{np.median(our_errors):.0e} and {our_errors.max():.0e}, "
            f"against {np.median(baseline_errors):.0e} and {baseline_errors.max():.0e}",
            "smaller in every case",
            bool((our_errors < baseline_errors).all()),
        ),
    ]


def _width_curve() -> Result:
    widths_nm = default_widths_nm(EMIM_BF4, 0.3, 4.0)

    def solve_all() -> None:
        functional.cache_clear()
        for width_nm in widths_nm:
            Pore(EMIM_BF4, "fmsa", width_nm).equilibrium(VOLTAGE_V).response()

    time_s = seconds(solve_all, 2)
    return Result(f"τ at {len(widths_nm)} widths, fMSA, cold", f"{time_s:.2f} s", "1.5 s", time_s < 1.5)


def _wide_pore() -> list[Result]:
    ratio = max(
        seconds(partial(_cold, Pore(liquid, "fmsa", 40)), 5)
        / seconds(partial(_cold, Pore(liquid, "fmsa", 4)), 5)
        for liquid in PRESETS.values()
    )
    peak_mb = float(subprocess.check_output([sys.executable, "-c", _PEAK_MEMORY]))
    return [
        Result("a 40 nm pore beside a 4 nm one, fMSA", f"{ratio:.1f}× the time", "10×", ratio <= 10),
        Result("peak memory of a process that solves it", f"{peak_mb:.0f} MB", "300 MB", peak_mb < 300),
    ]


def measure() -> list[Result]:
    return [*_against_baseline(), _width_curve(), *_wide_pore()]

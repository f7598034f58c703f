"""Reading and fitting measured spectra."""

import os
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from slitpore import EMIM_BF4, InputError, Pore
from slitpore.app.files.spectra import read_spectra
from slitpore.app.service.measure.fitting import EXAMPLE, example
from slitpore.measured import Spectrum, fit_cell, fit_spectrum
from tests.solver.measured.synthetic import measured
from tests.solver.measured.synthetic_cell import CELLS, cell_impedance

from .report import Result, seconds

REPEATS = 200
REPEATS_PER_CELL = 60


def _read(data: bytes) -> None:
    with suppress(InputError):
        read_spectra(data)


def _as_file(spectrum: Spectrum) -> bytes:
    rows = zip(spectrum.frequency_hz, spectrum.impedance, strict=True)
    return ("f,Z',Z''\n" + "".join(f"{f:.7e},{z.real:.7e},{z.imag:.7e}\n" for f, z in rows)).encode()


def _cell_coverage() -> list[Result]:
    """A true parameter that the fit leaves out counts as a miss."""
    inside, right_parts = [], []
    for seed, cell in enumerate([*CELLS.values()] * REPEATS_PER_CELL):
        found = fit_cell(measured(cell_impedance(cell), 0.005, seed)).parameters
        right_parts.append(found.keys() == {*cell, "pore_resistance_ohm"})
        inside += [
            name in found and abs(found[name].value - true) <= 2 * (found[name].standard_error or 0)
            for name, true in cell.items()
        ]
    share, label = float(np.mean(inside)), f"{len(right_parts)} cells with 0.5% noise"
    return [
        Result(
            f"True parameters within two standard errors, {label}",
            f"{share:.1%}",
            "about 95%",
            0.93 < share < 0.975,
        ),
        Result("Of those, fitted with exactly their own parts", f"{np.mean(right_parts):.0%}"),
    ]


def _cell_fits(supercapacitors: list[Path]) -> list[Result]:
    fit_s = seconds(partial(fit_cell, example(100)), 3)
    results = [Result("Fitting a cell to 100 points", f"{fit_s:.2f} s", "under 2 s", fit_s < 2)]
    for path in supercapacitors:
        fit = fit_cell(read_spectra(path).sweeps[0])
        share = fit.parameters["series_resistance_ohm"].value / fit.spectrum.impedance.real.min()
        found = f"{fit.rms_relative_error:.2%} RMS, R = {share:.2f} of the least Z′"
        met = fit.rms_relative_error < 0.02 and 0.6 < share < 1.1
        results.append(Result(f"The cell fitted to {path.stem}", found, "under 2%, 0.6–1.1", met))
    return results


def measure() -> list[Result]:
    response = Pore(EMIM_BF4, "fmsa", 1.0).equilibrium(0.5).response(100)
    files = [_as_file(example(100))]
    real = sorted(Path(os.environ.get("SLITPORE_TEST_DATA", "")).glob("spectra/*_*"))
    files += [path.read_bytes() for path in real]
    read_s = max(seconds(partial(_read, data), 3) for data in files)
    sweep = _as_file(example(4500))
    small_s, large_s = (seconds(partial(_read, sweep * copies)) for copies in (10, 100))
    refusal_s = seconds(partial(_read, bytes(20_000_001)))
    few_s, many_s = (seconds(partial(fit_spectrum, example(n), response), 3) for n in (100, 1000))

    inside = []
    for seed in range(REPEATS):
        found = fit_spectrum(example(noise=0.01, seed=seed), response).parameters
        inside += [
            abs(found[n].value - true) <= 2 * (found[n].standard_error or 0) for n, true in EXAMPLE.items()
        ]
    share = float(np.mean(inside))

    results = [
        Result(f"Reading the slowest of {len(files)} files", f"{read_s:.3f} s", "under 0.2 s", read_s < 0.2),
        Result("Reading 19 MB", f"{large_s:.1f} s, {large_s / small_s:.1f} times 1.9 MB"),
        Result("Refusing a file over 20 MB", f"{1e3 * refusal_s:.2f} ms", "at once", refusal_s < 0.1),
        Result("Fitting 100 points, both models", f"{few_s:.2f} s", "under 2 s", few_s < 2),
        Result("Fitting 1,000 points", f"{many_s / few_s:.1f} times that", "at most 10", many_s < 10 * few_s),
        Result(
            f"True parameters within two standard errors, {REPEATS} spectra with 1% noise",
            f"{share:.1%}",
            "about 95%",
            0.93 < share < 0.975,
        ),
    ]
    supercapacitors = [path for path in real if "supercap" in path.name]
    for path in supercapacitors:
        error = fit_spectrum(read_spectra(path).sweeps[0], response).rms_relative_error
        results.append(Result(f"RMS error of {path.stem}", f"{error:.2%}", "under 4%", error < 0.04))
    supercapacitors += Path(os.environ.get("SLITPORE_TEST_DATA", "")).glob("cells/*_spectrum_*")
    return [*results, *_cell_fits(supercapacitors), *_cell_coverage()]

"""Opening a large study, through the whole command."""

import tempfile
from pathlib import Path

import numpy as np

from slitpore.support.arrays import Real

from .analysis import run_command
from .report import Result

SAMPLES, FILES_PER_SAMPLE, ROWS, CYCLES = 20, 10, 8000, 4
_FARADS, _OHMS, _WINDOW_V = 1.0, 0.5, 2.5


def _curve(is_swept: bool, rate_v_s: float, random: np.random.Generator) -> Real:
    """A capacitor behind a resistor, with 0.2 mV and 2 µA of noise."""
    half = ROWS // CYCLES // 2
    signs = np.tile(np.repeat([1, -1], half), CYCLES)
    step_s = _WINDOW_V / rate_v_s / half
    voltage_v, current_a = rate_v_s * step_s * signs.cumsum(), _FARADS * rate_v_s * signs
    if is_swept:
        current_a *= 1 - 2 * np.exp(-step_s * (np.arange(ROWS) % half + 1) / (_OHMS * _FARADS))
    else:
        voltage_v += _OHMS * current_a
    noises = random.normal(size=(2, ROWS))
    return np.array([step_s * np.arange(ROWS), voltage_v + 2e-4 * noises[0], current_a + 2e-6 * noises[1]])


def _spectrum(random: np.random.Generator) -> Real:
    frequency_hz = np.geomspace(1e5, 1e-2, 71)
    impedance = (_OHMS + 1 / (2j * np.pi * frequency_hz * _FARADS)) * random.normal(1, 1e-3, 71)
    return np.array([frequency_hz, impedance.real, -impedance.imag])


def write_folder(folder: Path, samples: int) -> None:
    """Voltammograms, discharges and spectra in turn."""
    random = np.random.default_rng(0)
    for index in range(samples * FILES_PER_SAMPLE):
        sample, number = divmod(index, FILES_PER_SAMPLE)
        path = folder / f"sample {sample + 1}" / f"run {number + 1}.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        if index % 3 == 2:
            header, table = "freq/Hz\tRe(Z)/Ohm\t-Im(Z)/Ohm", _spectrum(random)
        else:
            header, table = "time/s\tEwe/V\tI/A", _curve(index % 3 == 0, 0.005 * (number + 1), random)
        np.savetxt(path, table.T, "%.6e", "\t", header=header, comments="")


def measure() -> list[Result]:
    with tempfile.TemporaryDirectory() as name:
        usual, double, saved = Path(name, "usual"), Path(name, "double"), f"{name}/usual.slitpore"
        write_folder(usual, SAMPLES)
        write_folder(double, 2 * SAMPLES)
        rows, usual_s, usual_mb = run_command("study", str(usual))
        _, double_s, double_mb = run_command("study", str(double))
        _, saving_s, _ = run_command("study", str(usual), "--save", saved)
        again, saved_s, _ = run_command("study", saved)
    assert rows == again and len(rows) == SAMPLES
    growth = double_s / usual_s
    return [
        Result(
            "`study` on 20 samples in 200 files",
            f"{usual_s:.1f} s, {usual_mb:.0f} MB",
            "under 10 s",
            usual_s < 10,
        ),
        Result("The same with `--save`", f"{saving_s:.1f} s"),
        Result("The same from its saved file", f"{saved_s:.1f} s", "under 10 s", saved_s < 10),
        Result("Time of 400 files over that of 200", f"{growth:.1f}", "at most 2", growth <= 2),
        Result("Peak memory with 400 files", f"{double_mb:.0f} MB", "under 1 GB", double_mb < 1000),
    ]

"""The example study: a simulated coin cell, fresh and aged, as files that are read like anyone's."""

import hashlib
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from slitpore import CARBON, Pore, electrolyte
from slitpore.cell import CellModel, CellRun
from slitpore.cell.protocol import Current
from slitpore.cell.simulate import simulate
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer
from slitpore.support.arrays import Real

from ..cell import curves
from .document import FileChoices, FileEntry, Original, SampleEntry, StudyDocument
from .reading import digest_of
from .study import Study

_WIDTH_NM, _MASS_MG, _AREA_CM2, _VOLTAGE_V = 1.2, 5.0, 1.13, 2.5
_RATES_MV_S, _CURRENTS_MA, _BIASES_V = (5, 50, 200), (5, 50), (0, 2)
_SWEPT_CYCLES, _CHARGED_CYCLES, _ROWS_PER_LEG = 2, 4, 150
_FREQUENCIES_HZ = np.geomspace(1e5, 1e-2, 50)
_NOISE_V, _RELATIVE_NOISE = 2e-4, 2e-3


class _Simulated(NamedTuple):
    """A sample of the example. Ageing is imitated by less pore volume, slower ions and a worse contact."""

    id: str
    name: str
    colour: str
    volume_cm3_g: float
    slowdown: float
    contact_ohm: float

    def model(self) -> CellModel:
        sizes, film = PoreTable([_WIDTH_NM], [self.volume_cm3_g]), PorousLayer(_AREA_CM2, 100, 3.4)
        side = Electrode(sizes, _MASS_MG, length_um=3, length_spread=1, slowdown=self.slowdown, film=film)
        cell = Cell(side, side, separator=PorousLayer(_AREA_CM2, 25, 2.15), contact_ohm=self.contact_ohm)
        return curves.model(cell, Pore(electrolyte("teabf4-acn"), material=CARBON))


_SAMPLES = (
    _Simulated("fresh", "Fresh (simulated)", "#0b7285", 0.75, 300, 0.8),
    _Simulated("aged", "Aged (simulated)", "#d98c00", 0.62, 900, 2.2),
)
EXAMPLE_SAMPLES = [(sample.name, sample.colour) for sample in _SAMPLES]


def _csv(header: str, *columns: Real) -> bytes:
    rows = (",".join(f"{value:.7g}" for value in row) for row in np.column_stack(columns).tolist())
    return "\n".join([header, *rows, ""]).encode()


def _recorded(run: CellRun, noise: np.random.Generator) -> bytes:
    """With rows that are closest at the start of each leg, where the IR drop is."""
    shares = np.linspace(0, 1, _ROWS_PER_LEG + 1)[1:] ** 1.5
    times_s = np.concatenate([np.interp(shares, [0, 1], run.times_s[leg][[0, -1]]) for leg in run.legs])
    voltage_v, current_a = (np.interp(times_s, run.times_s, each) for each in (run.voltage_v, run.current_a))
    return _csv(
        "time/s,voltage/V,current/mA",
        times_s,
        voltage_v + noise.normal(0, _NOISE_V, len(times_s)),
        1e3 * current_a * noise.normal(1, _RELATIVE_NOISE, len(times_s)),
    )


def _spectrum(model: CellModel, bias_v: float, noise: np.random.Generator) -> bytes:
    impedance = model.at_rest(bias_v).impedance_ohm(_FREQUENCIES_HZ)
    impedance = impedance * (1 + noise.normal(0, _RELATIVE_NOISE, (len(impedance), 2)) @ [1, 1j])
    return _csv(
        "freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm,<Ewe>/V",
        _FREQUENCIES_HZ,
        impedance.real,
        -impedance.imag,
        np.full(len(impedance), bias_v),
    )


def _measurements(model: CellModel, noise: np.random.Generator) -> Iterator[tuple[str, bytes]]:
    swept = model.cycles(_VOLTAGE_V, [1e-3 * rate for rate in _RATES_MV_S], _SWEPT_CYCLES)
    for rate_mv_s, run in zip(_RATES_MV_S, swept, strict=True):
        yield f"voltammogram_{rate_mv_s}mV_s.csv", _recorded(run, noise)
    cycles = ([Current(1e-3 * ma, _VOLTAGE_V), Current(-1e-3 * ma, 0.0)] for ma in _CURRENTS_MA)
    batch = [model.experiment(legs * _CHARGED_CYCLES, 0.0, _VOLTAGE_V) for legs in cycles]
    for current_ma, run in zip(_CURRENTS_MA, simulate(batch, model.resolution), strict=True):
        yield f"discharge_{current_ma}mA.csv", _recorded(run, noise)
    for bias_v in _BIASES_V:
        yield f"spectrum_{bias_v}V.csv", _spectrum(model, bias_v, noise)


@cache
def _files(sample: _Simulated) -> tuple[tuple[str, bytes], ...]:
    return tuple(_measurements(sample.model(), np.random.default_rng(_SAMPLES.index(sample))))


def example_files() -> dict[str, bytes]:
    """The contents of the example's CSV files, by "sample/file name"."""
    return {f"{sample.name}/{name}": data for sample in _SAMPLES for name, data in _files(sample)}


@cache
def example_study() -> Study:
    """Two simulated samples, each with voltammograms, discharges and spectra.

    Returns
    -------
    Study
        The same object at every call.
    """
    samples, digests = [], {}
    for sample in _SAMPLES:
        files = []
        for number, (name, data) in enumerate(_files(sample), 1):
            original = Original(name=name, sha256=hashlib.sha256(data).hexdigest(), size_bytes=len(data))
            files.append(FileEntry(id=f"{sample.id}{number}", name=name, parts=(original,)))
            digests[files[-1].id] = digest_of([data], FileChoices())
        samples.append(
            SampleEntry(
                id=sample.id,
                name=sample.name,
                colour=sample.colour,
                mass_mg=f"{_MASS_MG:g}",
                area_cm2=f"{_AREA_CM2:g}",
                files=tuple(files),
            )
        )
    document = StudyDocument(title="Example: a simulated coin cell, fresh and aged", samples=tuple(samples))
    return Study(document=document, digests=digests, is_example=True)

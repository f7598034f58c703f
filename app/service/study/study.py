"""A study whose files have been read: its samples, their runs, and what a mass or an area makes of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from pydantic import Field, model_validator

from slitpore.electrode.electrode import MASS_MG
from slitpore.electrode.film import AREA_CM2
from slitpore.errors import InputError
from slitpore.measured import ElectrodeSetup, Spectrum
from slitpore.measured.electrode_setup import ASYMMETRIC, SYMMETRIC, THREE_ELECTRODE
from slitpore.support.limits import Range, quoted

from ...files import typed
from ..measure.analysis import AnalysisRow
from ..measure.runs import setup_note
from ..requests import Request
from .digest import MAX_CYCLES, MAX_POINTS, MAX_SWEEPS, CurveDigest, FileDigest, SweepDigest
from .document import FileEntry, SampleEntry, StudyDocument

_CM2_IN = {"cm²": 1.0, "m²": 1e4}


@dataclass(frozen=True, eq=False)
class SampleRun:
    """A curve or a spectrum, with the factors that its sample gives to its figures."""

    sample: Sample
    file: FileEntry
    row: AnalysisRow
    """Of a spectrum, a hold, a rest, or a curve's last whole cycle."""

    @property
    def id(self) -> str:
        return f"{self.file.id}-{self.row.run}"

    @property
    def name(self) -> str:
        """Its file's name, and its own if the file has several runs."""
        digest = self.sample.study.digests[self.file.id]
        if len(digest.curves) + len(digest.sweeps) == 1:
            return self.file.name
        own = self.row.run_name if self.row.run_name.strip("0123456789 ") else f"run {self.row.run}"
        return f"{self.file.name}, {own}"

    @property
    def to_absolute(self) -> float | None:
        """Multiplies its currents, capacitances and energies into A, F and J, and divides its resistances.

        None for a run per gram, and for one per area in a sample without an area.
        """
        if not self.row.per:
            return 1.0
        area_cm2 = self.sample.area_cm2
        return area_cm2 / _CM2_IN[self.row.per] if area_cm2 and self.row.per in _CM2_IN else None

    @property
    def to_f_g(self) -> float | None:
        """Multiplies its capacitances into F/g, by the sample's set-up or as its file has them."""
        return (
            1.0
            if self.row.per == "g"
            else self.to_absolute and self.sample.setup.capacitance_f_g(self.to_absolute)
        )

    @property
    def to_a_g(self) -> float | None:
        return (
            1.0
            if self.row.per == "g"
            else self.to_absolute and self.sample.setup.current_a_g(self.to_absolute)
        )

    @property
    def to_wh_kg(self) -> float | None:
        """None for a run per gram, whose mass may be that of one electrode or of both."""
        return self.to_absolute and self.sample.setup.energy_wh_kg(self.to_absolute)

    @property
    def to_f_cm2(self) -> float | None:
        if self.row.per in _CM2_IN:
            return 1 / _CM2_IN[self.row.per]
        return 1 / self.sample.area_cm2 if self.sample.area_cm2 and not self.row.per else None


@dataclass(frozen=True, eq=False)
class SampleCurve(SampleRun):
    digest: CurveDigest

    @property
    def sweep_rate_v_s(self) -> float | None:
        """The scan rate of its last cycle, or I/C at constant current. None for a hold or a rest."""
        row = self.row
        return row.rate_v_s or (
            row.current_a / row.capacitance_f if row.current_a and row.capacitance_f else None
        )

    @property
    def condition(self) -> str:
        """Such as "20 mV/s" or "0.5 A/g", for legends."""
        row = self.row
        if row.rate_v_s:
            return f"{_rounded(1e3 * row.rate_v_s)} mV/s"
        if row.current_a and self.to_a_g:
            return f"{_rounded(self.to_a_g * row.current_a)} A/g"
        if row.current_a:
            return f"{_rounded(1e3 * row.current_a)} mA{f'/{row.per}' if row.per else ''}"
        return row.technique


@dataclass(frozen=True, eq=False)
class SampleSweep(SampleRun):
    digest: SweepDigest

    @property
    def spectrum(self) -> Spectrum:
        """In Ω if the sample's area allows."""
        spectrum = self.digest.spectrum
        if self.row.per and self.to_absolute:
            return replace(spectrum, impedance=spectrum.impedance / self.to_absolute, unit="Ω")
        return spectrum

    @property
    def condition(self) -> str:
        """Its steady voltage, for legends. Empty if the file does not give one."""
        return "" if self.digest.bias_v is None else f"{round(self.digest.bias_v, 2) + 0.0:g} V"


def _rounded(value: float) -> str:
    """A measured rate of 4.998 mV/s was set as 5."""
    return f"{float(f'{value:.3g}' if value > 10 else f'{value:.2g}'):g}"


@dataclass(frozen=True, eq=False)
class Sample:
    """One cell or electrode of a study, with its runs.

    A mass or an area that cannot be used is named in `problems`, and counts as unknown.
    """

    study: Study
    entry: SampleEntry

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def colour(self) -> str:
        return self.entry.colour

    @property
    def files(self) -> list[tuple[FileEntry, FileDigest]]:
        """Those that have been read, and are not left out."""
        digests = self.study.digests
        return [
            (file, digests[file.id]) for file in self.entry.files if not file.left_out and file.id in digests
        ]

    @cached_property
    def curves(self) -> list[SampleCurve]:
        """From the slowest. Holds and rests come last."""
        found = [
            SampleCurve(self, file, own.last_row, own) for file, digest in self.files for own in digest.curves
        ]
        return sorted(found, key=lambda curve: curve.sweep_rate_v_s or float("inf"))

    @cached_property
    def sweeps(self) -> list[SampleSweep]:
        return [SampleSweep(self, file, own.row, own) for file, digest in self.files for own in digest.sweeps]

    @cached_property
    def _checked(self) -> tuple[ElectrodeSetup, float | None, list[str]]:
        entry, problems = self.entry, []

        def number(text: str, allowed: Range) -> float | None:
            try:
                return typed.number(text, allowed) if text.strip() else None
            except InputError as error:
                problems.append(f"{quoted(entry.name)}: {error}")
                return None

        runs: list[SampleRun] = [*self.curves, *self.sweeps]
        has_reference = any(run.row.setup == THREE_ELECTRODE for run in runs)
        kind = entry.setup or (THREE_ELECTRODE if has_reference else SYMMETRIC)
        negative_mg = number(entry.negative_mass_mg, MASS_MG) if kind == ASYMMETRIC else None
        setup = ElectrodeSetup(kind)
        try:
            setup = ElectrodeSetup(kind, number(entry.mass_mg, MASS_MG), negative_mg)
        except InputError as error:
            problems.append(f"{quoted(entry.name)}: {error}")
        return setup, number(entry.area_cm2, AREA_CM2), problems

    @property
    def setup(self) -> ElectrodeSetup:
        return self._checked[0]

    @property
    def area_cm2(self) -> float | None:
        return self._checked[1]

    @property
    def problems(self) -> list[str]:
        return self._checked[2]

    @property
    def notes(self) -> list[str]:
        """What its files suggest of its set-up, where that is not simply what was used."""
        chosen = self.entry.setup or None
        notes = [
            setup_note(each.digest.reference, each.digest.setup_is_doubtful, chosen) for each in self.curves
        ]
        if (
            self.setup.kind == THREE_ELECTRODE
            and not chosen
            and any(each.row.setup == SYMMETRIC for each in self.curves)
        ):
            notes = [
                "Only some of its files name a reference electrode, and all were taken as three-electrode."
            ]
        return [f"{self.name}: {note}" for note in dict.fromkeys(notes) if note]


class Study(Request):
    document: StudyDocument
    digests: dict[str, FileDigest] = Field(default_factory=dict)
    """By the id of a file. One that has not been read yet has none."""
    is_example: bool = False

    @cached_property
    def samples(self) -> list[Sample]:
        return [Sample(self, entry) for entry in self.document.samples]

    @property
    def curves(self) -> list[SampleCurve]:
        return [curve for sample in self.samples for curve in sample.curves]

    @property
    def sweeps(self) -> list[SampleSweep]:
        return [sweep for sample in self.samples for sweep in sample.sweeps]

    @property
    def notes(self) -> list[str]:
        """On the samples' numbers and set-ups."""
        return [note for sample in self.samples for note in (*sample.problems, *sample.notes)]

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        for count, limit, what in self._sizes():
            if count > limit:
                raise InputError(
                    f"The study has {count:,} {what}, and {limit:,} is the limit: remove some files."
                )
        return self

    def _sizes(self) -> Iterator[tuple[int, int, str]]:
        sweeps = [sweep for digest in self.digests.values() for sweep in digest.sweeps]
        yield len(sweeps), MAX_SWEEPS, "spectra"
        yield sum(sweep.point_count for sweep in sweeps), MAX_POINTS, "points in its spectra"
        yield (
            sum(each.cycle_count for own in self.digests.values() for each in own.curves),
            MAX_CYCLES,
            "cycles",
        )

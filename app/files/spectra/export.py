"""Spectra and fits as CSV and JSON. The CSV files read back in as the measured spectrum."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

from slitpore.errors import InputError
from slitpore.measured import CellFit, Fit, KramersKronig, Spectrum
from slitpore.measured.spectra.cell_fit import NAMES
from slitpore.measured.spectra.fit import CircuitFit
from slitpore.support.arrays import Complex

from ..documents import write_document
from ..export import as_cell

FILE_VERSION = 1
_SUFFIXES = {"Ω": "_ohm", "Ω cm²": "_ohm_cm2", "Ω m²": "_ohm_m2"}


def _complex_columns(name: str, values: Complex, suffix: str = "") -> dict[str, list[Any]]:
    return {f"{name}_real{suffix}": values.real.tolist(), f"{name}_imag{suffix}": values.imag.tolist()}


def sweep_columns(sweeps: Sequence[Spectrum]) -> dict[str, list[Any]]:
    if len(units := {sweep.unit for sweep in sweeps}) > 1:
        raise InputError(f"The sweeps are in {' and '.join(sorted(units))}, so they cannot share a table.")
    return {
        "sweep": [number for number, sweep in enumerate(sweeps, 1) for _ in range(len(sweep))],
        "frequency_hz": np.concatenate([sweep.frequency_hz for sweep in sweeps]).tolist(),
        **_complex_columns(
            "z", np.concatenate([sweep.impedance for sweep in sweeps]), _SUFFIXES[units.pop()]
        ),
    }


@dataclass(frozen=True, eq=False)
class FitReport:
    """A fit with the set-up that made it."""

    fit: Fit | CellFit
    test: KramersKronig | None
    """None where there are too few points for a Kramers–Kronig test."""
    setup: Mapping[str, Any]
    model_notes: Sequence[str]

    @property
    def _kramers_kronig_warning(self) -> list[str]:
        return [self.test.summary] if self.test and self.test.verdict != "consistent" else []

    @property
    def notes(self) -> list[str]:
        return [*self._kramers_kronig_warning, *self.fit.notes, *self.model_notes]

    @property
    def warnings(self) -> list[str]:
        return [*self._kramers_kronig_warning, *self.fit.warnings]

    def _points(self) -> dict[str, list[Any]]:
        fit, spectrum = self.fit, self.fit.spectrum
        suffix = _SUFFIXES[spectrum.unit]
        element = fit.de_levie.impedance(spectrum.frequency_hz) if isinstance(fit, Fit) else None
        return {
            "frequency_hz": spectrum.frequency_hz.tolist(),
            **_complex_columns("z", spectrum.impedance, suffix),
            **_complex_columns("fit", fit.impedance(spectrum.frequency_hz), suffix),
            **({} if element is None else _complex_columns("de_levie", element, suffix)),
            **_complex_columns("residual", fit.residuals),
            **(_complex_columns("kramers_kronig_residual", self.test.residuals) if self.test else {}),
        }

    def as_csv(self) -> str:
        """One row per frequency. The parameters repeat in every row; the set-up is only in the first."""
        constants: dict[str, object] = {}
        for name, parameter in self.fit.parameters.items():
            constants |= {name: parameter.value, f"{name}_error": parameter.standard_error}
            constants |= {f"{name}_status": parameter.status}
        constants["rms_relative_error"] = self.fit.rms_relative_error
        constants["slitpore_version"] = version("slitpore")
        inputs = " ".join(f"{key}={value}" for key, value in self.setup.items())
        points = self._points()
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow([*points, *constants, "inputs"])
        for index, row in enumerate(zip(*points.values(), strict=True)):
            writer.writerow(map(as_cell, (*row, *constants.values(), None if index else inputs)))
        return text.getvalue()

    def as_json(self) -> str:
        fit, test = self.fit, self.test
        content = {
            "slitpore_version": version("slitpore"),
            "setup": self.setup,
            **_result(fit),
            **(_comparison(fit) if isinstance(fit, Fit) else {}),
            "kramers_kronig": test
            and {"verdict": test.verdict, "rms_relative_error": test.rms_relative_error},
            "notes": self.notes,
            "points": self._points(),
        }
        return write_document("fit", FILE_VERSION, content)


def fit_table(reports: Sequence[FitReport]) -> dict[str, list[Any]]:
    """A row for each fit, with None for a parameter that it lacks. `unit` is that of its spectrum."""
    fits = [report.fit for report in reports]
    names = dict.fromkeys(name for fit in fits for name in fit.parameters)
    table = {key: [report.setup.get(key) for report in reports] for key in ("file", "sweep")}
    for name in dict.fromkeys([*(name for name in NAMES if name in names), *names]):
        found = [fit.parameters.get(name) for fit in fits]
        table[name] = [parameter and parameter.value for parameter in found]
        table[f"{name}_error"] = [parameter and parameter.standard_error for parameter in found]
    return table | {
        "rms_relative_error": [fit.rms_relative_error for fit in fits],
        "unit": [fit.spectrum.unit for fit in fits],
        "warnings": [" ".join(report.warnings) for report in reports],
    }


def _comparison(fit: Fit) -> dict[str, Any]:
    return {
        "de_levie": _result(fit.de_levie),
        "distinguishable": fit.distinguishable,
        "comparison": fit.comparison,
    }


def _result(fit: CircuitFit | CellFit) -> dict[str, Any]:
    parameters = {name: asdict(parameter) for name, parameter in fit.parameters.items()}
    return {"parameters": parameters, "rms_relative_error": fit.rms_relative_error}

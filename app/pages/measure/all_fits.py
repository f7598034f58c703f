"""Every opened spectrum fitted in turn, as for a series over bias or ageing."""

from collections.abc import Sequence
from typing import Annotated, Any

from dash import html
from pydantic import Field

from slitpore.errors import InputError
from slitpore.support import limits

from ...figures.study.plots import fitted_parameter
from ...figures.theme import blank
from ...files.export import file_name, table_as_csv
from ...files.spectra.export import FitReport, fit_table
from ...runtime.jobs import Report
from ...service.measure.fitting import FitRequest
from ...service.requests import RequestError, among
from ...service.study.study import SampleSweep
from ..shared.pore_sizes import SIZE_SOURCES
from ..shell import Answer, controls, job, parts
from .cards import column_table
from .fit_controls import FIT_CONTROLS
from .panels import source_of
from .requests import SentStudy
from .sidebar import screen, toolbar

_SPECTRA = limits.Range("Number of spectra to fit", 0, 200, whole=True)
_PLOTTED = {
    "capacitance_f": "Capacitance",
    "series_resistance_ohm": "Series resistance",
    "contact_resistance_ohm": "Contact resistance",
    "film_resistance_ohm": "Film resistance",
}
_AGAINST = {"bias": "Voltage", "sample": "Sample"}
_HEADERS = {
    "sample": "Sample",
    "bias_v": "Voltage (V)",
    "file": "File",
    "capacitance_f": "Capacitance (F)",
    "series_resistance_ohm": "Series resistance (Ω)",
    "contact_resistance_ohm": "Contact resistance (Ω)",
    "film_resistance_ohm": "Film resistance (Ω)",
    "pore_resistance_ohm": "Pore resistance (Ω)",
    "area_m2": "Area (m²)",
    "length_um": "Length (µm)",
    "length_spread": "Length spread",
    "rms_percent": "RMS error (%)",
    "warnings": "Warnings",
}


class _AllFitsRequest(FitRequest):
    study: SentStudy = Field(alias="_study_spectra")
    against: Annotated[str, among("Abscissa", _AGAINST)] = Field("bias", alias="fits_against")


def _drawn(found: Sequence[tuple[SampleSweep, FitReport]], against: str, notes: Sequence[str]) -> Answer:
    sweeps, fits = [sweep for sweep, _ in found], [fit for _, fit in found]
    if not fits:
        figures = {f"fits-{key}": blank("No spectrum could be fitted.") for key in _PLOTTED}
        return Answer(figures, content={"fits-table": html.P(" ".join(notes))}, notes=notes)
    about: dict[str, list[Any]] = {
        "sample": [each.sample.name for each in sweeps],
        "bias_v": [each.digest.bias_v for each in sweeps],
    }
    columns = fit_table(fits) | about
    shown = columns | {"rms_percent": [100 * fit.fit.rms_relative_error for fit in fits]}
    if all(sweep.digest.bias_v is None for sweep in sweeps):
        against = "sample"
    per_area = any(fit.fit.spectrum.unit != "Ω" for fit in fits)
    return Answer(
        {
            f"fits-{key}": fitted_parameter(
                [(sweep, fit.fit.parameters.get(key)) for sweep, fit in found], title, against
            )
            for key, title in _PLOTTED.items()
        },
        content={"fits-table": column_table(shown, _HEADERS)},
        files={"fits-csv": (file_name("fits", [], "csv"), table_as_csv(columns))},
        notes=[*notes, "Some spectra are per area, and so are their rows."] if per_area else notes,
    )


@job("all-fits", _AllFitsRequest, eager=True)
def all_fits(request: _AllFitsRequest, report: Report) -> Answer:
    sweeps = request.study.sweeps
    _SPECTRA.check(len(sweeps))
    fits, notes = [], []
    for done, sweep in enumerate(sweeps, 1):
        try:
            fits.append((sweep, request.fit(sweep.spectrum, source_of(sweep))))
        except RequestError:
            raise
        except InputError as error:
            notes.append(f"{sweep.name} is left out: {error}")
        report(done / len(sweeps), lambda: _drawn(fits, request.against, notes))
    return _drawn(fits, request.against, notes)


SCREEN = screen(
    "fits",
    "Fit all",
    "Every spectrum of every sample is fitted.",
    [
        toolbar(
            controls.choice("fits_against", "Against", "What the parameters are drawn against.", _AGAINST),
            all_fits.strip(),
        ),
        parts.grid(
            *(
                parts.plot(f"fits-{key}", title, "Of each spectrum, with its standard error.")
                for key, title in _PLOTTED.items()
            ),
            parts.text_card(
                "fits-table",
                "A row for each spectrum",
                "The download has every parameter with its standard error.",
                parts.download("fits-csv", "CSV", "Download the whole table as CSV."),
                wide=True,
            ),
        ),
    ],
    [all_fits, *SIZE_SOURCES],
    *FIT_CONTROLS,
)

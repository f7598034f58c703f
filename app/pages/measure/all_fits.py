"""Every opened spectrum fitted in turn, as for a series over bias or ageing."""

from collections.abc import Sequence

from dash import html

from slitpore.errors import InputError
from slitpore.support import limits

from ...figures.measured import along_series
from ...figures.theme import blank
from ...files.export import file_name, table_as_csv
from ...files.spectra.export import Report as FitReport
from ...files.spectra.export import fit_table
from ...runtime.jobs import Report
from ...service.measured import FitRequest
from ...service.opened_spectra import EXAMPLE_NAME, OpenedRequest
from ...service.requests import RequestError
from ..shared.pore_sizes import SIZE_SOURCES
from ..shell import Answer, Screen, job, parts
from .cards import column_table
from .fit_controls import FIT_CONTROLS
from .folder import FOLDER, FOLDER_SOURCES

_SPECTRA = limits.Range("Number of spectra to fit", 1, 200, whole=True)
_PLOTTED = {"capacitance_f": "Capacitance", "series_resistance_ohm": "Series resistance"}
_HEADERS = {
    "row": "Row",
    "file": "File",
    "sweep": "Sweep",
    "capacitance_f": "C (F)",
    "series_resistance_ohm": "Series R (Ω)",
    "contact_resistance_ohm": "Contact R (Ω)",
    "film_resistance_ohm": "Film R (Ω)",
    "pore_resistance_ohm": "Pore R (Ω)",
    "area_m2": "Area (m²)",
    "length_um": "Length (µm)",
    "length_spread": "Spread",
    "rms_percent": "RMS (%)",
    "warnings": "Warnings",
}


class _Request(FitRequest, OpenedRequest):
    pass


def _drawn(fits: Sequence[FitReport], notes: Sequence[str]) -> Answer:
    if not fits:
        figures = {f"fits-{key}": blank("No spectrum could be fitted.") for key in _PLOTTED}
        return Answer(figures, content={"fits-table": html.P(" ".join(notes))}, notes=notes)
    names = [f"{fit.setup['file']}, sweep {fit.setup['sweep']}" for fit in fits]
    columns = fit_table(fits)
    shown = columns | {
        "row": range(1, len(fits) + 1),
        "rms_percent": [100 * fit.fit.rms_relative_error for fit in fits],
    }
    per_area = any(fit.fit.spectrum.unit != "Ω" for fit in fits)
    return Answer(
        {
            f"fits-{key}": along_series(names, title, [fit.fit.parameters.get(key) for fit in fits])
            for key, title in _PLOTTED.items()
        },
        content={"fits-table": column_table(shown, _HEADERS)},
        files={"fits-csv": (file_name("fits", [], "csv"), table_as_csv(columns))},
        notes=[*notes, *["Some spectra are per area, and so are their rows."] * per_area],
    )


@job("all-fits", _Request, eager=True)
def all_fits(request: _Request, report: Report) -> Answer:
    files = request.sweeps or {EXAMPLE_NAME: [request.spectrum]}
    sweeps = [(name, number, each) for name, own in files.items() for number, each in enumerate(own, 1)]
    _SPECTRA.check(len(sweeps))
    fits, notes = [], []
    for done, (name, number, spectrum) in enumerate(sweeps, 1):
        try:
            fits.append(request.fit(spectrum, {"file": name, "sweep": number}))
        except RequestError:
            raise
        except InputError as error:
            notes.append(f"{name}, sweep {number} is left out: {error}")
        report(done / len(sweeps), lambda: _drawn(fits, notes))
    return _drawn(fits, notes)


SCREEN = Screen(
    "fits",
    "Fit all",
    "Every sweep of every file is fitted, in the order of the files' names.",
    [
        FOLDER,
        all_fits.strip(),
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
    [*FOLDER_SOURCES, all_fits, *SIZE_SOURCES],
    FIT_CONTROLS,
)

"""The Measure page's tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from slitpore.measured import CellFit, Fit
from slitpore.measured.spectra.cell_circuit import GAPS, LAG, LOSS
from slitpore.measured.spectra.residuals import percent

from ...figures.measured import CELL, DE_LEVIE, PORES, estimate
from ...figures.theme import quantity
from ..shell import parts

MEANINGS = {
    "capacitance_f": "The capacitance that the electrode or the cell nears at low frequency.",
    "area_m2": "The area of slit in one electrode, which is half the area of its walls.",
    "length_um": "The median length that gives the measured times with the liquid's own diffusivities.",
    "film_resistance_ohm": "Of the liquid in the gaps of both films, from face to face.",
    "pore_resistance_ohm": "The pores' resistance R in de Levie's element, R coth(s)/s with s = √(iωτ).",
    "pore_tau_s": "The time constant τ of the pores of median length.",
    "length_spread": "The standard deviation of ln(length), weighted by area.",
    "series_resistance_ohm": "The resistance of the bulk liquid, the separator and the leads.",
    "inductance_h": "The inductance of the leads.",
    "inductance_exponent": "One for ideal leads, and less for lossy ones.",
    "inductance_tau_s": "Above 1/τ the leads act as a resistance, as when eddy currents flow in them.",
    "leak_resistance_ohm": "The resistance across the cell, through which it discharges itself.",
    "contact_resistance_ohm": "The width of the contact arc.",
    "contact_tau_s": "One over the angular frequency at the top of the contact arc.",
    "contact_exponent": "One for a semicircle, and less for a flatter arc.",
}
_PARTS_IN_WORDS = {
    LOSS: "energy lost in the leads",
    LAG: "eddy currents in the leads",
    GAPS: "resistance of the liquid in the films",
}
"""For the parts that a fit leaves out. Its own names for them stay in files and in a command's output."""
_EXPLAIN_ERROR = "The root mean square of |Z_fit − Z|/|Z| over the points that were fitted."


def explained(text: str, explain: str) -> html.Span:
    return parts.element(html.Span, text, tabIndex=0, data_help=explain)


def _in_plain_words(remarks: str) -> str:
    for part, words in _PARTS_IN_WORDS.items():
        remarks = remarks.replace(part, words)
    return remarks


def parameter_table(fit: Fit | CellFit) -> list[Any]:
    fits = {CELL: fit} if isinstance(fit, CellFit) else {PORES: fit, DE_LEVIE: fit.de_levie}
    rows = []
    for name, meaning in MEANINGS.items():
        found = [one.parameters.get(name) for one in fits.values()]
        if label := next((parameter.label for parameter in found if parameter), ""):
            estimates = (estimate(p) if p else "" for p in found)
            rows.append([explained(label, meaning), *estimates])
    errors = (percent(one.rms_relative_error) for one in fits.values())
    rows.append([explained("RMS error", _EXPLAIN_ERROR), *errors])
    remarks = fit.notes if isinstance(fit, CellFit) else [fit.comparison, *fit.notes]
    return [parts.table(["Parameter", *fits], rows), html.P(_in_plain_words(" ".join(remarks)))]


def column_table(columns: Mapping[str, Sequence[Any]], headers: Mapping[str, str]) -> html.Table:
    """Those of the columns that have a header and a value."""
    kept = [key for key in headers if any(value not in (None, "") for value in columns.get(key, ()))]
    cells = (
        [quantity(value) if isinstance(value, float) else value for value in columns[key]] for key in kept
    )
    return parts.table([headers[key] for key in kept], zip(*cells, strict=True))

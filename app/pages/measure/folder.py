"""The box that every tab has: where files are dropped, and the list of those that are open."""

from collections.abc import Sequence
from typing import Any

from dash import html
from pydantic import Field

from ...service.analysis import MAX_FILES
from ...service.measured import EXAMPLE, EXAMPLE_NOISE
from ...service.opened_curves import OpenedCurve, ShownCurveRequest
from ...service.opened_spectra import (
    EXAMPLE_NAME,
    Choice,
    OpenedFile,
    OpenedRequest,
    choices_as_text,
)
from ...service.opening import Folder, OpeningRequest, ReadingsRequest
from ...service.reading import FileReading
from ...service.requests import Request
from ..shell import Answer, controls, panel, parts


class _Refusals(Request):
    refused: str = Field("", alias="_refused")


class OpeningPanelRequest(_Refusals, OpeningRequest):
    pass


class ListingRequest(_Refusals, ReadingsRequest, ShownCurveRequest, OpenedRequest):
    pass


def _kept_in_browser(folder: Folder) -> dict[str, Any]:
    choices = [choice._replace(file=index) for index, (_, choice) in enumerate(folder.spectra.values())]
    return {
        "_spectra": [file.model_dump() for file, _ in folder.spectra.values()] or None,
        "_choices": choices_as_text(choices),
        "_curves": [curve.model_dump() for curve in sorted(folder.curves, key=lambda each: each.file)]
        or None,
        "_readings": [folder.readings[name].model_dump() for name in sorted(folder.readings)] or None,
        "_asking": folder.asking,
        "_refused": " ".join(dict.fromkeys(folder.refusals)) or None,
    }


@panel("opening", OpeningPanelRequest)
def opening(request: OpeningPanelRequest) -> Answer:
    """Reads each file once, and hands what it holds to the browser to keep."""
    if not request.dropped and not request.removed:
        return Answer(problems={"_spectrum_files": request.refused} if request.refused else {})
    folder = request.open()
    view = _kept_in_browser(folder) | dict.fromkeys(["_spectrum_files", "_remove"])
    if not folder.refusals:
        view["_pasted"] = None
    if folder.curves and not (folder.spectra or request.curves):  # the other tabs need a spectrum
        view["tab"] = "analyse"
    return Answer(view=view)


def _button(label: str, explain: str, sets: dict[str, str], pressed: bool | None = None) -> html.Button:
    state = {} if pressed is None else {"aria_pressed": str(pressed).lower()}
    return controls.button(label, explain, {**sets, "_refused": None}, **state)


def _row(name: str, about: Sequence[str], buttons: Sequence[html.Button], *middle: Any) -> html.Li:
    text = html.Span([html.Strong(name), " ", html.Span(" ".join(about), className="aside")])
    remove = _button("Remove", "Take this file off the page.", {"_remove": name})
    explain = "See how this file was read, and correct its columns, units and runs."
    correct = controls.button("Columns", explain, data_action="correct-reading", data_file=name)
    return html.Li([text, *middle, html.Span([*buttons, correct, remove], className="actions")])


def _spectrum_row(
    file: OpenedFile, choice: Choice, choices: Sequence[Choice], notes: Sequence[str]
) -> html.Li:
    def choosing(label: str, explain: str, chosen: Sequence[Choice], pressed: bool) -> html.Button:
        return _button(label, explain, {"_choices": choices_as_text(chosen)}, pressed)

    others = [other for other in choices if other != choice]
    flipped = [choice._replace(flipped=not choice.flipped) if one == choice else one for one in choices]
    labels = [f" ({sweep.name})" if sweep.name.strip("0123456789") else "" for sweep in file.sweeps]
    sweeps = [
        choosing(
            str(index + 1),
            f"Fit sweep {index + 1}{labels[index]}, of {len(sweep.points)} points.",
            [choice._replace(sweep=index), *others],
            index == choice.sweep,
        )
        for index, sweep in enumerate(file.sweeps)
    ]
    sweep = file.sweeps[choice.sweep]
    about = [f"Spectrum, {file.format}, {len(sweep.points)} points in {sweep.unit}.", *notes]
    buttons = [
        choosing("Fit", "Fit this file, and predict from it.", [choice, *others], choice == choices[0]),
        choosing("Flip Z″", "Reverse the sign of Z″, if the file holds −Z″.", flipped, choice.flipped),
    ]
    picker = [html.Span(["Sweep", *sweeps], className="sweeps")] if len(sweeps) > 1 else []
    return _row(file.name, [*about, *["The sign of Z″ is now reversed."] * choice.flipped], buttons, *picker)


def _curves_row(reading: FileReading, curves: Sequence[OpenedCurve], shown: OpenedCurve | None) -> html.Li:
    explain = "Draw this run in the Analyse tab."
    buttons = [
        _button(
            curve.rows[0].run_name or "Show",
            explain,
            {"_shown_curve": curve.name, "tab": "analyse"},
            curve is shown,
        )
        for curve in curves
    ]
    cycles = sum(len(curve.rows) for curve in curves if curve.last)
    kinds = ", ".join(dict.fromkeys(curve.technique for curve in curves)).capitalize()
    about = [f"{kinds}, {reading.format}, {cycles:,} cycle{'' if cycles == 1 else 's'}."] if curves else []
    notes = dict.fromkeys([*reading.notes, *(note for curve in curves for note in curve.notes)])
    return _row(reading.name, [reading.question, *about, *notes], buttons)


def _example_row() -> html.Li:
    about = (
        f" Not a measurement: 1 nm pores with A = {EXAMPLE['area_m2']} m² and H = {EXAMPLE['length_um']} µm, "
        f"leads, a contact arc and {100 * EXAMPLE_NOISE:g}% noise."
    )
    return html.Li(html.Span([html.Strong(EXAMPLE_NAME), html.Span(about, className="aside")]))


@panel("listing", ListingRequest)
def listing(request: ListingRequest) -> Answer:
    """The spectra are in the order they were opened, so that a button stays where it is when pressed."""
    shown, choices = request.shown, [choice for _, choice in request.shown]
    notes = {reading.name: reading.notes for reading in request.readings}
    rows = [
        _spectrum_row(file, choice, choices, notes.get(file.name, ()))
        for file, choice in sorted(shown, key=lambda pair: pair[1])
    ]
    for reading in request.readings:
        curves = [curve for curve in request.curves if curve.file == reading.name]
        if curves or reading.question:
            rows.append(_curves_row(reading, curves, request.shown_curve))
    dismiss = controls.button("Dismiss the message", "Clear the refusal above.", {"_refused": None})
    return Answer(
        content={
            "opened-spectra": [
                html.Ul(rows or [_example_row()], tabIndex=0),
                *[dismiss] * bool(request.refused),
            ]
        }
    )


FOLDER_SOURCES = (opening, listing)
FOLDER = html.Div(
    [
        controls.upload(
            "_spectrum_files",
            "Drop a cell's spectra, voltammograms and discharges here, or choose them",
            f"Up to {MAX_FILES} files from BioLogic (.mpr too), Gamry, Autolab, CH Instruments, PalmSens and "
            f"others, or any CSV or xlsx table.",
            multiple=True,
        ),
        html.Div(
            [
                controls.text_area(
                    "_pasted",
                    "Or paste a table",
                    "Frequency with Z′ and Z″, or time with voltage and current, as copied from a "
                    "spreadsheet.",
                    "f/Hz   Z'/Ω   -Z''/Ω",
                ),
                controls.button("Add", "Read the pasted table.", data_action="add-pasted", id="add-pasted"),
            ],
            className="with-button",
        ),
        parts.slot("opened-spectra"),
    ],
    className="spectra",
)

"""What the Cell page's tabs share: their frame, their pins, and the loop over the cells that are compared."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from dash import html
from pydantic import create_model

from slitpore.errors import InputError, SlitporeError
from slitpore.support.batch import Progress

from ...figures import theme
from ...figures.theme import quantity
from ...runtime.cache import Postponed
from ...service.caveats import Trust
from ...service.cell import curves
from ...service.cell.pins import CELL_DEFAULTS, MAX_PINS, Shown, as_pin, pinned_view, with_pins
from ...service.cell.requests import RunRequest, WholeCellRequest
from ...service.cell.summary import inputs_in_force
from ...service.cell.trust import RATE_NOTE, other_slowdowns
from ...service.explore import split_pins
from ...service.requests import Request, as_text
from ..shared.pore_sizes import NEGATIVE_SIZE_SOURCES, SIZE_SOURCES
from ..shell import Answer, Screen, Source, controls, panel, parts
from ..shell.caveat import caveat
from ..shell.job import Job
from ..shell.panel import dragging
from ..shell.pins import pin_row
from .sample import SLOT, extrapolation
from .sidebar import cell_controls, ready_made

_UNDER_WAY_PAUSE_S = 0.15
_CAPTION_PARTS = 5
"""How many parts of a cell's description name its pin."""
_texts: dict[str, Any] = {key: (Any, as_text(value)) for key, value in WholeCellRequest.defaults().items()}
_TypedCell: Any = create_model("TypedCell", __base__=Request, cell_pins=(str, ""), **_texts)
"""The cell's keys as typed, unvalidated, so that the pins are listed even while a value is wrong."""


def _pinned(pins: Sequence[str], index: int) -> html.Div:
    try:
        view = pinned_view(pins[index])
        caption = ", ".join(WholeCellRequest.parse(view).description[:_CAPTION_PARTS])
    except InputError:
        view, caption = {}, "Damaged pin"
    back = {key: None if value == CELL_DEFAULTS[key] else value for key, value in view.items()}
    return pin_row("cell_pins", pins, index, caption, back)


@panel("cell-pins", _TypedCell, on_release=True)
def _pins(request: Any) -> Answer:
    """The button that pins the present cell, and the list of pins."""
    pins, present = split_pins(request.cell_pins)[: MAX_PINS + 1], as_pin(vars(request))
    button = controls.button(
        "Pin this cell",
        f"Keep this cell in the plots while you change it; up to {MAX_PINS}.",
        {"cell_pins": "*".join([*pins, present])},
        id="pin-cell",
        disabled=present in pins or len(pins) >= MAX_PINS,
    )
    return Answer(content={"cell-pins": [button, *(_pinned(pins, index) for index in range(len(pins)))]})


@panel("cell-in-force", WholeCellRequest, on_release=True)
def _in_force(request: WholeCellRequest) -> Answer:
    return Answer(content={"cell-in-force": inputs_in_force(request)})


def screen(
    tab: str, title: str, caption: str, job: Job[Any], body: Sequence[Any], *own_controls: Any
) -> Screen:
    strip = job.strip("Resume", "Solve the rest of this cell's states.") if job.lacks else job.strip()
    strip.children = [ready_made(), *strip.children]
    pins = "cell_pins" in job.request.defaults()
    sources: list[Source] = [job, extrapolation, _in_force, *SIZE_SOURCES, *NEGATIVE_SIZE_SOURCES]
    if pins:
        sources.append(_pins)
    if "sample" in job.request.defaults():
        body = [parts.slot(SLOT), *body]
    return Screen(
        tab,
        title,
        caption,
        [strip, parts.slot("cell-in-force"), *body],
        sources,
        cell_controls(own_controls, pins),
    )


def any_lacks(request: Any) -> str:
    """A key for the states that the present cell and its pins still need, or empty."""
    return "".join(sorted({_lacks(shown) for shown in with_pins(request, request)[0]}))


def _lacks(shown: Shown[WholeCellRequest]) -> str:
    try:
        if curves.is_under_way(shown.request.cell, shown.request.pore):  # sooner done than a job could start
            raise Postponed(_UNDER_WAY_PAUSE_S)
        return shown.request.lacks()
    except SlitporeError:
        return ""  # solving it says what is wrong, and at once


def run_notes(request: RunRequest) -> tuple[str, ...]:
    """The check on salt exchange takes six spectra, so it waits until the slider is released."""
    return request.solve().warnings if dragging.get() else request.run_notes()


def rate_caveat(request: RunRequest, trust: Trust) -> html.P | html.Details:
    if trust.factors and other_slowdowns(request, trust):
        trust = trust._replace(more=f"{RATE_NOTE} {trust.more}")
    return folded_caveat(request, trust)


def folded_caveat(request: WholeCellRequest, trust: Trust) -> html.P | html.Details:
    """Spectrum says in full how predictions compare with real carbons. The other tabs fold that away."""
    if trust.factors and not trust.is_calibrated:
        trust = trust._replace(line="How far to trust this prediction", more=f"{trust.line} {trust.more}")
    return caveat(request.material, trust)


def film_density(request: WholeCellRequest) -> dict[str, str]:
    """The sidebar's number that shows what a thickness means for the mass."""
    positive = request.cell.positive
    volume_cm3 = positive.film.volume_cm3 if positive.film else 0
    return {
        "cell-density": f"{quantity(1e-3 * positive.mass_mg / volume_cm3, 2)} g/cm³" if volume_cm3 else ""
    }


def colour(shown: Shown[Any]) -> str:
    return theme.PIN_COLOURS[shown.pin - 1] if shown.pin else theme.ACCENT


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda fraction: progress(start + (end - start) * fraction)


def each_cell[R: WholeCellRequest, T](
    cells: Sequence[Shown[R]], work: Callable[[Shown[R], Progress], T], progress: Progress, notes: list[str]
) -> Iterator[tuple[Shown[R], T]]:
    """Each cell with its result. A pinned one that fails, or could mislead, adds to the notes."""
    for done, shown in enumerate(cells):
        try:
            result = work(shown, part_of(progress, done / len(cells), (done + 1) / len(cells)))
        except SlitporeError as error:
            if not shown.pin:
                raise
            notes.append(f"Pin {shown.pin} is left out: {error}")
        else:
            if shown.pin:
                doubts = [*shown.request.solve().window_notes, *shown.request.temperature_notes()]
                notes += [f"Pin {shown.pin}: {doubt}" for doubt in doubts]
            yield shown, result

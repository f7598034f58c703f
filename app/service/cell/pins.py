"""Cells that are pinned for comparison.

In a link, * separates the pins. One pin is the keys in which its cell differs from the coin cell, each as
key:value, with ~ between them.
"""

from collections.abc import Mapping
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ..explore import split_pins
from ..naming import distinguishing_names
from ..requests import Request, as_text
from .coin_cells import COIN_CELL
from .requests import WholeCellRequest

MAX_PINS = 4
CELL_DEFAULTS = {key: as_text(value) for key, value in WholeCellRequest.defaults().items()} | COIN_CELL
_NAME_PARTS = 2  # the most parts of a description that a legend's name uses


def as_pin(view: Mapping[str, str]) -> str:
    """The pin's text. It always has the liquid, so that the coin cell's own pin is not empty."""
    kept = (key for key, default in CELL_DEFAULTS.items() if key == "liquid" or view[key] != default)
    return "~".join(f"{key}:{view[key]}" for key in kept)


def pinned_view(pin: str) -> dict[str, str]:
    changes = dict(part.partition(":")[::2] for part in pin.split("~"))
    if not changes.keys() <= CELL_DEFAULTS.keys():
        raise InputError(f"Pin {quoted(pin)} is damaged: remove it.")
    return CELL_DEFAULTS | changes


def _pinned_views(text: object) -> list[dict[str, str]]:
    if len(pins := split_pins(str(text))) > MAX_PINS:
        raise InputError(f"There are {len(pins)} pins, and {MAX_PINS} is the limit: remove some.")
    return [pinned_view(pin) for pin in pins]


class Shown[R: WholeCellRequest](NamedTuple):
    request: R
    name: str
    pin: int
    """Its number among the pins, from 1; or 0 for the present cell."""


class CellPins(Request):
    cell_pins: Annotated[tuple[dict[str, str], ...], BeforeValidator(_pinned_views)] = Field("")  # type: ignore[arg-type]


def with_pins[R: WholeCellRequest](present: R, pinned: CellPins) -> tuple[list[Shown[R]], list[str]]:
    """The present cell and the pinned ones under the same test, and why any pin is left out."""
    cell_keys = set(WholeCellRequest.model_fields)
    test = {key: value for key, value in present if key not in {*cell_keys, "cell_pins"}}
    requests, notes = {0: present}, []
    for number, view in enumerate(pinned.cell_pins, 1):
        try:
            request = type(present).parse(test | view)
            if _differ(request, present):
                requests[number] = request
        except InputError as error:
            notes.append(f"Pin {number} is left out: {error}")
    names = distinguishing_names([request.description for request in requests.values()], 0, _NAME_PARTS)
    return [
        Shown(request, f"{name} (pin {pin})" if pin and names.count(name) > 1 else name, pin)
        for (pin, request), name in zip(requests.items(), names, strict=True)
    ], notes


def _differ(first: WholeCellRequest, second: WholeCellRequest) -> bool:
    return any(
        as_text(getattr(first, key)) != as_text(getattr(second, key)) for key in WholeCellRequest.model_fields
    )

"""PalmSens .pssession: JSON, with a list of measurements."""

import json
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from slitpore.errors import InputError

from .text import check_size

T = TypeVar("T")


def read_session(text: str, read: Callable[[dict[str, Any]], Iterable[T]]) -> list[T]:
    """What `read` finds in each measurement, whose keys are in lower case."""
    check_size(len(text))  # parsed, it takes ten times the room
    # The letter case of the keys differs between versions of PSTrace.
    decoder = json.JSONDecoder(object_pairs_hook=lambda pairs: {key.lower(): value for key, value in pairs})
    try:
        session, _ = decoder.raw_decode(text.lstrip())
        return [found for measurement in session["measurements"] for found in read(measurement)]
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            "The PalmSens session is damaged or cut short. Save it again in PSTrace, or export it as CSV."
        ) from None


def value_of(cell: dict[str, Any]) -> float:
    return float("nan" if cell.get("v") is None else str(cell["v"]).replace(",", "."))

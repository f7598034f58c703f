"""Numbers and lists of numbers, as people type them."""

import re
from collections.abc import Sequence

import numpy as np

from slitpore.electrolytes import TEMPERATURE_C, kelvin
from slitpore.errors import InputError
from slitpore.support import limits

from .text import plain

_COUNT = limits.Range("count", 1, limits.MAX_JOB_STATES, whole=True)


def number(value: object, allowed: limits.Range) -> float:
    """A number in range. Text may have a decimal comma, any minus sign, and the range's own unit."""
    if isinstance(value, str):
        text = plain(value[:100]).removesuffix(plain(allowed.unit)).strip()
        if (
            re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text)
            and abs(float(text.replace(",", ""))) <= allowed.high
        ):
            raise InputError(
                f"{allowed.field} {limits.quoted(value)} is ambiguous: "
                f"write {text.replace(',', '')} or {text.replace(',', '.')}."
            )
        if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", text):
            value = text.replace(",", ".")
    return allowed.check(value)


def temperature_k(value: object) -> float:
    """A number of kelvins, or text such as `-20 °C` or `-20C`."""
    if isinstance(value, str) and (celsius := re.fullmatch(r"(.*?) ?[°o]? ?[Cc]", plain(value[:100]))):
        return kelvin(number(celsius[1], TEMPERATURE_C))
    try:
        return number(value, limits.TEMPERATURE_K)
    except InputError as error:
        raise InputError(f"{error} For degrees Celsius, write the unit: 20 °C, or 20C.") from None


def numbers(value: object, allowed: limits.Range, logarithmic: bool = False) -> tuple[float, ...]:
    """The list `a,b,c` or `start:stop:count`. With decimal commas, the list is `a;b;c`."""
    if isinstance(value, str) and ":" in value:
        return _spaced(value, allowed, logarithmic)
    items: Sequence[object] = value if isinstance(value, list | tuple) else [value]
    if isinstance(value, str):
        items = re.split(";" if ";" in value else r"[,\s]+", value.strip(" ,;"))
    if not 0 < len(items) <= _COUNT.high:
        raise InputError(f"{allowed.field} has {len(items)} values: give 1 to {_COUNT.high:g}.")
    return tuple(number(item, allowed) for item in items)


def _spaced(text: str, allowed: limits.Range, logarithmic: bool) -> tuple[float, ...]:
    parts = text.split(":")
    if len(parts) != 3:
        raise InputError(
            f"{allowed.field} {limits.quoted(text)} is not a list: write a,b,c or start:stop:count."
        )
    start, stop = (number(part, allowed) for part in parts[:2])
    try:
        count = int(number(parts[2], _COUNT))
    except InputError as error:
        raise InputError(f"{allowed.field} {error}") from None
    if logarithmic and min(start, stop) <= 0:
        raise InputError(f"{allowed.field} {limits.quoted(text)} is spaced logarithmically: start above 0.")
    values = np.geomspace(start, stop, count) if logarithmic else np.linspace(start, stop, count).round(14)
    return tuple(float(f"{value:.12g}") + 0.0 for value in values)  # 0.7 must be the 0.7 that is cached

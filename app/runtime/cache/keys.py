"""Cache keys. Two calls share one only if the same code gets equal arguments."""

import dataclasses
import enum
import functools
import hashlib
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

_signature = functools.cache(inspect.signature)


@functools.cache
def source_digest() -> str:
    digest = hashlib.sha256()
    root = Path(__file__).parents[3]  # of the whole package
    for name in sorted(file.relative_to(root).as_posix() for file in root.rglob("*.py")):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def call_key(function: Callable[..., object], *args: Any, **kwargs: Any) -> str:
    call = _signature(function).bind(*args, **kwargs)
    call.apply_defaults()
    call.arguments.pop("progress", None)
    text = f"{source_digest()} {_name(function)} {_canonical(call.arguments)}"
    return hashlib.sha256(text.encode()).hexdigest()[:40]


def _name(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__qualname__}"


def _canonical(value: Any) -> str:
    if isinstance(value, enum.Enum):
        return f"{_name(type(value))}.{value.name}"
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if isinstance(value, float):
        return repr(int(value) if value.is_integer() else value)  # 1.0 is 1
    if value is None or isinstance(value, int | complex | str | bytes):
        return ascii(value)
    if isinstance(value, tuple | list):
        return f"{_name(type(value))}({','.join(map(_canonical, value))})"
    if isinstance(value, Mapping):
        return f"{{{','.join(map(_canonical, value.items()))}}}"
    if type(value) is np.ndarray and not value.dtype.hasobject:
        return f"array({value.dtype},{value.shape},{hashlib.sha256(value.tobytes()).hexdigest()})"
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [getattr(value, field.name) for field in dataclasses.fields(value)]
    elif isinstance(value, BaseModel):
        fields = [getattr(value, name) for name in type(value).model_fields]
        fields += [value.model_extra, value.__pydantic_private__]
    else:
        raise TypeError(f"A {type(value).__name__} cannot be part of a cache key.")
    return f"{_name(type(value))}({','.join(map(_canonical, fields))})"

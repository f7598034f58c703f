"""Cache keys. Two calls share one only if the same code gets equal arguments."""

import dataclasses
import enum
import functools
import hashlib
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from slitpore import errors

_signature = functools.cache(inspect.signature)
_APP_PARTS_IN_RESULTS = ("files", "service", "runtime/cache")


@functools.cache
def source_digest() -> str:
    """Of the code that cached results and a study's digests depend on."""
    return _digest_of_solver_and(_APP_PARTS_IN_RESULTS)


def program_digest() -> str:
    """Of the solver and the whole app. A job's answer also depends on pages and figures."""
    return _digest_of_solver_and(["."])


def _digest_of_solver_and(app_parts: Iterable[str]) -> str:
    # In a wheel the app is inside the solver's folder. In a checkout it is beside it.
    solver, app = Path(errors.__file__).parent, Path(__file__).parents[2]
    files = {file.relative_to(solver): file for file in _sources(solver, without=("app", "assets"))}
    files |= {"app" / file.relative_to(app): file for part in app_parts for file in _sources(app / part)}
    digest = hashlib.sha256()
    for name in sorted(files, key=Path.as_posix):
        digest.update(name.as_posix().encode() + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _sources(folder: Path, without: tuple[str, ...] = ()) -> Iterator[Path]:
    """Modules and their data. A name that cannot be imported, such as a hidden one, is passed over."""
    for path in folder.iterdir():
        if path.suffix in (".py", ".toml") and path.stem.isidentifier():
            yield path
        elif path.name.isidentifier() and path.name not in ("__pycache__", *without) and path.is_dir():
            yield from _sources(path)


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

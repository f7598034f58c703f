"""Where a result may be written."""

import os
from pathlib import Path

from slitpore.errors import InputError
from slitpore.support.limits import quoted


def output_path(name: str | Path, *extensions: str) -> Path:
    """The path, checked to be writable and to end in one of the extensions."""
    path = Path(name)
    if path.suffix.lower() not in extensions:
        raise InputError(
            f"File {quoted(path.name)} is not allowed: give a name that ends in {extensions[0]}."
        )
    if not path.parent.is_dir():
        raise InputError(f"Folder {quoted(path.parent)} does not exist: make it, or choose another.")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"File {quoted(path)} cannot be written: choose another.")
    return path

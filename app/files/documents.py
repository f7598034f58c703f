"""The small JSON files that slitpore saves and opens: each names its format and version."""

import json
import re
from collections.abc import Mapping
from typing import Any

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from .text import decode

MAX_DOCUMENT_BYTES = 2_000_000
# Western text has its accents and signs singly, or as two small letters. Other scripts come in longer runs.
_WESTERN = re.compile(rb"[\x96\x97\xa0-\xff]|[\xdf-\xff]{2}")


def write_document(kind: str, version: int, content: Mapping[str, object]) -> str:
    document = {"format": f"slitpore-{kind}", "version": version, **content}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def fields(value: object, owner: str) -> dict[str, Any]:
    """A JSON object with its keys in lower case, since people edit these files by hand."""
    if not isinstance(value, dict):
        raise InputError(f"{owner} is {quoted(value)}, where an object in {{ }} was expected.")
    return {key.strip().lower(): item for key, item in value.items()}


def _text(data: bytes) -> str:
    """Accepts Unicode or Western European text. A guess at another code page could silently garble names."""
    text = decode(data)
    if b"\0" in data.rstrip(b"\0"):  # UTF-16 or UTF-32
        return text
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if all(map(_WESTERN.fullmatch, re.findall(rb"[\x80-\xff]+", data))):
            return decode(data.decode("cp1252").encode())
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"The file's encoding is a legacy one that cannot be told for sure, as line {line} shows. "
            "Save it as UTF-8."
        ) from None
    return text


def read_document(data: bytes, kind: str, version: int) -> dict[str, Any]:
    """The content of a file of this kind, no newer than this version."""
    if len(data) > MAX_DOCUMENT_BYTES:
        raise InputError(f"The file is larger than {MAX_DOCUMENT_BYTES / 1e6:g} MB, so it is no {kind} file.")
    try:
        document = fields(json.loads(_text(data)), "The file")
    except json.JSONDecodeError as error:
        raise InputError(
            f"The file is not valid JSON: {error.msg.lower()} at line {error.lineno}, column {error.colno}."
        ) from None
    except InputError:
        raise
    except RecursionError, ValueError:
        raise InputError(
            f"The file is not a {kind} file: it is nested or written too oddly to read."
        ) from None
    found = str(document.pop("format", f"slitpore-{kind}")).strip().lower()
    if found != f"slitpore-{kind}":
        raise InputError(f"The file's format is {quoted(found)}, not 'slitpore-{kind}'.")
    if (found := str(document.pop("version", 1)).removesuffix(".0")) not in map(str, range(1, version + 1)):
        raise InputError(
            f"The file has version {quoted(found)}, and this slitpore reads up to {version}: upgrade."
        )
    return document

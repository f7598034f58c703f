"""A saved set-up: the page, and the view that its address holds. assets/scripts/downloads.js writes it."""

import re
from urllib.parse import urlencode

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from .documents import fields, read_document

FILE_VERSION = 1


def read_setup(data: bytes) -> str:
    """The set-up's address, relative to the dashboard. Its values are checked as any link's are."""
    document = read_document(data, "setup", FILE_VERSION)
    if "view" not in document:
        hint = " It looks like a liquid: open it with Edit, beside Liquid." if "ions" in document else ""
        raise InputError(f"The file has no 'view', so it is no set-up.{hint}")
    page, view = str(document.get("page") or "").strip("/ ").lower(), fields(document["view"], "'view'")
    if not re.fullmatch(r"[a-z]*", page):
        raise InputError(f"Page {quoted(page)} is not a page of the dashboard.")
    for key, value in view.items():
        if not isinstance(value, str | int | float):
            raise InputError(f"{quoted(key)} is {quoted(value)}, where text or a number was expected.")
    plain = {key: int(value) if isinstance(value, bool) else value for key, value in view.items()}
    plain.setdefault("v", 1)  # or an empty view would pass for a fresh visit
    return f"./{page}?{urlencode(plain, errors='replace')}"

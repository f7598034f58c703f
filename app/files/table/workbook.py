"""The sheets of an xlsx, xls or ods workbook as tab-separated text, so that one reader serves both."""

import json

from slitpore.errors import InputError

from . import archive, isolated, sheets

_COMPOUND = b"\xd0\xcf\x11\xe0"
_REFUSALS = {
    sheets.TOO_LARGE: archive.TOO_MANY_CELLS,
    sheets.PROTECTED: "The workbook is protected by a password. Save it without one, or as CSV.",
    sheets.DAMAGED: archive.DAMAGED,
}
_OVERRUN = f"The workbook is damaged, or too large to open in the memory and time allowed. {archive.ADVICE}"


def is_workbook(data: bytes) -> bool:
    return data.startswith((archive.SIGNATURE, _COMPOUND))


def sheets_as_text(data: bytes) -> dict[str, str]:
    """The text of each sheet, by its name."""
    if data.startswith(archive.SIGNATURE):
        archive.check_workbook(data)
    status, output = isolated.run(sheets.__file__, data)
    if not output:
        raise InputError(_REFUSALS.get(status, _OVERRUN))
    return dict(json.loads(output))

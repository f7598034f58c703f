"""Bounds on a zip archive, such as an xlsx or ods workbook, that are checked before any of it is loaded."""

import io
import re
import zipfile
from collections.abc import Iterator

from slitpore.errors import InputError

from .sheets import MAX_CELLS

SIGNATURE = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 50_000_000
MAX_PART_BYTES = {"styles": 10_000_000, "sharedstrings": 25_000_000}
MAX_PARTS = 10_000
PAST_LIMIT = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB"
ADVICE = "Save the sheet you need as CSV."
DAMAGED = "The file is damaged, or is not a workbook that can be opened. Save it as .xlsx or CSV."
TOO_MANY_CELLS = (
    f"The workbook is past the limit of {MAX_CELLS:,} short cells, counting the empty ones between. {ADVICE}"
)
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others cannot be unpacked a little at a time
_XLSX_CELL_TAGS = (b"<c ", b"<c>", b"<c/", b":c ", b":c>", b":c/")
# Cells with only a style take no room, and often fill a sheet to its edge.
_XLSX_FILLED_CELL = re.compile(rb'[<:]c r="([A-Z]{1,7})(\d{1,12})"[^<>]{0,200}+(?<!/)><(?!/)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*+)")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,30})"')


def checked_members(data: bytes, damaged: str, too_large: str) -> list[zipfile.ZipInfo]:
    """What an archive lists, or an InputError with one of the two messages."""
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except Exception:  # zipfile passes on whatever its decoders raise
        raise InputError(damaged) from None
    if len(members) > MAX_PARTS or any(member.compress_type not in _METHODS for member in members):
        raise InputError(damaged)
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(too_large)
    return members


def check_workbook(data: bytes) -> None:
    _check_part_sizes(checked_members(data, DAMAGED, f"The workbook {PAST_LIMIT}. {ADVICE}"))
    cells = 0
    for name, part in _parts(data):
        cells += _ods_cells(part) if name == "content.xml" else _xlsx_cells(part)
        if cells > MAX_CELLS:
            raise InputError(TOO_MANY_CELLS)


def _parts(data: bytes) -> Iterator[tuple[str, bytes]]:
    """The XML parts, each unpacked no further than the size that it states."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                if member.filename.endswith(".xml"):
                    with archive.open(member) as part:
                        yield member.filename, part.read(member.file_size + 1)
    except Exception:
        raise InputError(DAMAGED) from None


def _check_part_sizes(members: list[zipfile.ZipInfo]) -> None:
    for member in members:
        kind = member.filename.rpartition("/")[2].partition(".")[0]
        if member.file_size > (limit := MAX_PART_BYTES.get(kind.lower(), MAX_UNPACKED_BYTES)):
            raise InputError(
                f"The workbook's {kind} part unpacks to more than the limit of {limit / 1e6:g} MB. {ADVICE}"
            )


def _xlsx_cells(part: bytes) -> int:
    """The cells that a sheet lists, or those from A1 to its last filled row and column if they are more."""
    listed = sum(map(part.count, _XLSX_CELL_TAGS))
    if not listed or listed > MAX_CELLS:
        return listed
    height, columns = 0, {b""}
    for cell in _XLSX_FILLED_CELL.finditer(part):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    width = 0
    for letter in max(columns, key=lambda letters: (len(letters), letters)):
        width = 26 * width + letter - ord("A") + 1
    return max(listed, height * width)


def _ods_cells(part: bytes) -> int:
    """The cells from A1 to the last filled row and column of every sheet, with repeats written out."""
    earlier = height = width = row = column = 0
    for tag in _ODS_TAG.finditer(part):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(tag[2])) else 1
        if tag[1] == b"table":
            earlier += height * width
            height = width = row = 0
        elif tag[1] == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value" in tag[2]:  # empty cells are repeated to the edge of every sheet, and take no room
                height, width = row, max(width, column)
    return earlier + height * width

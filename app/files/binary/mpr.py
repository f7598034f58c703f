"""BioLogic's binary .mpr, as a table with the column names of EC-Lab's text export.

After a signature come modules, each with a name and a length. The data module holds a count of rows, a
number for each column, padding, and then the rows, packed and little-endian. Nothing states a column's
size, so that must be known from its number.
"""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, dropwhile, takewhile

import numpy as np

from slitpore.errors import InputError

from ..table import Table

SIGNATURE = b"BIO-LOGIC MODULAR FILE"
_FIRST_MODULE = 52
# The mark, the short name, the long name, the length, the version and the date.
_HEADER = struct.Struct("<6s10s25xII8x")
_LONG_HEADER = struct.Struct("<6s10s25x4xI4xI8x")
_SEE_LONG_HEADER = 0xFFFFFFFF
"""In place of the length, this marks a module with the long header."""
_LAYOUTS = {2: ("<IB", 405), 3: ("<IB", 406), 10: ("<IH", 1007), 11: ("<IH", 1007)}
"""By version of the data module: how rows and columns are counted, and where the rows begin."""

_FLAGS = {1, 2, 3, 21, 31, 65}
"""The columns that are bit flags. They share the first byte of a row."""
_COLUMNS_READ = {
    4: ("time/s", "<f8"),
    6: ("Ewe/V", "<f4"),
    7: ("dq/mA.h", "<f8"),
    8: ("I/mA", "<f4"),
    9: ("Ece/V", "<f4"),
    11: ("<I>/mA", "<f8"),
    23: ("dq/mA.h", "<f8"),
    24: ("cycle number", "<f8"),
    27: ("Ewe-Ece/V", "<f4"),
    32: ("freq/Hz", "<f4"),
    35: ("Phase(Z)/deg", "<f4"),
    36: ("|Z|/Ohm", "<f4"),
    37: ("Re(Z)/Ohm", "<f4"),
    38: ("-Im(Z)/Ohm", "<f4"),
    76: ("<I>/mA", "<f4"),
    77: ("<Ewe>/V", "<f4"),
    174: ("<Ewe>/V", "<f4"),
    435: ("dq/C", "<f4"),
    469: ("z cycle", "<u4"),
    471: ("<Ece>/V", "<f4"),
}
"""The name and NumPy type of each column that is read, by its number."""
_KNOWN = {
    1: "509",
    2: "39 131",
    4: "5 6 8 9 16 17 19 20 26 27 32-38 69 70 75-78 96 98-101 163 168 169 172-174 178 179 212 213 217 218 "
    "220 221 223 224 230-242 271 272 301 302 331 332 361 362 391 392 422-426 430-435 441 462 468 469 471 "
    "473 474 476 477 479 480 486-497 505",
    8: "4 7 11 13 23 24 74 123-126 211 438 467 498-502 880",
}
"""The numbers of all known columns, by their size in bytes."""
_SIZES = {
    number: size
    for size, listed in _KNOWN.items()
    for span in listed.split()
    for number in range(int(span.partition("-")[0]), int(span.rpartition("-")[2]) + 1)
}
_LARGEST_SIZE = 8
_IMPEDANCE_COLUMNS = {32, 35, 36, 37, 38}
_SPECTRA = [({32}, {37}, {38}), ({32}, {35}, {36})]
_RECORDS = [({4}, {6, 27, 77, 174}, {7, 8, 11, 23, 76})]
"""A spectrum or a record is whole if it has one column from each set."""
_ADVICE = "In EC-Lab, choose Experiment > Export as Text, and open the file that it writes."


@dataclass(frozen=True)
class _Module:
    name: bytes
    version: int
    content: memoryview


def read(data: bytes) -> tuple[Table, tuple[str, ...]]:
    """The table, and notes on what was left out."""
    modules, whole = _modules(data)
    module = next((module for module in modules if module.name == b"VMP data"), None)
    if not module:
        raise _refusal("is cut short or damaged: its data are missing or not whole")
    count, numbers, rows = _parts(module)
    offsets = _offsets(numbers, len(rows) // count)
    notes = [] if whole else ["The file is cut short or damaged after its data, which are whole."]
    if unknown := [number for number in _after_flags(numbers) if number not in _SIZES]:
        listed = ", ".join(map(str, unknown[:8])) + (" and more" if len(unknown) > 8 else "")
        if not _is_enough(numbers, offsets):
            raise _refusal(f"has columns of unknown kind (number {listed}), which hide those that are needed")
        notes.append(f"Left out columns of unknown kind (number {listed}). The others are not affected.")
    with np.errstate(invalid="ignore"):  # any bits may stand for NaN
        columns = {
            name: np.ndarray(count, kind, rows, offsets[number], len(rows) // count).astype(float)
            for number, (name, kind) in _COLUMNS_READ.items()
            if number in offsets
        }
    if not columns:
        raise _refusal("has no columns of time, voltage, current or impedance")
    return Table.of_columns(columns), tuple(notes)


def _refusal(reason: str) -> InputError:
    return InputError(f"The BioLogic .mpr file {reason}. {_ADVICE}")


def _modules(data: bytes) -> tuple[list[_Module], bool]:
    """The modules that are whole, and whether the file ends with them."""
    modules: list[_Module] = []
    start = _FIRST_MODULE
    while start + _LONG_HEADER.size <= len(data):
        header = _LONG_HEADER if _HEADER.unpack_from(data, start)[2] == _SEE_LONG_HEADER else _HEADER
        mark, name, length, version = header.unpack_from(data, start)
        end = start + header.size + length
        # Bytes lost or added within a module show as a next one that is out of place.
        if mark != b"MODULE" or end > len(data) or not b"MODULE".startswith(data[end : end + len(mark)]):
            break
        modules.append(_Module(name.strip(), version, memoryview(data)[end - length : end]))
        start = end
    return modules, start == len(data)


def _parts(module: _Module) -> tuple[int, Sequence[int], memoryview]:
    """The count of rows, the numbers of the columns, and the rows."""
    if module.version not in _LAYOUTS:
        raise _refusal(f"has data of version {module.version}, whose layout is not known")
    counts, start = _LAYOUTS[module.version]
    if len(module.content) <= start:
        raise _refusal("has no rows")
    count, width = struct.unpack_from(counts, module.content)
    rows = module.content[start:]
    if not count or len(rows) % count or struct.calcsize(counts) + 2 * width > start:
        raise _refusal("is damaged: its data do not match their count of rows and columns")
    return count, struct.unpack_from(f"<{width}H", module.content, struct.calcsize(counts)), rows


def _after_flags(numbers: Sequence[int]) -> list[int]:
    return list(dropwhile(_FLAGS.__contains__, numbers))


def _offsets(numbers: Sequence[int], row_bytes: int) -> dict[int, int]:
    """Where in a row each column begins, if that is certain.

    Those before the first unknown column are counted from the row's start, and those after the last one
    from its end.
    """
    columns = _after_flags(numbers)
    before = list(takewhile(_SIZES.__contains__, columns))
    after = list(takewhile(_SIZES.__contains__, reversed(columns[len(before) :])))
    flag_bytes = 1 if len(columns) < len(numbers) else 0
    starts = list(accumulate((_SIZES[number] for number in before), initial=flag_bytes))
    ends = list(accumulate((-_SIZES[number] for number in after), initial=row_bytes))
    if not 0 <= ends[-1] - starts[-1] <= _LARGEST_SIZE * (len(columns) - len(before) - len(after)):
        raise _refusal("is damaged, or of an unknown layout: its columns do not fill its rows")
    if len(set(numbers)) < len(numbers):
        raise _refusal("is damaged: it lists a column twice")
    return dict(zip(before, starts, strict=False)) | dict(zip(after, ends[1:], strict=True))


def _is_enough(numbers: Iterable[int], offsets: dict[int, int]) -> bool:
    """Whether no column that is read lies among unknown ones, and they make a spectrum or a record."""
    found = set(offsets)
    return set(numbers) & set(_COLUMNS_READ) <= found and any(
        all(choice & found for choice in needs)
        for needs in (_SPECTRA if found & _IMPEDANCE_COLUMNS else _RECORDS)
    )

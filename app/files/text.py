"""Bytes to text, in whatever encoding an instrument or a spreadsheet wrote them."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from slitpore.errors import InputError
from slitpore.support.limits import MAX_FILE_BYTES

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    *("cp1252", "utf-8", "cp932", "gbk", "cp949", "big5"),
    *("cp1253", "cp1251", "mac-roman", "cp437", "cp850"),
)
_UNIT_SYMBOLS = re.compile(r"(?<=[(\[/\s])(?:[kmM]?Ω|Å|°C?|μ[AFVms])(?![^\W\dc])|Гц|Ом|Z'|cm[23]|-Z")
_COLUMN_WORDS = re.compile(
    "时间|电[压流位]|频率|時間|電[壓圧流位]|頻率|周波数|시간|전[압류위]|주파수"
    r"|время|напряжение|потенциал|частота|\bток\b",
    re.IGNORECASE,
)
"""Time, voltage, current, potential and frequency in Chinese, Japanese, Korean and Russian."""
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an Excel workbook or another Office document, not text",
    b"PK\x03\x04": "a zip archive or a workbook, not text",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export the numbers as text",
    b"\x89PNG": "an image. Export the numbers as text",
    b"\xff\xd8\xff": "an image. Export the numbers as text",
}
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("′’‘`ʹ", "'") | dict.fromkeys('"”“ʺ', "''")
)


def check_size(size_bytes: int, limit_bytes: int = MAX_FILE_BYTES) -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"The file is larger than the limit of {limit_bytes / 1e6:g} MB.")


def read_bytes(path: str | Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A file's content. No more is read than it takes to see that it is too large."""
    with Path(path).open("rb") as file:
        check_size(os.fstat(file.fileno()).st_size, limit_bytes)
        data = file.read(limit_bytes + 1)  # a pipe has no size to check beforehand
    check_size(len(data), limit_bytes)
    return data


def plain(text: str) -> str:
    """One spelling for look-alikes: −Z″ / Ω cm² becomes -Z'' / Ω cm2."""
    return " ".join(unicodedata.normalize("NFKC", text.replace("´", "'")).translate(_LOOKALIKES).split())


def decode(data: bytes, limit_bytes: int = MAX_FILE_BYTES) -> str:
    """The text of a file, with newlines for line ends and no byte-order marks or NULs."""
    check_size(len(data), limit_bytes)
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"The file is {kind}.")
    text = data.decode(_encoding(data), errors="replace").replace("\ufeff", "").replace("\0", "")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark) and (
            len(mark) < 4 or "\ufffd" not in data[:400].decode(encoding, "replace")
        ):
            return encoding
    # Without a mark, UTF-16 shows in its ASCII characters: every other byte is zero.
    even, odd = data[:4000:2], data[1:4000:2]
    if odd.count(0) > len(odd) / 2 > 5 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 5 * odd.count(0):
        return "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        # A file does not state its code page: take the one that yields the most names, then the most units.
        sample = b"\n".join(line for line in data[:200_000].splitlines() if not line.isascii())[:5000]
        return max(_CODE_PAGES, key=lambda page: _known_words(plain(sample.decode(page, errors="replace"))))
    return "utf-8"


def _known_words(text: str) -> tuple[int, int]:
    return len(_COLUMN_WORDS.findall(text)), len(_UNIT_SYMBOLS.findall(text))

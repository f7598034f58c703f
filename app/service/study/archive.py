"""A study as one file: a zip of the original files, byte for byte, and study.json with every choice.

Nothing is extracted to disk. A file finds its bytes by the checksums that study.json gives for the members.
"""

import hashlib
import io
import re
import unicodedata
import zipfile
from collections.abc import Mapping

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ...files.documents import MAX_DOCUMENT_BYTES, read_document, write_document
from ...files.table.archive import SIGNATURE
from .document import MAX_BYTES, MAX_FILES, VERSION, Original, StudyDocument

EXTENSION = ".slitpore"
MAX_ARCHIVE_BYTES = MAX_BYTES + 2 * MAX_DOCUMENT_BYTES
"""Packed or unpacked: the files, the choices, and as much again for the zip's own lists."""
_INDEX = "study.json"
_MAX_MEMBERS = 4 * MAX_FILES
"""Another program that packs it again may add entries for folders and attributes."""
_MEMBER_MARK, _MAX_MARKS = b"PK\x01\x02", 100 * MAX_FILES
"""Opens each entry of a zip's list. A workbook among the files brings its own, so there may be more."""
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others cannot be unpacked a little at a time
_QUICKEST_PACKING = 1
_LONGEST_STEM_BYTES = 100
_NOT_IN_A_NAME = re.compile(r'[<>:"/\\|?*]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)
_FOREIGN = "The file is not a study that slitpore saved."
_DAMAGED = "The study's file is cut short or damaged: copy it again, or save it again."
_TOO_LARGE = (
    f"The file is past a study's limit of {MAX_FILES} files or {MAX_BYTES / 1e6:g} MB, once unpacked."
)


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def write_study(document: StudyDocument, originals: Mapping[str, bytes]) -> bytes:
    """The content of a .slitpore file. `originals` are by checksum. The same study gives the same bytes."""
    members = _members(document)
    for part in members.values():
        _verify(part, originals.get(part.sha256), "add it again")
    checksums = {path: part.sha256 for path, part in members.items()}
    index = write_document("study", VERSION, document.model_dump(mode="json") | {"members": checksums})
    contents = {_INDEX: index.encode(errors="replace")}
    if len(contents[_INDEX]) > MAX_DOCUMENT_BYTES:
        raise InputError(f"The study's choices are past the limit of {MAX_DOCUMENT_BYTES / 1e6:g} MB.")
    contents |= {path: originals[sha256] for path, sha256 in checksums.items()}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path, data in contents.items():
            member = zipfile.ZipInfo(path)
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED, _QUICKEST_PACKING)
    return packed.getvalue()


def read_study(data: bytes) -> tuple[StudyDocument, dict[str, bytes]]:
    """The choices, and the original files by checksum. Anything amiss raises an InputError."""
    with _opened(data) as archive:
        document, checksums = _index(archive)
        present = set(archive.namelist())
        paths = {str(sha256): path for path, sha256 in checksums.items() if path in present}
        originals = {
            sha256: _unpacked(archive, paths[sha256], part.size_bytes)
            for sha256, part in document.originals.items()
            if sha256 in paths
        }
    for file in document.files:
        for part in file.parts:
            _verify(part, originals.get(part.sha256), "ask for another copy of the study")
    return document, originals


def _verify(part: Original, data: bytes | None, advice: str) -> None:
    if data is None:
        raise InputError(f"The study lacks its file {quoted(part.name)}: {advice}.")
    if len(data) != part.size_bytes or checksum(data) != part.sha256:
        raise InputError(f"The study's file {quoted(part.name)} does not match its checksum: {advice}.")


def _members(document: StudyDocument) -> dict[str, Original]:
    """By path: a folder for each sample, and in it the files under their original names."""
    members: dict[str, Original] = {}
    folders = {_INDEX}
    for sample in document.samples:
        folder, names = _free_name(sample.name, folders), set[str]()
        for file in sample.files:
            members |= {f"{folder}/{_free_name(part.name, names)}": part for part in file.parts}
    return members


def _free_name(name: str, taken: set[str]) -> str:
    """A name that any system can unpack, and that differs by more than case from those taken. Takes it."""
    printable = "".join(each if each.isprintable() else "_" for each in unicodedata.normalize("NFC", name))
    safe = _NOT_IN_A_NAME.sub("_", printable).strip(". ") or "unnamed"
    safe = f"_{safe}" if _WINDOWS_DEVICE.match(safe) else safe
    extension = found[0] if (found := re.search(r"\.[A-Za-z]\w{0,9}$", safe)) else ""
    stem = safe.removesuffix(extension).encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore").rstrip(". ")
    free, count = stem + extension, 1
    while free.casefold() in taken:
        count += 1
        free = f"{stem} ({count}){extension}"
    taken.add(free.casefold())
    return free


def _opened(data: bytes) -> zipfile.ZipFile:
    if not data.startswith(SIGNATURE):
        raise InputError(_DAMAGED if SIGNATURE.startswith(data) else _FOREIGN)
    if len(data) > MAX_ARCHIVE_BYTES or data.count(_MEMBER_MARK) > _MAX_MARKS:
        raise InputError(_TOO_LARGE)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # zipfile passes on whatever its decoders raise
        raise InputError(_DAMAGED) from None
    members = archive.infolist()
    if len(members) > _MAX_MEMBERS or sum(member.file_size for member in members) > MAX_ARCHIVE_BYTES:
        raise InputError(_TOO_LARGE)
    if _INDEX not in archive.namelist():
        raise InputError(f"{_FOREIGN} If it is a zip of measurements, unpack it and open its folder.")
    if any(member.compress_type not in _METHODS for member in members):
        raise InputError("The study was packed again by a method other than Deflate: use the original.")
    return archive


def _index(archive: zipfile.ZipFile) -> tuple[StudyDocument, dict[str, object]]:
    content = read_document(_unpacked(archive, _INDEX, MAX_DOCUMENT_BYTES), "study", VERSION)
    checksums = content.pop("members", None)
    if not isinstance(checksums, dict) or "samples" not in content:
        raise InputError(_FOREIGN)
    try:
        return StudyDocument.parse(content), checksums
    except InputError as error:
        raise InputError(f"Its {_INDEX} cannot be used. {error}") from None


def _unpacked(archive: zipfile.ZipFile, path: str, most_bytes: int) -> bytes:
    """No more than it takes to see that it is too long, whatever size the zip states."""
    try:
        with archive.open(path) as member:
            return member.read(most_bytes + 1)
    except Exception:
        raise InputError(_DAMAGED) from None

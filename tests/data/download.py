"""Downloads the files of manifest.csv. Run it again to get those that an earlier run did not."""

import argparse
import hashlib
import sys
from collections.abc import Sequence
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

from . import MANIFEST, DataFile

GITHUB = "https://raw.githubusercontent.com"


def _matches(file: DataFile, data: bytes) -> bool:
    return hashlib.sha256(data).hexdigest() == file.sha256


def _fetch(file: DataFile, url: str, target: Path) -> None:
    with urlopen(url, timeout=60) as response:
        data = response.read(file.first_bytes)
    if not _matches(file, data):
        raise ValueError("its checksum is not the manifest's")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.part")
    try:
        partial.write_bytes(data)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def download(files: Sequence[DataFile], folder: Path, server: str) -> int:
    """Gets each file that is absent or damaged, and returns how many failed."""
    downloadable = [file for file in files if file.is_downloadable]
    failures = 0
    for file in downloadable:
        target = folder / file.name
        url = f"{server.rstrip('/')}/{file.repository}/{file.revision}/{quote(file.path)}"
        try:
            if not (target.is_file() and _matches(file, target.read_bytes())):
                _fetch(file, url, target)
                print(f"{file.name} from {file.repository}, licence: {file.licence}")
        except (OSError, HTTPException, ValueError) as error:
            failures += 1
            print(f"Could not get {file.name} from {url}: {error}", file=sys.stderr)
    print(f"{len(downloadable) - failures} of {len(downloadable)} files are in {folder}.")
    if changed := len(files) - len(downloadable):
        print(f"{changed} more cannot be downloaded, as they differ from their sources. Their tests skip.")
    return failures


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tests.data.download", description=__doc__)
    parser.add_argument("folder", type=Path, help="tests read it if SLITPORE_TEST_DATA names it")
    parser.add_argument("--server", default=GITHUB, help="a mirror of %(default)s")
    arguments = parser.parse_args()
    sys.exit(1 if download(MANIFEST, arguments.folder, arguments.server) else 0)


if __name__ == "__main__":
    main()

"""The folder of test data as tests see it: asking for a file that is absent skips the test."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pytest

from . import MANIFEST, DataFile

_FILES = {PurePosixPath(file.name): file for file in MANIFEST}
_TOP = PurePosixPath()


@dataclass(frozen=True)
class DataFolder:
    """Has a Path's `/`, `glob` and `rglob`, which find only what the manifest lists."""

    root: Path
    within: PurePosixPath = _TOP

    def __truediv__(self, part: str) -> Path | DataFolder:
        name = self.within / part
        if name in _FILES:
            return self._path_of(_FILES[name])
        if not any(name in listed.parents for listed in _FILES):
            pytest.fail(f"{name} is not in tests/data/manifest.csv")
        return DataFolder(self.root, name)

    def glob(self, pattern: str) -> Iterator[Path]:
        return (
            self._path_of(file) for name, file in _FILES.items() if name.match(str(self.within / pattern))
        )

    def rglob(self, pattern: str) -> Iterator[Path]:
        below = (name for name in _FILES if self.within in name.parents)
        return (self._path_of(_FILES[name]) for name in below if name.match(pattern))

    def _path_of(self, file: DataFile) -> Path:
        if (path := self.root / file.name).is_file():
            return path
        # In CI, only a downloaded folder may lack a file, and only one that cannot be downloaded.
        is_downloaded = all(each.is_downloadable for each in MANIFEST if (self.root / each.name).exists())
        may_skip = not os.environ.get("CI") or (is_downloaded and not file.is_downloadable)
        why = "run `make test-data`" if file.is_downloadable else f"it cannot be downloaded ({file.changes})"
        return (pytest.skip if may_skip else pytest.fail)(f"{file.name} is not in {self.root}: {why}")

"""Other people's files that tests and benchmarks read. The project has only their list, manifest.csv."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DataFile:
    name: str
    """Its path in the folder of test data."""
    repository: str
    """On GitHub."""
    revision: str
    """A commit, or HEAD where none is known."""
    path: str
    licence: str
    first_bytes: int | None
    """Set if the tests read only the start of the source."""
    changes: str
    """Any other difference from the source. No download would match the checksum of such a file."""
    sha256: str

    @property
    def is_downloadable(self) -> bool:
        return not self.changes


def _read_manifest() -> list[DataFile]:
    with Path(__file__).with_name("manifest.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [DataFile(**row | {"first_bytes": int(row["first_bytes"] or 0) or None}) for row in rows]


MANIFEST = _read_manifest()

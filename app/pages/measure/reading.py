"""Reads the files that the browser sends, as jobs. See assets/scripts/study/reading.js."""

from collections.abc import Callable
from typing import Any

from pydantic import Field, create_model

from ...runtime.jobs import Report
from ...service.requests import Request, Upload
from ...service.study.archive import checksum
from ...service.study.document import MAX_FILES, FileChoices
from ...service.study.reading import digest_of
from ..shell import Answer, job

JOB_NAMES = ("reading1", "reading2")
"""Two, so that a folder is read on two cores where the queue allows it."""


class _SentFile(Request):
    parts: tuple[str, ...] = Field(min_length=1, max_length=MAX_FILES, repr=False)
    """Data URLs."""
    choices: FileChoices


class _FilesRequest(Request):
    files: tuple[_SentFile, ...] = Field(max_length=MAX_FILES)


def _read(file: _SentFile) -> dict[str, Any]:
    parts = [Upload(name="", content=part).data for part in file.parts]
    digest = digest_of(parts, file.choices).model_dump(mode="json")
    return {"sha256": checksum(parts[0]), "digest": digest}


def _reader(name: str) -> Callable[[Any, Report], Answer]:
    def read(request: Any, report: Report) -> Answer:
        files, found = request.batch.files, []
        for done, file in enumerate(files, 1):
            found.append(_read(file))
            report(done / len(files))
        return Answer(view={f"_{name}_answered": found})

    return read


READING_JOBS = [
    job(
        name, create_model("Reading", __base__=Request, batch=(_FilesRequest, Field(alias=f"_{name}_asked")))
    )(_reader(name))
    for name in JOB_NAMES
]

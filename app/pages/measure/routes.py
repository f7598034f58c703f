"""The routes that turn a study into a file, or a file into a study. Nothing stays on the server.

A refusal is an InputError, which the server answers as plain text.
"""

import io
import json
import threading

from flask import Blueprint, Response, request
from pydantic import Field
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from slitpore.errors import InputError

from ...figures.study.report import report_html
from ...figures.study.workbook import workbook_xlsx
from ...service.requests import Request
from ...service.study.archive import read_study, write_study
from ...service.study.document import MAX_FILES, StudyDocument
from ...service.study.folder import samples_of_paths
from ...service.study.study import Study
from .requests import SentStudy

ROUTES = Blueprint("study", __name__, url_prefix="/_study")
_DOCUMENT = "document"
_one_at_a_time = threading.Lock()
"""A study at its limits takes some hundred megabytes while it is packed or drawn."""


class _Paths(Request):
    paths: tuple[str, ...] = Field(max_length=10 * MAX_FILES)


class _Sent(Request):
    study: SentStudy


def _json_object(text: bytes) -> dict[str, object]:
    try:
        found = json.loads(text)
    except ValueError, RecursionError:
        found = None
    if not isinstance(found, dict):
        raise InputError("The study was damaged on its way here: try again.")
    return found


def _sent_study() -> Study:
    return _Sent.parse(_json_object(request.get_data())).study


def _download(data: bytes) -> Response:
    return Response(data, mimetype="application/octet-stream")


@ROUTES.post("/samples")
def samples() -> Response:
    """A sample's name for each path, or null for what is no measurement."""
    paths = _Paths.parse(_json_object(request.get_data())).paths
    return Response(json.dumps(samples_of_paths(paths)), mimetype="application/json")


@ROUTES.post("/save")
def save() -> Response:
    with _one_at_a_time:
        originals = {name: file.read() for name, file in request.files.items()}
        document = StudyDocument.parse(_json_object(originals.pop(_DOCUMENT, b"")))
        return _download(write_study(document, originals))


@ROUTES.post("/open")
def open_saved() -> Response:
    """The document and the original files, as a form, which a browser takes apart by itself."""
    with _one_at_a_time:
        document, originals = read_study(request.get_data(cache=False))
        contents = {_DOCUMENT: document.model_dump_json().encode(), **originals}
        boundary, body = encode_multipart(
            {name: FileStorage(io.BytesIO(data), name) for name, data in contents.items()}
        )
        return Response(body, content_type=f"multipart/form-data; boundary={boundary}")


@ROUTES.post("/report")
def report() -> Response:
    with _one_at_a_time:
        return _download(report_html(_sent_study()).encode())


@ROUTES.post("/workbook")
def workbook() -> Response:
    with _one_at_a_time:
        return _download(workbook_xlsx(_sent_study()))

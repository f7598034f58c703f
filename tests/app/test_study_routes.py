"""The routes that save, open and report a study, behind the server's own handling of errors."""

import io
import json
import zipfile

import pandas as pd
import pytest
from dash import Dash, html
from werkzeug.wrappers import Request

from slitpore.app.pages.measure.routes import ROUTES
from slitpore.app.server.responses import MAX_REQUEST_BYTES, answer_errors_plainly
from slitpore.app.service.study.archive import MAX_ARCHIVE_BYTES
from slitpore.app.service.study.document import MAX_BYTES, MAX_FILES, MAX_SAMPLES, StudyDocument
from tests.app.studies import study_of
from tests.app.test_folder import spectrum_text, voltammogram_text

FILES = {"<b>cv.txt": voltammogram_text(0.2), "eis µ.txt": spectrum_text(0.1)}
ALL_ROUTES = ["samples", "save", "open", "report", "workbook"]
DOWNLOADS = ["report", "workbook"]


@pytest.fixture(scope="module")
def post():
    app = Dash(__name__)
    app.layout = html.Div()
    answer_errors_plainly(app)
    app.server.register_blueprint(ROUTES)
    return lambda route, **content: app.server.test_client().post(f"/_study/{route}", **content)


@pytest.fixture
def study():
    return study_of(FILES, mass_mg="4")


def sample_of(study):
    return study["document"]["samples"][0]


def originals_of(study):
    return {file["parts"][0]["sha256"]: FILES[file["name"]].encode() for file in sample_of(study)["files"]}


def save(post, document, originals):
    contents = {"document": json.dumps(document).encode(), **originals}
    return post("save", data={name: (io.BytesIO(data), "blob") for name, data in contents.items()})


def refusal(response, status=400):
    assert (response.status_code, response.mimetype) == (status, "text/plain")
    assert len(response.text) < 300
    return response.text


def test_paths_get_their_samples(post):
    paths = ["lab/fresh/cv.txt", "lab/aged/cv.txt", "lab/aged/.DS_Store"]
    assert post("samples", json={"paths": paths}).json == ["fresh", "aged", None]


@pytest.mark.parametrize("paths", [[], [""], ["/", ".", "..", "a//b", "../.mpr"], ["\0", "x" * 10_000]])
def test_odd_paths_each_get_an_answer(post, paths):
    assert len(post("samples", json={"paths": paths}).json) == len(paths)


@pytest.mark.parametrize("paths", [None, "a.txt", [1], ["a"] * (10 * MAX_FILES + 1)], ids=type)
def test_what_is_no_list_of_paths_is_refused(post, paths):
    assert "paths" in refusal(post("samples", json={"paths": paths}))


def test_a_saved_study_opens_with_its_choices_and_its_files_byte_for_byte(post, study):
    saved = save(post, study["document"], originals_of(study)).data
    opened = post("open", data=saved)
    form = Request.from_values(method="POST", data=opened.data, content_type=opened.content_type)
    contents = {name: file.read() for name, file in form.files.items()}
    form.close()
    assert StudyDocument.model_validate_json(contents.pop("document")) == StudyDocument.parse(
        study["document"]
    )
    assert contents == originals_of(study)
    assert "cut short" in refusal(post("open", data=saved[:-30]))


def test_a_study_with_the_most_files_is_saved(post, study):
    file = sample_of(study)["files"][1]
    originals = originals_of(study) | {f"unused{number}": b"" for number in range(MAX_FILES - 2)}
    sample_of(study)["files"] = [file | {"id": f"f{number}"} for number in range(MAX_FILES)]
    saved = save(post, study["document"], originals).data
    assert len(zipfile.ZipFile(io.BytesIO(saved)).namelist()) == MAX_FILES + 1
    assert MAX_ARCHIVE_BYTES < MAX_REQUEST_BYTES


def test_a_missing_or_changed_file_is_not_saved(post, study):
    assert "lacks its file" in refusal(save(post, study["document"], {}))
    changed = {sha256: data.replace(b"1", b"2") for sha256, data in originals_of(study).items()}
    assert "does not match its checksum" in refusal(save(post, study["document"], changed))


def test_the_report_and_the_workbook_hold_the_numbers_and_keep_names_text(post, study):
    report = post("report", json={"study": study}).text
    assert "&lt;b&gt;cv.txt" in report and "<b>cv" not in report
    assert all(sha256 in report for sha256 in originals_of(study))
    workbook = io.BytesIO(post("workbook", json={"study": study}).data)
    cycles = pd.read_excel(workbook, "Cycles", engine="openpyxl")
    assert cycles.capacitance_f_g_of_one_electrode.tolist() == pytest.approx([100] * 3, rel=0.01)


def test_the_examples_report_says_that_it_is_simulated(post):
    assert "Fresh (simulated)" in post("report", json={"study": "example"}).text


@pytest.mark.parametrize("route", ALL_ROUTES)
@pytest.mark.parametrize("body", [b"", b"[]", b'{"study": ', b"\xff\xfe\xfd", b"[" * 100_000], ids=len)
def test_a_malformed_body_is_refused(post, route, body):
    message = refusal(post(route, data=body))
    assert "damaged" in message or "not a study" in message


@pytest.mark.parametrize("route", ALL_ROUTES)
def test_an_oversized_request_is_refused_unread(post, route):
    stated = {"CONTENT_LENGTH": str(MAX_REQUEST_BYTES + 1), "CONTENT_TYPE": "multipart/form-data; boundary=x"}
    assert "limit" in refusal(post(route, data=b"x", environ_overrides=stated), 413)


@pytest.mark.parametrize("route", ["save", *DOWNLOADS])
@pytest.mark.parametrize("limit", ["samples", "files", "MB"])
def test_a_study_past_a_limit_is_refused(post, study, route, limit):
    sample = sample_of(study)
    if limit == "samples":
        study["document"]["samples"] *= MAX_SAMPLES + 1
    elif limit == "files":
        sample["files"] = sample["files"][:1] * (MAX_FILES + 1)
    else:
        sample["files"][0]["parts"][0]["size_bytes"] = MAX_BYTES
    response = save(post, study["document"], {}) if route == "save" else post(route, json={"study": study})
    assert limit in refusal(response) and "split it" in response.text


@pytest.mark.parametrize("route", DOWNLOADS)
@pytest.mark.parametrize("sent", [None, 3, "other", {}, {"document": {"samples": [{"id": "s"}]}}], ids=str)
def test_what_is_no_study_is_refused(post, route, sent):
    assert "study" in refusal(post(route, json={"study": sent}))


@pytest.mark.parametrize("route", DOWNLOADS)
@pytest.mark.parametrize(
    "damage",
    [
        {"figures": {}},
        {"figures": {"capacitance_f": ""}},
        {"figures": {"capacitance_f": "A"}},
        {"figures": {"capacitance_f": {"a": 1}}},
        {"whole": {"start_s": 0, "times_s": [1], "voltage_v": [], "current_a": []}},
    ],
    ids=str,
)
def test_a_damaged_curve_is_said_to_be_damaged(post, study, route, damage):
    study["digests"]["f0"]["curves"][0] |= damage
    assert "damaged" in refusal(post(route, json={"study": study}))


@pytest.mark.parametrize("route", DOWNLOADS)
def test_an_unknown_setup_is_named(post, study, route):
    sample_of(study)["setup"] = "four-electrode"
    assert "'four-electrode'" in refusal(post(route, json={"study": study}))


def test_a_damaged_spectrum_is_said_to_be_damaged(post, study):
    study["digests"]["f1"]["sweeps"][0]["points"] = [1.0]
    assert "damaged" in refusal(post("report", json={"study": study}))


@pytest.mark.parametrize("route", DOWNLOADS)
@pytest.mark.parametrize(
    "changes",
    [{"mass_mg": "heavy"}, {"area_cm2": "0"}, {"name": "a\0\x0b"}],
    ids=ascii,
)
def test_a_mistyped_sample_still_gives_its_download(post, study, route, changes):
    sample_of(study).update(changes)
    assert post(route, json={"study": study}).status_code == 200

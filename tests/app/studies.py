"""Studies as the browser sends them, read by the Measure page's own job."""

import base64
import json

from slitpore.app.pages.measure.reading import JOB_NAMES, READING_JOBS
from slitpore.app.runtime.jobs import Report

STUDY_KEYS = [f"_study_{part}" for part in ("figures", "curves", "spectra", "run", "sweep", "sample")]


def ask(source, view):
    """The answer of a panel or a job. A refusal is raised."""
    request = source.request.parse(view)
    return source.answer(request, Report()) if source.options["kind"] == "job" else source.answer(request)


def read_batch(files):
    answer = ask(READING_JOBS[0], {f"_{JOB_NAMES[0]}_asked": {"files": files}})
    return json.loads(answer.as_json())["view"][f"_{JOB_NAMES[0]}_answered"]


def read(text, **choices):
    """A file's checksum and digest."""
    content = "data:text/csv;base64," + base64.b64encode(text.encode()).decode()
    return read_batch([{"parts": [content], "choices": choices}])[0]


def study_of(files, choices=None, **sample):
    """One sample with these texts by name. The files' ids are f0, f1 and so on."""
    entries, digests = [], {}
    for number, (name, text) in enumerate(files.items()):
        found = read(text, **(choices or {}))
        part = {"name": name, "sha256": found["sha256"], "size_bytes": len(text.encode())}
        entries.append({"id": f"f{number}", "name": name, "parts": [part], "choices": choices or {}})
        digests[f"f{number}"] = found["digest"]
    entry = {"id": "s", "name": "Cell", "colour": "#0b7285", "files": entries} | sample
    return {"document": {"samples": [entry]}, "digests": digests}


def view_of(study):
    return dict.fromkeys(STUDY_KEYS, study)

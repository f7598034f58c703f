"""Posts the dashboard's callbacks as a browser does, at a small fraction of a browser's cost."""

import gzip
import json
import secrets
import time
from collections.abc import Iterator, Mapping
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlencode, urlsplit

POLL_S = 0.3


class Client:
    """One connection, for one thread."""

    def __init__(self, url: str) -> None:
        address = urlsplit(url)
        self._prefix = address.path
        self._connection = HTTPConnection(address.netloc, timeout=90)

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def panel(self, name: str, view: object, outlines: Mapping[str, str] | None = None) -> dict[str, Any]:
        """With the outlines of the figures drawn so far, it asks as during a drag."""
        return json.loads(self.post(f"_panel/{name}", {"view": view, "outlines": outlines}))

    def job(self, name: str, view: object) -> Iterator[dict[str, Any]]:
        """Each status in turn, ending with the outcome. Closing this early cancels the job."""
        ticket = secrets.token_hex(16)
        handles = self._call(name, "outcome", {"ticket": ticket, "view": view})
        query = {key: handles[key] for key in ("cacheKey", "job")}
        try:
            while True:
                time.sleep(POLL_S)
                reply = self._call(name, "outcome", None, query)
                if "response" in reply:
                    break
                yield reply["progress"][f"{name}-progress.data"]
        except GeneratorExit:
            self.post(f"_cancel-job?ticket={ticket}")
            raise
        yield reply["response"][f"{name}-outcome"]["data"]

    def answer(self, name: str, view: object) -> dict[str, Any]:
        """The answer of a job that runs to its end."""
        *_, outcome = self.job(name, view)
        if outcome["state"] != "done":
            raise RuntimeError(f"The job {outcome['state']}: {outcome['message']}")
        return json.loads(outcome["value"])

    def post(self, path: str, body: object = None) -> bytes:
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        try:
            self._connection.request("POST", self._prefix + path, json.dumps(body), headers)
            response = self._connection.getresponse()
            data = response.read()
        except OSError:
            self._connection.close()
            raise
        if response.status >= 400:
            raise RuntimeError(f"HTTP {response.status}")
        return gzip.decompress(data) if response.getheader("Content-Encoding") else data

    def _call(self, name: str, store: str, value: object, query: Mapping[str, str] | None = None) -> Any:
        body = {
            "output": f"{name}-{store}.data",
            "outputs": {"id": f"{name}-{store}", "property": "data"},
            "inputs": [{"id": f"{name}-request", "property": "data", "value": value}],
            "changedPropIds": [f"{name}-request.data"],
        }
        return json.loads(self.post(f"_dash-update-component?{urlencode(query or {})}", body))

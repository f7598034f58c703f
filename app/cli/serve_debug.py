"""`slitpore serve --debug`: Werkzeug's development server, which starts again when a Python file changes.

The dashboard is imported late, so that the server outlives an error in it and waits for the next change.
"""

import ipaddress
import logging
import os
import socket
import threading
import traceback
import webbrowser
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from wsgiref.types import WSGIApplication

import click
from werkzeug import Response
from werkzeug.serving import WSGIRequestHandler, is_running_from_reloader, run_simple

import slitpore
from slitpore.errors import InputError
from slitpore.support.limits import quoted

from ..logs import start_logging
from ..settings import settings

log = logging.getLogger(__name__)


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """A line for each request would bury the tracebacks."""


def serve_for_debugging(host: str | None, port: int | None, workers: int | None, open_browser: bool) -> None:
    chosen = settings()
    host, port = (host or chosen.host).strip("[]"), chosen.port if port is None else port
    if not _is_loopback(host):
        raise InputError(f"Host {quoted(host)} is not allowed: --debug shows the source, so give 127.0.0.1.")
    if workers not in (None, 1):
        raise InputError("--debug serves from one process: leave out --workers.")
    start_logging()
    loading = ThreadPoolExecutor(1)
    if is_running_from_reloader():
        loaded = loading.submit(_load)  # in a thread, so that a change during the imports is noticed
    else:
        port = port or _free_port(host)
        url = f"http://{f'[{host}]' if ':' in host else host}:{port}{chosen.url_prefix}"
        click.echo(f"slitpore is running at {url} (Ctrl-C stops it)")
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    run_simple(
        host,
        port,
        lambda environ, start_response: loaded.result()(environ, start_response),
        threaded=True,
        request_handler=_QuietHandler,
        use_reloader=True,
        extra_files=_source_files(),
    )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _free_port(host: str) -> int:
    with socket.create_server((host, 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        return int(probe.getsockname()[1])


def _source_files() -> list[str]:
    """Werkzeug would miss a file that failed to import."""
    return [
        str(Path(folder, name))
        for root in (Path(slitpore.__file__).parent, Path(__file__).parents[1])
        for folder, _, names in os.walk(root, followlinks=True)
        for name in names
        if name.endswith(".py")
    ]


def _load() -> WSGIApplication:
    try:
        from ..server import create_app, serving

        server = create_app(debug=True).server
        serving.prepare_in_background(server)
    except Exception as error:
        log.error("The dashboard could not be loaded.", exc_info=error)
        return Response(traceback.format_exc(), 500, mimetype="text/plain")
    log.info("The dashboard is loaded.")
    return server  # type: ignore[no-any-return]

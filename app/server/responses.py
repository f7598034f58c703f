"""What holds for every response: plain errors, compression, caching and security headers."""

import base64
import hashlib
import logging
import re
import traceback
from pathlib import PurePosixPath

from dash import Dash
from dash.exceptions import DependencyException
from dash.fingerprint import check_fingerprint
from flask import Flask, Response, abort, request
from flask_compress import Compress
from werkzeug.exceptions import HTTPException

from slitpore.errors import InputError
from slitpore.support.limits import MAX_UPLOAD_BYTES

from ..pages.shell.debug import is_debugging

log = logging.getLogger(__name__)

MAX_REQUEST_BYTES = 2 * MAX_UPLOAD_BYTES  # base64 adds a third to an upload
MAX_LINK_LENGTH = 128_000  # room for every pin with its own liquid and pore tables
MAX_HEADER_BYTES = 256 * 1024  # the web servers' own bound, wider so that our message is the one seen
_BUNDLES_ROUTE = "/_dash-component-suites/"
_FILE_ROUTES = ("/assets/", _BUNDLES_ROUTE)
_ENCODINGS = ("zstd", "br", "gzip", "deflate")
_FILE_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".map": "application/json",
    ".mjs": "text/javascript",
    ".svg": "image/svg+xml",
}
_INLINE_SCRIPT = re.compile(r"<script(?![^>]*(?:src=|json))[^>]*>(.*?)</script>", re.DOTALL)


def answer_errors_plainly(app: Dash) -> None:
    server: Flask = app.server
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES

    @server.before_request
    def refuse_overlong_links() -> None:
        if (length := len(request.path) + len(request.query_string)) > MAX_LINK_LENGTH:
            abort(
                414,
                f"This link has {length:,} characters, and {MAX_LINK_LENGTH:,} is the limit. Copy it again.",
            )

    @server.before_request
    def refuse_unknown_callbacks() -> None:
        if request.method == "POST" and request.path == "/_dash-update-component":
            body = request.get_json()
            if not isinstance(body, dict) or str(body.get("output")) not in app.callback_map:
                abort(400, "The server has no such callback. If it was upgraded, reload the page.")

    server.register_error_handler(Exception, _explain)


def _explain(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        text, status = str(error.description), error.code
    elif isinstance(error, InputError):
        text, status = str(error), 400
    elif isinstance(error, DependencyException):
        text, status = "There is no such file.", 404
    else:
        log.error("%s %r met an unexpected error.", request.method, request.path[:100], exc_info=error)
        text, status = "The server met an unexpected error, which is in its log.", 500
        if is_debugging():
            text = "".join(traceback.format_exception(error))
    return Response(text + "\n", status, mimetype="text/plain")


def _bundle_key(response: Response) -> tuple[str, ...] | None:
    """Which of Dash's script bundles this is, and the encodings that the browser takes."""
    if response.status_code != 200 or not request.path.startswith(_BUNDLES_ROUTE):
        return None
    path = check_fingerprint(request.path)[0]  # type: ignore[no-untyped-call]
    return (path, *(encoding for encoding in _ENCODINGS if request.accept_encodings[encoding]))


def _compress_bundles_once(server: Flask) -> None:
    """Compressing Plotly for each new user would take seconds. Later hooks run first."""
    kept: dict[tuple[str, ...], tuple[str, bytes]] = {}

    @server.after_request
    def keep(response: Response) -> Response:
        if (key := _bundle_key(response)) and response.content_encoding in key[1:]:
            kept.setdefault(key, (response.content_encoding, response.get_data()))
        return response

    Compress(server)  # it leaves alone what has an encoding already

    @server.after_request
    def reuse(response: Response) -> Response:
        if (key := _bundle_key(response)) and key in kept:
            response.content_encoding, response.data = kept[key]
        return response


def compress_and_cache(server: Flask) -> None:
    server.config["COMPRESS_LEVEL"] = 4
    _compress_bundles_once(server)

    @server.after_request
    def say_how_long_to_keep(response: Response) -> Response:
        is_asset = request.path.startswith("/assets/")
        if is_asset and response.status_code == 200:
            response.direct_passthrough = False
            response.make_sequence()  # a stream would not be offered gzip
        is_dated = is_asset and "m" in request.args and not is_debugging()  # the dates are those at the start
        has_version = is_dated or response.cache_control.max_age
        keep = "max-age=31536000, immutable" if has_version and response.status_code < 400 else "no-cache"
        response.headers["Cache-Control"] = f"private, {keep}"
        return response


def name_file_types(server: Flask) -> None:
    """Browsers refuse a script that the system's MIME table calls plain text, as Windows may."""

    @server.after_request
    def name_type(response: Response) -> Response:
        known = _FILE_TYPES.get(PurePosixPath(request.path).suffix.lower())
        if known and request.path.startswith(_FILE_ROUTES) and response.status_code < 400:
            response.mimetype = known
        return response


def send_security_headers(app: Dash) -> None:
    server: Flask = app.server
    with server.test_request_context():
        scripts = _INLINE_SCRIPT.findall(app.index())  # type: ignore[no-untyped-call]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()) for script in scripts)
    policy = (
        "default-src 'self'",
        " ".join(["script-src 'self'", *sorted({f"'sha256-{digest.decode()}'" for digest in digests})]),
        "style-src 'self' 'unsafe-inline'",  # Plotly and Mantine write their styles into the page
        "img-src 'self' data: blob:",
        "font-src 'self' data:",
        "connect-src 'self' data: blob:",
        "object-src 'none'",
        "base-uri 'self'",
        "form-action 'self'",
        "frame-ancestors 'self'",
    )
    headers = {
        "Content-Security-Policy": "; ".join(policy),
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "SAMEORIGIN",
        "Referrer-Policy": "no-referrer",
        "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
    }

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(headers)
        return response

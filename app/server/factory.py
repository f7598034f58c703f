"""Builds the Dash app."""

import os
import secrets
from pathlib import Path

import dash
from flask import Flask, Response, request

import slitpore.assets

from .. import pages
from ..runtime.cache.helpers import use_one_blas_thread
from ..runtime.jobs import scheduler
from ..service.cell.preparing import expect_a_visit
from ..settings import settings
from .access import require_password
from .prefix import under_prefix
from .responses import answer_errors_plainly, compress_and_cache, name_file_types, send_security_headers

REACT_VERSION = "19.2.4"  # Mantine draws nothing on Dash's default


def create_app(*, debug: bool = False) -> dash.Dash:
    """The dashboard. Its `server` is the WSGI application. Make it before forking any web workers.

    With `debug`, pages show tracebacks, so serve it to this machine only.
    """
    chosen = settings()
    use_one_blas_thread()
    scheduler()
    # The public way is a variable that Dash reads on import, which fails a script that imports dash first.
    dash._dash_renderer._set_react_version(REACT_VERSION)  # type: ignore[no-untyped-call]

    server = Flask(__name__, static_folder=None)
    server.secret_key = os.environ.get("DASH_SECRET_KEY") or secrets.token_hex()
    server.config[pages.DEBUG_KEY] = debug
    server.add_url_rule("/healthz", "health", _health)
    if chosen.password:
        require_password(server, chosen.password.get_secret_value(), chosen.url_prefix)
    app = pages.LeanDash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="slitpore",
        update_title=None,
        assets_folder=str(Path(slitpore.assets.__file__).parent),
        assets_path_ignore=[pages.SCRIPTS_FOLDER],
        routes_pathname_prefix="/",
        requests_pathname_prefix=chosen.url_prefix,
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    pages.install(app)
    server.before_request(_notice_visit)
    answer_errors_plainly(app)
    compress_and_cache(server)
    name_file_types(server)  # later hooks run first, and compression goes by the type
    send_security_headers(app)
    server.wsgi_app = under_prefix(server.wsgi_app, chosen.url_prefix)  # type: ignore[assignment]
    return app


def _notice_visit() -> None:
    if request.path == "/cell":
        expect_a_visit()


def _health() -> Response:
    problem = scheduler().problem()
    return Response(f"{problem or 'ok'}\n", 503 if problem else 200, mimetype="text/plain")

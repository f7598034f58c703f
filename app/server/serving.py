"""Serves the app from one process with waitress, which runs anywhere, or from several with gunicorn."""

import ctypes
import errno
import gc
import importlib
import importlib.util
import logging
import os
import platform
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from flask import Flask

from slitpore.errors import InputError
from slitpore.support.limits import quoted

from .. import pages
from ..runtime.cache import Postponed, in_spare_time
from ..runtime.jobs import scheduler
from ..runtime.quiet import serving_request
from ..service.cell.preparing import start_preparing
from ..service.tau_filling import start_filling
from ..settings import settings
from .responses import MAX_HEADER_BYTES, MAX_REQUEST_BYTES

log = logging.getLogger(__name__)

_THREADS = 16
_M_ARENA_MAX, _MALLOC_ARENAS = -8, 2  # the option's number in glibc's malloc.h, and our value for it
_DEFERRED_MODULES = ("scipy.integrate", "scipy.interpolate", "scipy.optimize")
"""The first page does not wait for these.

A process that forks loads them first, so that its children share them.
"""
_DEFERRAL_S = 5  # by then the first page is drawn, and the user has not yet asked for a cell or a fit


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host.strip("[]"), port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            problem = f"Port {port} is in use: stop what runs there, or give another --port."
        elif error.errno == errno.EACCES:
            problem = f"Port {port} is not open to this user: give another --port."
        else:
            problem = f"Host {quoted(host)} is not this machine's: give 127.0.0.1, or 0.0.0.0 for all."
        raise InputError(problem) from None


def serve(server: Flask, listener: socket.socket, workers: int, on_ready: Callable[[], None]) -> None:
    if workers > 1 and (sys.platform == "win32" or importlib.util.find_spec("gunicorn") is None):
        log.warning("Serving from one process: several need gunicorn (the extra 'server'; not on Windows).")
        workers = 1
    _limit_malloc_arenas()
    _note_requests(server)
    if workers > 1:
        _load_deferred_modules()
        gc.freeze()  # the collector then leaves the loaded modules alone, so the workers keep sharing them
        _serve_with_gunicorn(server, listener, workers, on_ready)
    else:
        _serve_with_waitress(server, listener, on_ready)


def prepare_in_background(server: Flask) -> None:
    """The preparations of `serve`, for an app that another program serves."""
    _note_requests(server)
    threading.Thread(target=_warm_up, daemon=True).start()


def _load_deferred_modules() -> None:
    for name in _DEFERRED_MODULES:
        importlib.import_module(name)


def _limit_malloc_arenas() -> None:
    """glibc gives each thread a heap of its own, which stays as large as its largest solve has made it."""
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, _MALLOC_ARENAS)


def _note_requests(server: Flask) -> None:
    """Marks each request while it is served, so that idle work pauses."""
    answer = server.wsgi_app

    def noted(environ: Any, start_response: Any) -> Any:
        with serving_request():
            return answer(environ, start_response)

    server.wsgi_app = noted  # type: ignore[method-assign]


def _warm_up_pages() -> None:
    """In spare time, since the first visitor may want another page."""
    while True:
        try:
            with in_spare_time():
                return pages.warm_up()
        except Postponed as postponed:
            time.sleep(postponed.pause_s)


def _warm_up() -> None:
    page_modules = [name for name in list(sys.modules) if name.startswith(pages.__name__)]
    scheduler().prepare([*page_modules, *_DEFERRED_MODULES])
    if settings().idle_work:
        start_preparing(then=start_filling)
    try:
        _warm_up_pages()
    except Exception as error:  # the pages will say what is wrong; the server must still start
        log.error("Warming up met an unexpected error.", exc_info=error)


def _serve_with_waitress(server: Flask, listener: socket.socket, on_ready: Callable[[], None]) -> None:
    import waitress

    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    running = waitress.create_server(
        server,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=500,  # a browser opens six; select() on Windows takes 512 sockets
        asyncore_use_poll=True,
        max_request_body_size=MAX_REQUEST_BYTES,
        max_request_header_size=MAX_HEADER_BYTES,
        ident="slitpore",
    )

    def get_ready() -> None:
        _warm_up()
        on_ready()
        time.sleep(_DEFERRAL_S)
        _load_deferred_modules()

    threading.Thread(target=get_ready, daemon=True).start()  # meanwhile a browser can load the scripts
    running.run()


def _serve_with_gunicorn(
    server: Flask, listener: socket.socket, workers: int, on_ready: Callable[[], None]
) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.http import message

    # gunicorn caps its setting at this constant, 8190. Its only other choice is no limit at all.
    message.MAX_REQUEST_LINE = MAX_HEADER_BYTES
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS,
        "limit_request_line": MAX_HEADER_BYTES,
        "limit_request_field_size": MAX_HEADER_BYTES,  # a link may come back as the Referer
        "keepalive": 75,
        "timeout": 120,
        "graceful_timeout": 5,  # Docker waits ten seconds
        "loglevel": "warning",
        "control_socket_disable": True,
        "when_ready": lambda arbiter: on_ready(),
        "post_worker_init": lambda worker: _warm_up(),  # after the fork, since it starts threads
    }

    class Gunicorn(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return server

    Gunicorn().run()

import gc
import ipaddress
import os
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager

import click


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Imports make many objects and almost no garbage, so garbage collection only slows them down."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # or the next collection would go through them all
        gc.enable()


@click.command()
@click.option("--host", help="0.0.0.0 lets other machines connect.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(0, 65535), help="0 picks a free one.  [default: 8050]")
@click.option("--workers", type=click.IntRange(1, 64), help="Web server processes.  [default: 1]")
@click.option("--no-browser", is_flag=True, help="Do not open the dashboard in a browser.")
@click.option("--debug", is_flag=True, help="Reload on a change of the source, and show tracebacks.")
def command(host: str | None, port: int | None, workers: int | None, no_browser: bool, debug: bool) -> None:
    """Start the dashboard."""
    if debug:
        from .serve_debug import serve_for_debugging

        serve_for_debugging(host, port, workers, open_browser=not no_browser)
        return

    with _without_garbage_collection():  # here, so that --help does not wait for Dash
        from ..logs import start_logging
        from ..server import create_app, serving
        from ..settings import settings

    start_logging()
    chosen = settings()
    listener = serving.listen(host or chosen.host, chosen.port if port is None else port)
    bound, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(bound)
    if chosen.password is None and os.environ.get("SLITPORE_PASSWORD") == "":
        click.secho(  # on loopback too, which a proxy may show to everyone
            "WARNING: SLITPORE_PASSWORD is set but empty, so this server asks for NO PASSWORD. "
            "Shells and .env files take $ for the start of a variable: "
            "put the password in a file, and name that in SLITPORE_PASSWORD_FILE.",
            err=True,
            fg="red",
            bold=True,
        )
    if not address.is_loopback and chosen.password is None:
        click.echo(
            f"Warning: anyone who can reach {bound} port {port} can use this server. "
            "Set SLITPORE_PASSWORD_FILE or SLITPORE_PASSWORD to ask for a password.",
            err=True,
        )
    name = "localhost" if address.is_unspecified else f"[{bound}]" if address.version == 6 else bound
    url = f"http://{name}:{port}{chosen.url_prefix}"

    def announce() -> None:
        click.echo(f"slitpore is running at {url} (Ctrl-C stops it)")

    if not no_browser:  # the port is open, so the browser waits there while the server starts
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    serving.serve(create_app().server, listener, workers or chosen.workers, announce)

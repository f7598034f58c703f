"""The HTML page that loads everything else."""

import json
from importlib.metadata import version
from pathlib import Path

from dash import ClientsideFunction, Dash
from dash.fingerprint import build_fingerprint
from flask import Response

import slitpore.assets

SCRIPTS_FOLDER = "scripts"
"""Within the assets. Dash must not load its files, which are modules that import each other."""

_FUNCTIONS = "slitpore"
"""Their namespace in the browser, and their key among the server's extensions."""

_TEMPLATE = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="PREFIXassets/icon.svg"><!--{%favicon%}-->MODULES</head>
<body><noscript>slitpore needs JavaScript.</noscript>{%app_entry%}FUNCTIONS{%config%}{%scripts%}{%renderer%}
<script id="plotly-script" async src="PLOTLY"></script></body>
</html>"""


class LeanDash(Dash):
    _layout_json = b""

    def serve_layout(self) -> Response:
        """The layout holds every screen and never changes, so it is encoded only once."""
        if not self._layout_json:
            self._layout_json = super().serve_layout().get_data()  # type: ignore[no-untyped-call]
        return Response(self._layout_json, mimetype="application/json")


def script_url(prefix: str, name: str) -> str:
    return f"{prefix}assets/{SCRIPTS_FOLDER}/{name}"


def _module_tags(prefix: str) -> str:
    """The import map puts each module's modification time in its URL, so it is cached until it changes."""
    folder = Path(slitpore.assets.__file__).parent / SCRIPTS_FOLDER
    modules = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*.js"))}
    times = {script_url(prefix, name): path.stat().st_mtime for name, path in modules.items()}
    dated = {url: f"{url}?m={time}" for url, time in times.items()}
    preloads = "".join(f'<link rel="modulepreload" href="{url}">' for url in dated.values())
    return f'<script type="importmap">{json.dumps({"imports": dated})}</script>{preloads}'


def add_function(app: Dash, script: str) -> ClientsideFunction:
    """Adds a JavaScript function to the page that `index_html` makes afterwards."""
    functions = app.server.extensions.setdefault(_FUNCTIONS, [])
    functions.append(script)
    return ClientsideFunction(_FUNCTIONS, f"f{len(functions) - 1}")


def _functions_tag(app: Dash) -> str:
    """Dash would write a script for each, and their hashes would make a header too long for a proxy."""
    scripts = app.server.extensions.get(_FUNCTIONS, [])
    members = "".join(f"f{number}: {script},\n" for number, script in enumerate(scripts))
    return f"<script>(window.dash_clientside ??= {{}}).{_FUNCTIONS} = {{\n{members}}};</script>"


def index_html(app: Dash) -> str:
    """Plotly and the modules load while Dash starts, and not one after the other once it has."""
    prefix = app.config.requests_pathname_prefix
    bundle = build_fingerprint("package_data/plotly.min.js", version("plotly"), 0)  # type: ignore[no-untyped-call]
    plotly = f"{prefix}_dash-component-suites/plotly/{bundle}"
    return (
        _TEMPLATE.replace("PREFIX", prefix)
        .replace("MODULES", _module_tags(prefix))
        .replace("PLOTLY", plotly)
        .replace("FUNCTIONS", _functions_tag(app))
    )

"""The HTML page that loads everything else."""

import json
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dash import Dash
from dash.fingerprint import build_fingerprint
from flask import Response

import slitpore.assets

SCRIPTS_FOLDER = "scripts"
"""Within the assets. Dash must not load its files, which are modules that import each other."""

_TEMPLATE = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="PREFIXassets/icon.svg"><!--{%favicon%}-->MODULES</head>
<body><noscript>slitpore needs JavaScript.</noscript>{%app_entry%}{%config%}{%scripts%}{%renderer%}
<script id="plotly-script" async src="PLOTLY"></script></body>
</html>"""


_NEEDLESS_SCRIPT = re.compile(r'<script src="[^"]*/(?:deps/polyfill@|dash_table/)[^"]*"></script>')
"""A polyfill for browsers that could not run the rest, and a table that no page has.

They take a tenth of the page's loading time.
"""


class LeanDash(Dash):
    _layout_json = b""

    def serve_layout(self) -> Response:
        """The layout holds every screen and never changes, so it is encoded only once."""
        if not self._layout_json:
            self._layout_json = super().serve_layout().get_data()  # type: ignore[no-untyped-call]
        return Response(self._layout_json, mimetype="application/json")

    def interpolate_index(self, **parts: Any) -> str:  # type: ignore[override]
        parts["scripts"] = _NEEDLESS_SCRIPT.sub("", parts["scripts"])
        return str(super().interpolate_index(**parts))  # type: ignore[no-untyped-call]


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


def index_html(prefix: str) -> str:
    """Plotly and the modules load while Dash starts, and not one after the other once it has."""
    bundle = build_fingerprint("package_data/plotly.min.js", version("plotly"), 0)  # type: ignore[no-untyped-call]
    plotly = f"{prefix}_dash-component-suites/plotly/{bundle}"
    return (
        _TEMPLATE.replace("PREFIX", prefix).replace("MODULES", _module_tags(prefix)).replace("PLOTLY", plotly)
    )

"""Has Plotly's script set up only the trace types that the figures use.

The `plotly` package ships one script, with maps and 3D plots. Setting those up takes a browser half a second.
"""

import json
import re

from flask import Flask, Response, request

TRACE_TYPES = ("bar", "heatmap")
"""Besides scatter, which is always there."""

_PATH = re.compile(r"/_dash-component-suites/plotly/package_data/plotly\..*js")
_REGISTER_ALL = re.compile(rb"\.register\(\[((?:[\w$]+\(\),){10,}[\w$]+\(\))\]\)")
"""Plotly's last step, `.register([bar(), box(), …])` with minified names. Each call sets up one type."""
_REGISTER_UNTIL_COMPLETE = b""".register(((missing, loaders) => loaders.flatMap((load) => {
  if (!missing.size) return [];
  const module = load();
  missing.delete(module.name);
  return [module];
}))(new Set(%b), [%b]))"""


def with_fewer_trace_types(script: bytes) -> bytes:
    """A script that is laid out in another way comes back as it is: slower, but whole."""

    def register_until_complete(found: re.Match[bytes]) -> bytes:
        return _REGISTER_UNTIL_COMPLETE % (json.dumps(TRACE_TYPES).encode(), found[1].replace(b"()", b""))

    return _REGISTER_ALL.sub(register_until_complete, script, count=1)


def serve_lighter_plotly(server: Flask) -> None:
    @server.after_request
    def lighten(response: Response) -> Response:
        if _PATH.fullmatch(request.path) and response.status_code == 200:
            response.set_data(with_fewer_trace_types(response.get_data()))
        return response

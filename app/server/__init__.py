"""The web server: the Dash app, who may use it, and the programs that serve it."""

from ..pages import react  # noqa: F401 (before anything imports Dash)
from .factory import create_app

__all__ = ["create_app"]

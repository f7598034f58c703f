"""The web server: the Dash app, who may use it, and the programs that serve it."""

from .factory import create_app

__all__ = ["create_app"]

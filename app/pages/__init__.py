"""The dashboard's pages. Each module has a `PAGE`, made of the pieces in `shell`."""

from .explore import warm_up
from .shell.index import SCRIPTS_FOLDER, LeanDash
from .site import PAGES, install

__all__ = ["PAGES", "SCRIPTS_FOLDER", "LeanDash", "install", "warm_up"]

"""The dashboard's pages. Each module has a `PAGE`, made of the pieces in `shell`."""

from .explore import warm_up
from .shell.debug import DEBUG_KEY
from .shell.index import SCRIPTS_FOLDER, LeanDash
from .site import PAGES, install

__all__ = ["DEBUG_KEY", "PAGES", "SCRIPTS_FOLDER", "LeanDash", "install", "warm_up"]

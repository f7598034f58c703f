"""The dashboard's pages. Each module has a `PAGE`, made of the pieces in `shell`."""

from dash import Dash

from . import cell, electrode, explore, learn, measure, paper, sweeps, time
from .explore import warm_up
from .shell.frame import install_frame
from .shell.index import SCRIPTS_FOLDER, LeanDash

__all__ = ["SCRIPTS_FOLDER", "LeanDash", "install", "warm_up"]

PAGES = [module.PAGE for module in (explore, sweeps, time, paper, electrode, cell, measure, learn)]


def install(app: Dash) -> None:
    install_frame(app, PAGES)

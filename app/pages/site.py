"""The pages in the order of the navigation bar."""

from dash import Dash

from . import cell, electrode, explore, learn, measure, paper, sweeps, time
from .shell.frame import install_frame

PAGES = [module.PAGE for module in (explore, sweeps, time, paper, electrode, cell, measure, learn)]


def install(app: Dash) -> None:
    install_frame(app, PAGES)

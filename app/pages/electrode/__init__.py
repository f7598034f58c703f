"""From one pore to an electrode and a cell, and the choice of pore sizes."""

from ..shell import Page
from . import cell, design, single

PAGE = Page(
    "electrode",
    "Electrode",
    [single.SCREEN, cell.SCREEN, design.SCREEN],
    {"material": "carbon", "pores": "yp-50f"},
)

"""From one pore to an electrode, and the choice of pore sizes."""

from ..shell import Page
from . import design, single

PAGE = Page(
    "electrode",
    "Electrode",
    [single.SCREEN, design.SCREEN],
    {"material": "carbon", "pores": "yp-50f"},
)

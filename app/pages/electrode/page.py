"""The Electrode page, which opens with a real carbon."""

from ..shell import Page
from . import design, single

PAGE = Page(
    "electrode",
    "Electrode",
    [single.SCREEN, design.SCREEN],
    {"material": "carbon", "pores": "yp-50f"},
)

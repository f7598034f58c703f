"""Instruments' own layouts, each turned into tables with named columns."""

from .contents import Contents
from .reader import contents_of

__all__ = ["Contents", "contents_of"]

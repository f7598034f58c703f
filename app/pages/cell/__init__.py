"""Cell: two films, a separator and contacts, at rest and in time."""

from .page import PAGE

__all__ = ["PAGE"]

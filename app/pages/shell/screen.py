"""Pages and their tabs. The browser's half is assets/scripts/screen.js."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from flask import Blueprint

from .panel import Source


@dataclass(frozen=True)
class Screen:
    """One tab of a page."""

    tab: str
    title: str
    caption: str
    """A sentence on what to see. It shows in the message area while there are no notes or problems."""
    body: Sequence[Any]
    sources: Sequence[Source]
    """The panels and jobs that fill the body."""
    controls: Sequence[Any] = ()
    """For the sidebar, below those of the shared controls that the sources use."""
    fresh_keys: Sequence[str] = ()
    """The keys that the link to this tab removes from the view, so that it opens with their defaults."""


@dataclass(frozen=True)
class Page:
    path: str
    """Without slashes."""
    title: str
    screens: Sequence[Screen]
    defaults: Mapping[str, str] = field(default_factory=dict)
    """The keys that start with another value on this page, until the user chooses one."""
    fresh: Mapping[str, str] = field(default_factory=dict)
    """The values that a fresh visit writes into the view. See assets/scripts/fresh_visit.js."""
    default_tab: str = ""
    """The tab of a link that names none, if that is not the first."""
    configuration: Mapping[str, Any] = field(default_factory=dict)
    """What its own scripts need to know."""
    routes: Blueprint | None = None
    scale: str = ""
    """The caption of its group in the navigation."""
    purpose: str = ""
    """What Help says that it is for."""

"""Sphinx's settings for the manual. `make docs` builds it."""

from importlib.metadata import version as installed_version

from sphinx.application import Sphinx

project = "slitpore"
release = installed_version("slitpore")

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4  # the anchors that GitHub makes, so that one link serves both
smartquotes = False  # they would turn the two hyphens of a flag into a dash

autodoc_default_options = {"members": True}
autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # the docstrings give types with their units
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"slitpore {release}"
html_favicon = "../assets/icon.svg"
html_show_copyright = False
html_copy_source = False


def link_to_changelog_page(app: Sphinx, page: str, source: list[str]) -> None:
    """On GitHub the link opens the file. Here it opens the page that includes the file."""
    source[0] = source[0].replace("../CHANGELOG.md", "changelog.md")


def setup(app: Sphinx) -> None:
    app.connect("source-read", link_to_changelog_page)

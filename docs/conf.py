"""Sphinx's settings for the manual. `make docs` builds it."""

import re
from importlib.metadata import version as installed_version

import click
from sphinx.application import Sphinx

from slitpore.app.cli import main

project = "slitpore"
release = installed_version("slitpore")

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4  # the anchors that GitHub makes, so that one link serves both

default_role = "py:obj"  # a `name` in a docstring links to its entry
# Inherited members are shown, except those of the classes named here.
autodoc_default_options = {"members": True, "inherited-members": "object,tuple,BaseException"}
autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # the docstrings give types with their units
autodoc_preserve_defaults = True
add_module_names = False  # each page's title names its module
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


def hide_private_fields(
    app: Sphinx,
    kind: str,
    name: str,
    thing: object,
    options: object,
    signature: str | None,
    returns: str | None,
) -> tuple[str | None, str | None]:
    """A dataclass's signature lists all its fields."""
    return signature and re.sub(r", _\w+(=[^,)]*)?", "", signature), returns


def skip_tuple_fields(app: Sphinx, kind: str, name: str, thing: object, skip: bool, options: object) -> bool:
    """A named tuple's docstring describes its fields, whose own docstrings give only their position."""
    return skip or (thing.__doc__ or "").startswith("Alias for field number")


def with_flags_as_code(text: str | None) -> str | None:
    """In prose, Sphinx would turn a flag's two hyphens into a dash."""
    return text and re.sub(r"(?<![`\w])--[a-z][\w-]*", r"``\g<0>``", text)


def describe_as_help_does(context: click.Context) -> None:
    """sphinx-click ignores the names that a group gives its commands, and its `show_default`."""
    command = context.command
    command.name = context.info_name
    command.help = with_flags_as_code(command.help)
    for option in command.params:
        if isinstance(option, click.Option):
            option.help = with_flags_as_code(option.help)
            option.show_default = option.show_default or "default" in option.get_help_extra(context)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            describe_as_help_does(click.Context(command.get_command(context, name), context, name))


def setup(app: Sphinx) -> None:
    describe_as_help_does(click.Context(main, info_name="slitpore", **main.context_settings))
    app.connect("source-read", link_to_changelog_page)
    app.connect("autodoc-process-signature", hide_private_fields)
    app.connect("autodoc-skip-member", skip_tuple_fields)

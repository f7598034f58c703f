"""The slitpore command. Each subcommand is the `command` of the module with its name."""

from .group import COMMANDS, main

__all__ = ["COMMANDS", "main"]

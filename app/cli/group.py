"""The command group: it finds each subcommand, and turns errors into one-line messages."""

import importlib
import sys
from typing import Any

import click

from slitpore.errors import SlitporeError

lazy from ..runtime.cache import all_cores  # --help does not wait for NumPy

# The summaries are repeated here because importing the commands to list them would take seconds.
COMMANDS = {
    "serve": "Start the dashboard.",
    "solve": "The equilibrium and time constants of one pore.",
    "spectrum": "The impedance of one pore.",
    "sweep": "Charge, capacitance and time constants against pore width.",
    "validate": "Check the impedance against a simulated sine.",
    "charge": "The charge of one pore after a voltage step.",
    "cycle": "Cyclic voltammetry of one pore.",
    "figure": "One of the paper's figures, as a page that works offline.",
    "electrode": "A porous electrode's impedance, or the best pore sizes.",
    "cell": "A whole cell's capacitance, resistance, energy and power.",
    "read": "The impedance spectra in a potentiostat's file, as CSV.",
    "analyse": "Capacitance, ESR, energy and efficiency from measurements.",
    "fit": "Check a measured spectrum, and fit pores or a cell to it.",
    "calibrate": "Fit one cell to a sample's spectra and curves.",
    "predict": "Predict a cell's curves from a fit to its spectrum.",
    "study": "Summarise, save and report a folder of samples.",
    "worker": "Run the jobs of a dashboard that uses Redis.",
}


class _Commands(click.Group):
    """Imports a subcommand only when it is asked for, so that a quick one never waits for Dash."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return importlib.import_module(f".{name}", __package__).command if name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            error.ctx = None  # one line, without the usage text
            raise
        except SlitporeError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise  # click ends quietly when a reader such as `head` closes the pipe
        except OSError as error:
            raise click.ClickException(f"{error.filename or 'System'}: {error.strerror or error}.") from None


@click.group(cls=_Commands, invoke_without_command=True, context_settings={"show_default": True})
@click.version_option(package_name="slitpore")
@click.pass_context
def main(context: click.Context) -> None:
    """How an ionic liquid fills and charges a slit pore. With no command, starts the dashboard."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # most other encodings have no τ or Ω
            stream.reconfigure(encoding="utf-8", errors="replace")
    if context.invoked_subcommand is None:
        context.invoke(importlib.import_module(".serve", __package__).command)
    elif context.invoked_subcommand not in ("serve", "worker"):
        context.with_resource(all_cores())

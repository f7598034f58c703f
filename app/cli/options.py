"""The flags that commands share. They stay text, so that a request validates them as it does a link."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from slitpore.dft.functional import DFTS
from slitpore.dft.hard_spheres import VERSIONS
from slitpore.electrolytes import LIBRARY
from slitpore.errors import InputError
from slitpore.liquid import PRESETS, Liquid
from slitpore.support.limits import quoted

from ..files.liquid import read_liquid
from ..files.text import read_bytes
from ..service.requests import LiquidRequest, PoreRequest
from .output import print_notes


def parse_flags[R: LiquidRequest](kind: type[R], flags: Mapping[str, Any]) -> R:
    """The request. If its liquid has no law for the temperature, a note says what stays fixed."""
    request = kind.parse(flags)
    print_notes(request.temperature_notes())
    return request


def liquid_from_flag(text: str) -> Liquid:
    # A file that has the name of a liquid added since the first release keeps its meaning.
    if text.lower() in PRESETS or (text.lower() in LIBRARY and not Path(text).is_file()):
        return LIBRARY[text.lower()].liquid
    if not Path(text).exists():
        raise InputError(
            f"Liquid {quoted(text)} is not known: choose from {', '.join(LIBRARY)}, or name a file."
        )
    try:
        return read_liquid(read_bytes(text))
    except InputError as error:
        raise InputError(f"{text}: {error}") from None


_FLAGS: dict[str, dict[str, Any]] = {
    "liquid": {
        "metavar": "ID|FILE",
        "help": f"{', '.join(LIBRARY)}, or a liquid file.",
        "callback": lambda _context, _flag, text: liquid_from_flag(text),
    },
    "temperature": {"metavar": "K", "help": "Or in °C, as 20C. By default, that of the liquid's own data."},
    "material": {
        "metavar": "ID|INNER,QUANTUM,SLOPE",
        "help": "The walls: metal, carbon, or two capacitances in F/m² and a slope in F/(m² V).",
    },
    "dft": {"metavar": "ID", "help": f"{', '.join(DFTS)}."},
    "width": {"metavar": "NM", "help": "Width of the slit."},
    "voltage": {"metavar": "V", "help": "Potential of the walls, against the bulk."},
    "length": {"metavar": "UM", "help": "Length of the pore."},
    "crowding": {"metavar": "B", "help": "How steeply diffusion slows as a pore fills, from 0 to 50."},
    "hard_spheres": {"metavar": "ID", "help": f"{', '.join(VERSIONS)}."},
}


conductivity_option = click.option(
    "--conductivity",
    metavar="MS_CM",
    help="The liquid's, as measured at --temperature. It replaces the listed one.",
)


def with_options[Command: Callable[..., Any]](*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several decorators as one. The help lists their flags in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def was_given(name: str) -> bool:
    """Whether the user typed this flag, as opposed to leaving it at its default."""
    return click.get_current_context().get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE


def pore_options[Command: Callable[..., Any]](
    *without: str, defaults: Mapping[str, Any] | None = None
) -> Callable[[Command], Command]:
    """Adds the flags of a PoreRequest, except those named."""

    def decorate(command: Command) -> Command:
        for name, settings in reversed(_FLAGS.items()):
            if name not in without:
                default = str((defaults or PoreRequest.defaults())[name]) or None
                command = click.option(f"--{name.replace('_', '-')}", default=default, **settings)(command)
        return command

    return decorate

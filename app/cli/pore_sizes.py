"""The flags that give a pore-size distribution."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from slitpore.electrode.carbons import CARBONS
from slitpore.electrode.sizes import PEAKS
from slitpore.errors import InputError
from slitpore.support import limits

from ..files.pore_sizes import CHOICES
from ..files.pore_sizes.options import read_with_options
from ..service.pore_sizes import NEGATIVE, SizesRequest
from .options import with_options

_READING_HELP = {
    "width_unit": "Unit of the file's sizes.",
    "size": "What the file's sizes measure.",
    "form": "Form of the file's volumes.",
    "volume_unit": "Unit of the file's volumes.",
}


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def size_options[Command: Callable[..., Any]](command: Command) -> Command:
    """Adds --pores, --width and --peak, and the flags that say how to read a file."""
    volume = str(SizesRequest.defaults()["pore_volume"])
    options = [
        click.option(
            "--pores",
            metavar="ID|FILE",
            help=f"{', '.join(CARBONS)}, or a distribution from gas adsorption; or:",
        ),
        click.option("--width", metavar="NM", help="One width of pore; or:"),
        click.option(
            "--peak",
            metavar="NM,S,CM3_G",
            multiple=True,
            help="A log-normal peak's median, spread and volume.",
        ),
        click.option("--volume", metavar="CM3_G", default=volume, help="Pore volume, for --width."),
        click.option("--scale-area", metavar="M2_G", help="Scale the pores to this surface area; or:"),
        click.option("--scale-volume", metavar="CM3_G", help="Scale them to this pore volume."),
        click.option("--column", metavar="N", help="Which of a file's distributions to read."),
        *(
            click.option(_flag(key), metavar="|".join(CHOICES[key]), help=text)
            for key, text in _READING_HELP.items()
        ),
    ]
    return with_options(*options)(command)


def negative_options[Command: Callable[..., Any]](command: Command) -> Command:
    """Adds the flags for a negative electrode that differs from the positive."""
    options = [
        click.option("--negative-pores", metavar="ID|FILE", help="The negative's pores, if they differ; or:"),
        click.option("--negative-width", metavar="NM", help="Its single pore width; or:"),
        click.option("--negative-peak", metavar="NM,S,CM3_G", multiple=True, help="Its peaks."),
        click.option("--negative-mass", metavar="MG", help="Its mass, if that differs."),
    ]
    return with_options(*options)(command)


def negative_fields(flags: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The negative electrode's fields of a CellRequest, and notes on how a file was read."""
    given = [flags[f"negative_{key}"] for key in ("pores", "width", "peak")]
    fields, notes = size_fields(flags, *given) if any(given) else ({}, [])
    fields["mass"] = flags["negative_mass"] or flags["mass"]
    return {NEGATIVE + key: value for key, value in fields.items()}, notes


def size_fields(
    flags: Mapping[str, Any], path: str | None, width: str | None, peaks: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    """The fields of a SizesRequest, and notes on how a file was read."""
    fields, notes = _shape_fields(flags, path, width, peaks)
    return fields | _scaling_fields(flags), notes


def _scaling_fields(flags: Mapping[str, Any]) -> dict[str, Any]:
    given = [kind for kind in ("area", "volume") if flags[f"scale_{kind}"] is not None]
    if len(given) > 1:
        raise InputError("--scale-area cannot go with --scale-volume: give one of the two.")
    return {"scale_to": given[0], f"scale_{given[0]}": flags[f"scale_{given[0]}"]} if given else {}


def _shape_fields(
    flags: Mapping[str, Any], path: str | None, width: str | None, peaks: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    if [path is not None, width is not None, bool(peaks)].count(True) != 1:
        raise InputError(
            "Give an electrode's pores in one way: as --pores FILE, --pores yp-50f, --width NM or --peak "
            "NM,S,CM3_G."
        )
    if width is not None:
        return {"pores": "width", "pore_width": width, "pore_volume": flags["volume"]}, []
    if path is not None and path.lower() in CARBONS and not Path(path).is_file():
        return {"pores": path}, []
    if path is not None:
        try:
            named = read_with_options(path, flags, _flag)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return {"pores": "file", "pore_table": named}, [f"{path}: {note}" for note in named.notes]
    fields: dict[str, Any] = {"pores": "peaks", "peaks": PEAKS.check(len(peaks))}
    for index, peak in enumerate(peaks, 1):
        if len(parts := peak.split(";" if ";" in peak else ",")) != 3:
            raise InputError(
                f"Peak {limits.quoted(peak)} is not allowed: give median,spread,volume, as in 0.8,0.3,0.5."
            )
        fields |= dict(zip((f"median{index}", f"spread{index}", f"volume{index}"), parts, strict=True))
    return fields, []

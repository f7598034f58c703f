"""The controls that give a pore-size distribution, for any screen whose request has a SizesRequest."""

from typing import Any

from dash import html

from ...service.pore_sizes import NEGATIVE
from ..shell import Source, controls
from .size_file import file_controls, file_panels, file_upload

_KINDS = {
    "yp-50f": "Activated carbon like YP-50F",
    "width": "One width",
    "peaks": "Log-normal peaks",
    "file": "From a file",
}

SIZE_SOURCES: tuple[Source, ...] = file_panels("")
NEGATIVE_SIZE_SOURCES: tuple[Source, ...] = file_panels(NEGATIVE)


def _peak(prefix: str, number: int) -> html.Div:
    fields = controls.row(
        controls.field(
            f"{prefix}median{number}",
            f"Median {number}",
            "nm",
            "The width below which half of this peak's volume lies.",
        ),
        controls.field(
            f"{prefix}spread{number}",
            f"Spread {number}",
            "",
            "The standard deviation of ln(width) in this peak: 0.1 is about ±10%.",
        ),
        controls.field(
            f"{prefix}volume{number}",
            f"Volume {number}",
            "",
            "The pore volume in this peak, in cm³ per gram.",
        ),
    )
    return controls.shown_when(f"{prefix}peaks", [str(count) for count in range(number, 4)], fields)


def _scaling(prefix: str) -> html.Div:
    key = f"{prefix}scale_to"
    area = controls.field(
        f"{prefix}scale_area", "Area", "m²/g", "Your carbon's surface area, in pores wider than 0.3 nm."
    )
    volume = controls.field(f"{prefix}scale_volume", "Volume", "cm³/g", "Your carbon's pore volume.")
    return controls.row(
        controls.select(
            key,
            "Scale to",
            "Keep the distribution's shape, and scale it to your own carbon's area or pore volume.",
            {"none": "As given", "area": "My area", "volume": "My volume"},
        ),
        controls.shown_when(key, ["area"], area),
        controls.shown_when(key, ["volume"], volume),
    )


def size_controls(prefix: str = "") -> list[Any]:
    """With the negative electrode's key prefix, the menu also offers the positive electrode's pores."""
    kind = f"{prefix}pores"
    explain = (
        "A ready-made carbon, fitted to a nitrogen isotherm of YP-50F; or one width, log-normal peaks or "
        "your own distribution from gas adsorption."
    )
    width = controls.row(
        controls.field(f"{prefix}pore_width", "Width", "nm", "The distance from wall to wall in every pore."),
        controls.field(f"{prefix}pore_volume", "Volume", "cm³/g", "The pore volume in a gram of electrode."),
    )
    count = controls.choice(
        f"{prefix}peaks",
        "Peaks, with volumes in cm³/g",
        "How many log-normal peaks add up to the distribution.",
        {str(number): str(number) for number in (1, 2, 3)},
    )
    return [
        controls.select(
            kind, "Pores", explain, {"same": "Same as the positive's", **_KINDS} if prefix else _KINDS
        ),
        controls.shown_when(kind, ["width"], width),
        controls.shown_when(kind, ["peaks"], count, *(_peak(prefix, number) for number in (1, 2, 3))),
        controls.shown_when(kind, list(_KINDS), file_upload(prefix)),
        controls.shown_when(kind, ["file"], *file_controls(prefix)),
        controls.shown_when(kind, list(_KINDS), _scaling(prefix)),
    ]

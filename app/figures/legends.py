"""Legends for plots with many cases, which would otherwise take most of a small plot's height."""

from collections.abc import Sequence

BESIDE = {
    "orientation": "v", "xref": "container", "x": 1, "xanchor": "right",
    "yref": "paper", "y": 0, "yanchor": "bottom", "maxheight": 1, "font": {"size": 10},
}  # fmt: skip
"""A column on the right of the plot."""

_LONGEST_UNCUT = 16
"""Names of up to this many characters fit a legend as they are."""
_SEPARATOR = ", "


def short(name: str) -> str:
    """Drops the present case's prefix: the other names already say that they are pins."""
    return name.removeprefix("Now: ")


def differences(names: Sequence[str]) -> list[str]:
    """Long names such as "BFD, 1 nm, 0.5 V", each cut to what sets it apart from the first."""
    parts = [name.split(_SEPARATOR) for name in names]
    against = [parts[1], *[parts[0]] * (len(parts) - 1)]
    cut = [
        _SEPARATOR.join(part for part in own if part not in other)
        for own, other in zip(parts, against, strict=True)
    ]
    usable = all(cut) and len(set(cut)) == len(cut) and max(map(len, names)) > _LONGEST_UNCUT
    return cut if usable else list(names)

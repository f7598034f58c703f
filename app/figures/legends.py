"""Legends for plots with many cases, which would otherwise take most of a small plot's height."""

from collections.abc import Sequence

BESIDE = {
    "orientation": "v", "xref": "container", "x": 1, "xanchor": "right",
    "yref": "paper", "y": 0, "yanchor": "bottom", "maxheight": 1, "font": {"size": 10},
}  # fmt: skip
"""A column on the right of the plot."""

_LONGEST_UNCUT = 16
"""Names of up to this many characters fit a legend as they are."""
_MOST_IN_A_ROW = 3
_SEPARATOR = ", "


def short(name: str) -> str:
    """Drops the present case's prefix: the other names already say that they are pins."""
    return name.removeprefix("Now: ")


def fit_beside(names: Sequence[str]) -> bool:
    """Whether they are too many for a row above a small plot, and short enough for a column beside it."""
    return len(names) > _MOST_IN_A_ROW and max(map(len, names)) <= _LONGEST_UNCUT


def differences(names: Sequence[str]) -> list[str]:
    """Long or many names such as "BFD, 1 nm, 0.5 V", each cut to what sets it apart from the first."""
    parts = [name.split(_SEPARATOR) for name in names]
    against = [parts[1], *[parts[0]] * (len(parts) - 1)]
    cut = [
        _SEPARATOR.join(part for part in own if part not in other)
        for own, other in zip(parts, against, strict=True)
    ]
    crowded = len(names) > _MOST_IN_A_ROW or max(map(len, names)) > _LONGEST_UNCUT
    distinct = all(cut) and len(set(cut)) == len(cut)
    return cut if crowded and distinct else list(names)

"""Names for cases that are drawn together."""

from collections.abc import Sequence


def distinguishing_names(
    descriptions: Sequence[Sequence[str]], fallback: int, most_parts: int | None = None
) -> list[str]:
    """Each case's name, made of the parts of its description in which the cases differ.

    If they differ in none, the part at `fallback` names them.
    """
    columns = list(zip(*descriptions, strict=True))
    differing = [column for column in columns if len(set(column)) > 1] or [columns[fallback]]
    return [", ".join(parts) for parts in zip(*differing[:most_parts], strict=True)]

"""What the names of two columns say about a pore-size distribution."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..columns.heading import headings, tidy
from ..text import plain


class Reading(NamedTuple):
    """How to interpret a column of widths and one of volumes. A field is None while it is unknown.

    Parameters
    ----------
    width_unit : {"nm", "angstrom", "um"}, optional
        The unit of the sizes.
    size : {"width", "half-width"}, optional
        What the sizes measure.
    form : str, optional
        The form of the volumes, as for `read_pore_sizes`.
    volume_unit : {"cm3/g", "mm3/g", "m3/kg", "share"}, optional
        The unit of the volumes.
    """

    width_unit: str | None = None
    size: str | None = None
    form: str | None = None
    volume_unit: str | None = None


SHARE = "share"
CHOICES = {
    "width_unit": {"nm": "nm", "angstrom": "Å", "um": "µm"},
    "size": {"width": "width", "half-width": "half-width"},
    "form": {
        "incremental": "incremental",
        "cumulative": "cumulative",
        "dv/dw": "dV/dw",
        "dv/dr": "dV/dr",
        "dv/dlogw": "dV/dlog₁₀ w",
        "dv/dlnw": "dV/dln w",
    },
    "volume_unit": {"cm3/g": "cm³/g", "mm3/g": "mm³/g", "m3/kg": "m³/kg", SHARE: "shares"},
}
"""For each part of a reading, its values and how they are shown."""


def _word(pattern: str) -> str:
    return f"(?<![a-z])(?:{pattern})(?![a-z])"


NM = {"nm": 1.0, "angstrom": 0.1, "um": 1e3}
CM3_G = {"cm3/g": 1.0, "mm3/g": 1e-3, "m3/kg": 1e3}
_SIZES = {
    "half-width": "half|radi(?:us|i)|半径|" + _word("r ?p?|w ?/ ?2|hpw"),
    "width": "width|diam|size|breite|weite|durchmesser|孔径|直径|" + _word("[wdlh] ?p?"),
}
_SLOPE = r"[dδ] ?\(?v ?p?\)? ?"
_FORMS = {
    "dv/dlnw": _SLOPE + r"[/(]? ?[dδ]? ?\(?(?:ln|log ?e\b)",
    "dv/dlogw": _SLOPE + r"[/(]? ?[dδ]? ?\(?(?:log|lg)|log\.? diff",
    "dv/dr": _SLOPE + r"(?:/? ?[dδ] ?\(?|\()(?:rp?\b|radius|half|w ?/ ?2)",
    "dv/dw": _SLOPE + r"(?:/? ?[dδ] ?\(?|\()(?:[wdlh]p?\b|width|diam)",
    "cumulative": r"σ ?v|累[积計计]|" + _word(r"v?[ck]um\w*|accum\w*|sum|total"),
    "incremental": r"δ ?v|delta ?v|" + _word(r"v?in[ck]r\w*|inc"),
}
_VOLUME = r"vol|孔容|体积|(?<![a-z])[dδσ]? ?vp?(?![a-z])|^[dδ]vd|v ?cum|cum ?v|^cum\w*$|^incr\w*$"
_OTHER = (
    r"area|surf|stp|adsorbed|pressure|(?<![a-z])p ?/ ?p|(?<![a-z])m\^?2|^[dδσ]s?[sa]p?(?![a-z])"
    r"|volt|freq|error|thick|range|particle"
)
_SHARES = r"%|percent|a\. ?u|arb|norm|fraction"
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NO_UNIT = re.compile(
    rf"(?:log|ln)? ?(?:[wdrlhv]p?|w ?/ ?2|width|diam\w*|radius)|\w*dft|bjh|n2|co2|ar|.*(?:{_SHARES}).*"
)
"""What may stand in brackets in a header, and cannot be a unit."""


def _normalised(header: str) -> str:
    spaced = re.sub("(?<=[a-z]{3})(?=[A-Z][a-z])", " ", plain(header[:200]))
    return spaced.replace("_", " ").lower().strip()


def _first_match(patterns: Mapping[str, str], header: str) -> str | None:
    return next((name for name, pattern in patterns.items() if re.search(pattern, _normalised(header))), None)


def _sole_match(patterns: Mapping[str, str], lines: Sequence[str]) -> str | None:
    """What the lines above a table say, if they all say the same."""
    found = {_first_match(patterns, part) for line in lines for part in re.split(r"\t|\s{2,}|[,;]", line)} - {
        None
    }
    return found.pop() if len(found) == 1 else None


@lru_cache(maxsize=1024)
def _factors(header: str) -> dict[tuple[str, int], float]:
    """The size in SI of each part of a header's unit of length or of volume, by its base and its power."""
    # A lone A is the unit only where a unit stands, and not in "Sample A".
    for heading in headings(tidy(re.sub(r"(?i)(sample|carbon|run)[ _]A\b", r"\1", header))):
        factors = heading.unit.with_angstroms().factors if heading.unit else ()
        found = {
            (factor.base, abs(factor.exponent)): factor.size ** abs(factor.exponent) for factor in factors
        }
        if found and len(found) == len(factors) and set(found) <= {("m", 1), ("m", 3), ("g", 1)}:
            return found
    return {}


def _choice(sizes: Mapping[str, float], size: float) -> str | None:
    return next((name for name, known in sizes.items() if math.isclose(size, known)), None)


def length_unit(header: str) -> str | None:
    return _choice(NM, 1e9 * _factors(header).get(("m", 1), math.nan))


def _volume_unit(header: str) -> str | None:
    factors = _factors(header)
    return _choice(CM3_G, 1e6 * factors.get(("m", 3), math.nan) / factors.get(("g", 1), math.nan))


def is_other(header: str) -> bool:
    """Whether the column is known to hold neither widths nor pore volumes."""
    return bool(re.search(_OTHER, _normalised(header)))


def is_volume(header: str) -> bool:
    named = re.search(_VOLUME, _normalised(header)) or _volume_unit(header)
    return bool(named) and not is_other(header)


def is_width(header: str) -> bool:
    return bool(_first_match(_SIZES, header) or length_unit(header)) and not (
        is_volume(header) or is_other(header)
    )


def is_width_range(header: str) -> bool:
    return "range" in _normalised(header) and is_width(re.sub("(?i)range", "", header))


def has_other_unit(volume_header: str) -> bool:
    """Whether the header has what may be a unit, but none of volume per mass."""
    enclosed = _BRACKETS.findall(_normalised(volume_header))
    may_have_unit = ("m", 3) in _factors(volume_header) or not all(map(_NO_UNIT.fullmatch, enclosed))
    return may_have_unit and not _volume_unit(volume_header)


def told(width_header: str, volume_header: str, above: Sequence[str], alone: bool) -> Reading:
    """What the headers state. A title gives the form only if the table has one volume column (`alone`)."""
    titles = {"half-width": r"half.(?:pore.)?width|radius", "width": "pore (?:width|diameter)|^diameter"}
    size = _first_match(_SIZES, width_header) or (_sole_match(titles, above) if width_header else None)
    form = _first_match(_FORMS, volume_header)
    if form is None and _volume_unit(volume_header) and length_unit(volume_header):
        form = "dv/dr" if size == "half-width" else "dv/dw"
    if form is None and alone and volume_header and "diff" not in _normalised(volume_header):
        form = _sole_match({**_FORMS, "cumulative": "cumulative", "incremental": "incremental"}, above)
    volume_unit = _volume_unit(volume_header) or _first_match({SHARE: _SHARES}, volume_header)
    return Reading(length_unit(width_header), size, form, volume_unit)

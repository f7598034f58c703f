"""A wall's material, as a value in a link or a flag: a name, or two capacitances and a slope."""

import re
from dataclasses import astuple

from slitpore.errors import InputError
from slitpore.support import limits
from slitpore.wall import INNER_F_M2, MATERIALS, QUANTUM_F_M2, QUANTUM_SLOPE_F_M2_V, WallMaterial

from .typed import number

_NUMBERS = (INNER_F_M2, QUANTUM_F_M2, QUANTUM_SLOPE_F_M2_V)
_MAX_CHARACTERS = 200  # ample for three numbers, and bounds the work of parsing a link


def material_from_link(value: object) -> WallMaterial:
    """From a name, from `inner,quantum,slope`, or with decimal commas from `inner;quantum;slope`."""
    text = str(value).strip()
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"Material {limits.quoted(value)} is longer than {_MAX_CHARACTERS} characters.")
    if text.lower() in MATERIALS:
        return MATERIALS[text.lower()]
    parts = text.split(";") if ";" in text else re.split(r"\s*,\s*|\s+", text)
    if len(parts) != len(_NUMBERS):
        raise InputError(
            f"Material {limits.quoted(value)} is not known: choose from {', '.join(MATERIALS)}, or give the "
            "inner-layer capacitance, the quantum capacitance and its slope, as in 0.2,0.1,0.235."
        )
    return WallMaterial(*map(number, parts, _NUMBERS, strict=True))


def material_to_link(material: WallMaterial) -> str:
    names = (name for name, known in MATERIALS.items() if known == material)
    return next(names, ",".join(f"{value:.12g}" for value in astuple(material)))


def material_name(material: WallMaterial) -> str:
    """For a legend or a caption."""
    link = material_to_link(material)
    return f"{link} walls" if link in MATERIALS else f"walls {link.replace(',', '/')}"

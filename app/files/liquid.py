"""One's own liquid, as a JSON file and as a value in a link."""

import base64
import json
from collections.abc import Mapping
from dataclasses import asdict, astuple, replace
from typing import Any

from slitpore import limits, units
from slitpore.electrolytes import LIBRARY, library_id
from slitpore.errors import InputError
from slitpore.liquid import Ion, Liquid

from .documents import fields, read_document, write_document
from .typed import number

FILE_VERSION = 1
LINK_PREFIX = "own1."
"""The digit is the version of what follows."""
_MAX_LINK_LENGTH = 4000

_ION_NUMBERS = {
    "valence": limits.VALENCE,
    "diameter_nm": limits.DIAMETER_NM,
    "diffusivity_m2_s": limits.DIFFUSIVITY_M2_S,
}
_MOL_L = replace(
    limits.DENSITY_NM3,
    field="Concentration",
    low=float(f"{limits.DENSITY_NM3.low / units.NM3_PER_MOL_L:.2g}"),
    high=float(f"{limits.DENSITY_NM3.high / units.NM3_PER_MOL_L:.3g}"),
    unit="mol/L",
)


def _require(given: Mapping[str, Any], keys: list[str], owner: str) -> None:
    if missing := [key for key in keys if key not in given]:
        raise InputError(f"{owner} has no {' or '.join(map(repr, missing))}. It needs {', '.join(keys)}.")


def _ion(item: object, position: int) -> Ion:
    given = fields(item, f"Ion {position}")
    molar = "concentration_mol_l" in given
    if molar and "density_nm3" in given:
        raise InputError(f"Ion {position} has both 'density_nm3' and 'concentration_mol_l': keep one.")
    _require(
        given, ["name", *_ION_NUMBERS, "concentration_mol_l" if molar else "density_nm3"], f"Ion {position}"
    )
    try:
        valence, diameter_nm, diffusivity = (
            number(given[key], allowed) for key, allowed in _ION_NUMBERS.items()
        )
        if molar:
            density_nm3 = float(f"{number(given['concentration_mol_l'], _MOL_L) * units.NM3_PER_MOL_L:.10g}")
        else:
            density_nm3 = number(given["density_nm3"], limits.DENSITY_NM3)
        return Ion(given["name"], int(valence), diameter_nm, diffusivity, density_nm3)
    except InputError as error:
        raise InputError(f"Ion {position}: {error}") from None


def liquid_from_fields(given: Mapping[str, Any]) -> Liquid:
    """A liquid from a file's fields or the editor's. Numbers may be text."""
    _require(given, ["name", "permittivity", "temperature_k", "ions"], "The liquid")
    if not isinstance(given["ions"], list):
        raise InputError(f"'ions' is {limits.quoted(given['ions'])}, where a list in [ ] was expected.")
    limits.SPECIES.check(len(given["ions"]))
    return Liquid(
        given["name"],
        number(given["permittivity"], limits.PERMITTIVITY),
        number(given["temperature_k"], limits.TEMPERATURE_K),
        [_ion(item, position) for position, item in enumerate(given["ions"], 1)],
    )


def read_liquid(data: bytes) -> Liquid:
    return liquid_from_fields(read_document(data, "liquid", FILE_VERSION))


def write_liquid(liquid: Liquid) -> str:
    return write_document("liquid", FILE_VERSION, asdict(liquid))


def liquid_to_link(liquid: Liquid) -> str:
    """An id of the library, or the liquid's fields in order, as JSON in URL-safe base 64."""
    if name := library_id(liquid):
        return name
    packed = json.dumps(astuple(liquid), separators=(",", ":"), ensure_ascii=False).encode()
    return LINK_PREFIX + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def liquid_from_link(value: object) -> Liquid:
    if not (isinstance(value, str) and value.startswith(LINK_PREFIX)):
        return LIBRARY[limits.one_of("Liquid", value, LIBRARY)].liquid
    try:
        packed = base64.urlsafe_b64decode(value[len(LINK_PREFIX) : _MAX_LINK_LENGTH] + "==")
        name, permittivity, temperature_k, ions = json.loads(packed)
        return Liquid(name, permittivity, temperature_k, [Ion(*ion) for ion in ions])
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError):
        raise InputError(
            f"Liquid {limits.quoted(value)} is damaged, perhaps in a link cut short: choose a liquid."
        ) from None

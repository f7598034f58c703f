"""One's own liquid, as a JSON file and as a value in a link."""

import base64
import json
from collections.abc import Mapping
from dataclasses import asdict, astuple, replace
from typing import Any

from slitpore.electrolytes import LIBRARY, library_id
from slitpore.errors import InputError
from slitpore.liquid import Ion, Liquid
from slitpore.support import limits, units

from .documents import fields, read_document, write_document
from .typed import number

FILE_VERSION = 1
LINK_PREFIX = "own1."
"""The digit is the version of what follows."""
_MAX_LINK_LENGTH = 4000

# Only a starting point: the conductivity sets the scale of diffusivities that go as 1/diameter.
_DIFFUSIVITY_TIMES_DIAMETER = 1e-10

_MS_CM = replace(
    limits.CONDUCTIVITY_S_M,
    low=limits.CONDUCTIVITY_S_M.low * units.MS_CM_PER_S_M,
    high=limits.CONDUCTIVITY_S_M.high * units.MS_CM_PER_S_M,
    unit="mS/cm",
)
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


def is_given(given: Mapping[str, Any], key: str) -> bool:
    """Whether a field is there, and neither null nor blank."""
    return given.get(key) is not None and bool(str(given[key]).strip())


def density_nm3(ion: Mapping[str, Any]) -> float:
    """From an ion's fields, in whichever unit they have it."""
    if "concentration_mol_l" in ion:
        return float(f"{number(ion['concentration_mol_l'], _MOL_L) * units.NM3_PER_MOL_L:.10g}")
    return number(ion["density_nm3"], limits.DENSITY_NM3)


def conductivity_s_m(given: Mapping[str, Any]) -> float | None:
    """The measured conductivity among a liquid's fields, in whichever unit they have it."""
    if not is_given(given, "conductivity_ms_cm"):
        known = is_given(given, "conductivity_s_m")
        return number(given["conductivity_s_m"], limits.CONDUCTIVITY_S_M) if known else None
    if is_given(given, "conductivity_s_m"):
        raise InputError("The liquid has both 'conductivity_s_m' and 'conductivity_ms_cm': keep one.")
    return float(f"{number(given['conductivity_ms_cm'], _MS_CM) / units.MS_CM_PER_S_M:.12g}")


def _ion(given: Mapping[str, Any], position: int) -> Ion:
    molar = "concentration_mol_l" in given
    if molar and "density_nm3" in given:
        raise InputError(f"Ion {position} has both 'density_nm3' and 'concentration_mol_l': keep one.")
    amount = "concentration_mol_l" if molar else "density_nm3"
    _require(given, ["name", "valence", "diameter_nm", amount], f"Ion {position}")
    try:
        valence = int(number(given["valence"], limits.VALENCE))
        diameter_nm = number(given["diameter_nm"], limits.DIAMETER_NM)
        diffusivity_m2_s = _DIFFUSIVITY_TIMES_DIAMETER / diameter_nm
        if is_given(given, "diffusivity_m2_s"):
            diffusivity_m2_s = number(given["diffusivity_m2_s"], limits.DIFFUSIVITY_M2_S)
        return Ion(given["name"], valence, diameter_nm, diffusivity_m2_s, density_nm3(given))
    except InputError as error:
        raise InputError(f"Ion {position}: {error}") from None


def _by_size(liquid: Liquid, measured_s_m: float, lacking: list[int]) -> Liquid:
    """Scales the provisional diffusivities. A solvent that has none follows the same law as the ions."""
    liquid = liquid.with_conductivity(measured_s_m)
    times_diameter = next(ion.diffusivity_m2_s * ion.diameter_nm for ion in liquid.ions if ion.valence)
    ions = [
        replace(ion, diffusivity_m2_s=times_diameter / ion.diameter_nm) if index in lacking else ion
        for index, ion in enumerate(liquid.ions)
    ]
    return replace(liquid, ions=ions)


def liquid_from_fields(given: Mapping[str, Any]) -> Liquid:
    """A liquid from a file's fields or the editor's. Numbers may be text.

    A conductivity counts only if the charged species have no diffusivities.
    """
    _require(given, ["name", "permittivity", "temperature_k", "ions"], "The liquid")
    if not isinstance(given["ions"], list):
        raise InputError(f"'ions' is {limits.quoted(given['ions'])}, where a list in [ ] was expected.")
    limits.SPECIES.check(len(given["ions"]))
    permittivity = number(given["permittivity"], limits.PERMITTIVITY)
    temperature_k = number(given["temperature_k"], limits.TEMPERATURE_K)
    items = [fields(item, f"Ion {position}") for position, item in enumerate(given["ions"], 1)]
    ions = [_ion(item, position) for position, item in enumerate(items, 1)]
    lacking = [index for index, item in enumerate(items) if not is_given(item, "diffusivity_m2_s")]
    if not lacking:
        return Liquid(given["name"], permittivity, temperature_k, ions)
    measured_s_m = conductivity_s_m(given)
    if measured_s_m is None or any(ion.valence and index not in lacking for index, ion in enumerate(ions)):
        raise InputError(
            f"Ion {lacking[0] + 1} has no diffusivity. Give one for every species ('diffusivity_m2_s'), or "
            "for no ion and give the measured conductivity ('conductivity_ms_cm')."
        )
    return _by_size(Liquid(given["name"], permittivity, temperature_k, ions), measured_s_m, lacking)


def read_liquid_fields(data: bytes) -> dict[str, Any]:
    return read_document(data, "liquid", FILE_VERSION)


def read_liquid(data: bytes) -> Liquid:
    return liquid_from_fields(read_liquid_fields(data))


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
        packed = base64.urlsafe_b64decode(value[len(LINK_PREFIX) : _MAX_LINK_LENGTH])
        name, permittivity, temperature_k, ions = json.loads(packed)
        return Liquid(name, permittivity, temperature_k, [Ion(*ion) for ion in ions])
    except InputError:
        raise
    except ValueError, TypeError, RecursionError:
        raise InputError(
            f"Liquid {limits.quoted(value)} is damaged, perhaps in a link cut short: choose a liquid."
        ) from None

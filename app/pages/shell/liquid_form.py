"""A liquid as it is typed in the editor, and the way from there to a Liquid and back."""

import math
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from slitpore.electrolytes import EDITED, LIBRARY
from slitpore.errors import InputError
from slitpore.liquid import Liquid, PackingError
from slitpore.support import limits, units

from ...files import typed
from ...files.documents import fields
from ...files.liquid import conductivity_s_m, density_nm3, is_given, liquid_from_fields, read_liquid_fields

_ANY_AMOUNT = limits.Range("Concentration", 0, 1e6)
# Amounts are converted to seven digits, perhaps there and back.
_CONVERSION_TOLERANCE = 2e-6

Form = dict[str, Any]
"""The fields of a liquid's file as text, with each ion's `amount` in the chosen unit."""


def converted(amount: object, unit: str) -> object:
    """An amount in the other unit, as one in this unit. What is no number stays as typed."""
    with suppress(InputError):
        factor = units.NM3_PER_MOL_L ** (1 if unit == "density_nm3" else -1)
        return f"{typed.number(amount, _ANY_AMOUNT) * factor:.7g}"
    return amount


def _ion_row(ion: dict[str, Any], unit: str) -> Form:
    amount = density_nm3(ion)
    return {key: ion[key] for key in ("name", "valence", "diameter_nm")} | {
        "diffusivity_m2_s": ion.get("diffusivity_m2_s") or "",
        "amount": amount if unit == "density_nm3" else converted(amount, unit),
    }


def form_of(liquid: Liquid, unit: str) -> Form:
    form = asdict(liquid)
    return form | {"conductivity_ms_cm": "", "ions": [_ion_row(ion, unit) for ion in form["ions"]]}


def read_form(data: bytes, unit: str) -> Form:
    """A liquid file as it was written. One that packs too tightly opens too, so that it can be scaled."""
    given = read_liquid_fields(data)
    with suppress(PackingError):
        liquid_from_fields(given)
    form = {key: given[key] for key in ("name", "permittivity", "temperature_k")}
    form["ions"] = [_ion_row(fields(ion, "An ion"), unit) for ion in given["ions"]]
    measured_s_m = None if _has_diffusivities(form) else conductivity_s_m(given)
    return form | {"conductivity_ms_cm": measured_s_m * units.MS_CM_PER_S_M if measured_s_m else ""}


def _has_diffusivities(form: Form) -> bool:
    return all(is_given(ion, "diffusivity_m2_s") for ion in form["ions"])


def _as_typed(form: Form, unit: str) -> Liquid:
    return liquid_from_fields(form | {"ions": [ion | {unit: ion["amount"]} for ion in form["ions"]]})


def _is_unedited(liquid: Liquid, original: Liquid) -> bool:
    return (
        len(liquid.ions) == len(original.ions)
        and replace(liquid, ions=original.ions) == original
        and all(
            math.isclose(ion.density_nm3, old.density_nm3, rel_tol=_CONVERSION_TOLERANCE)
            and replace(ion, density_nm3=old.density_nm3) == old
            for ion, old in zip(liquid.ions, original.ions, strict=True)
        )
    )


def liquid_of(form: Form, unit: str) -> Liquid:
    """The liquid that was typed. Only the library's own may bear a name of the library."""
    liquid = _as_typed(form, unit)
    if _has_diffusivities(form) and (measured_s_m := conductivity_s_m(form)):
        liquid = liquid.with_conductivity(measured_s_m)
    original = next((entry.liquid for entry in LIBRARY.values() if entry.liquid.name == liquid.name), None)
    if original is None:
        return liquid
    return original if _is_unedited(liquid, original) else replace(liquid, name=liquid.name + EDITED)


def fitted(form: Form, unit: str) -> Form:
    """The form with its diameters scaled to fit, if they do not, and all else as it was typed."""
    try:
        _as_typed(form, unit)
    except PackingError as error:
        if (factor := error.diameter_factor) is None:
            raise
        ions = [
            ion | {"diameter_nm": f"{factor * typed.number(ion['diameter_nm'], limits.DIAMETER_NM):.10g}"}
            for ion in form["ions"]
        ]
        return form | {"ions": ions}
    return form


def summary(form: Form, unit: str) -> str:
    """The packing, and how the diffusivities and the conductivity follow from each other."""
    liquid = liquid_of(form, unit)
    packing = f"Packing fraction {liquid.packing_fraction:.2g}."
    used = ", ".join(f"{ion.name} {ion.diffusivity_m2_s:.3g}" for ion in liquid.ions) + " m²/s"
    if not _has_diffusivities(form):
        return f"{packing} With D ∝ 1/diameter assumed, the conductivity gives {used}."
    typed_ms_cm = _as_typed(form, unit).conductivity_s_m * units.MS_CM_PER_S_M
    given = f"{packing} These diffusivities give {typed_ms_cm:.4g} mS/cm."
    if conductivity_s_m(form):
        return f"{given} Only their ratio counts: the measured conductivity makes them {used}."
    return given

"""The library of electrolytes, and how each follows the temperature. The data are in electrolytes.toml."""

import math
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any, NamedTuple

from .errors import InputError
from .liquid import PRESETS, Ion, Liquid
from .support import limits

REFERENCE_K = 298.15
LAWS_HOLD_K = (273.0, 373.15)
"""The range of the measurements that the laws were fitted to."""
QUANTITIES = ("concentration", "conductivity", "diameters", "diffusivities", "permittivity")
PAPER_GROUP = "The paper's"


class Laws(NamedTuple):
    """A mass density that is linear in T, and Vogel, Fulcher and Tammann's κ = A exp(−B/(T − T₀))."""

    mass_density_kg_m3: float
    mass_density_slope_kg_m3_k: float
    vft_b_k: float
    vft_t0_k: float

    def density_ratio(self, temperature_k: float) -> float:
        """To the density at the reference temperature."""
        return 1 + self.mass_density_slope_kg_m3_k * (temperature_k - REFERENCE_K) / self.mass_density_kg_m3

    def conductivity_ratio(self, temperature_k: float) -> float:
        """To the conductivity at the reference temperature."""
        above_k, reference_above_k = temperature_k - self.vft_t0_k, REFERENCE_K - self.vft_t0_k
        return math.exp(self.vft_b_k / reference_above_k - self.vft_b_k / above_k)


@dataclass(frozen=True, eq=False)
class Electrolyte:
    """A liquid at the temperature of its data, and what is known about it."""

    liquid: Liquid
    group: str = ""
    sources: Mapping[str, str] | None = None
    """Where each of QUANTITIES comes from. None for a user's own liquid."""
    laws: Laws | None = None
    measured_conductivity: bool = False
    """Whether the conductivity is the datum, and the diffusivities follow from it."""

    def at(self, temperature_k: float | None) -> Liquid:
        """The liquid at another temperature. What has no law stays fixed, as `caveat` says."""
        if temperature_k is None or self._checked(temperature_k) == self.liquid.temperature_k:
            return self.liquid
        liquid = replace(self.liquid, temperature_k=temperature_k)
        conductivity_s_m = self.liquid.conductivity_s_m
        if self.laws:
            ratio = self.laws.density_ratio(liquid.temperature_k)
            ions = [replace(ion, density_nm3=ratio * ion.density_nm3) for ion in liquid.ions]
            liquid = replace(liquid, ions=ions)
            conductivity_s_m *= self.laws.conductivity_ratio(liquid.temperature_k)
        return liquid.with_conductivity(conductivity_s_m) if self.measured_conductivity else liquid

    def caveat(self, temperature_k: float | None) -> str:
        """What stays fixed at this temperature for lack of a law; or nothing, if there is no need to warn."""
        own_k = self.liquid.temperature_k
        if self.laws or temperature_k in (None, own_k):
            return ""
        transport = "conductivity" if self.measured_conductivity else "diffusivities"
        return (
            f"{self.liquid.name} has no temperature laws: its concentrations, {transport} and permittivity "
            f"stay as at {own_k:g} K, and only kT changes. A real liquid conducts better when warm."
        )

    def _checked(self, temperature_k: float) -> float:
        temperature_k = limits.TEMPERATURE_K.check(temperature_k)
        low_k, high_k = LAWS_HOLD_K
        if self.laws and not low_k <= temperature_k <= high_k:
            raise InputError(
                f"Temperature {temperature_k:g} K is not allowed for {self.liquid.name}: its laws of density "
                f"and conductivity hold from {low_k:.0f} to {high_k:.0f} K."
            )
        return temperature_k


def _from_record(record: Mapping[str, Any], sources: Mapping[str, str]) -> Electrolyte:
    ions = [Ion(**ion) for ion in record["ions"]]
    return Electrolyte(
        Liquid(record["name"], record["permittivity"], REFERENCE_K, ions),
        record["group"],
        {quantity: sources[record["sources"][quantity]] for quantity in QUANTITIES},
        Laws(**record["laws"]) if "laws" in record else None,
        measured_conductivity=True,
    )


def _read_library() -> dict[str, Electrolyte]:
    data = tomllib.loads(files(__package__).joinpath("electrolytes.toml").read_text(encoding="utf-8"))
    from_paper = dict.fromkeys(QUANTITIES, data["sources"]["paper"])
    from_paper["conductivity"] = "Not measured: it follows from the diffusivities."
    library = {name: Electrolyte(liquid, PAPER_GROUP, from_paper) for name, liquid in PRESETS.items()}
    for name, record in data["electrolytes"].items():
        library[name] = _from_record(record, data["sources"])
    return library


LIBRARY = _read_library()


def library_id(liquid: Liquid) -> str | None:
    return next((name for name, entry in LIBRARY.items() if entry.liquid == liquid), None)


def known_about(liquid: Liquid) -> Electrolyte:
    """The liquid's entry in the library, or a bare one for a user's own."""
    name = library_id(liquid)
    return LIBRARY[name] if name else Electrolyte(liquid)


def electrolyte(name: str, temperature_k: float | None = None) -> Liquid:
    """A liquid of the library, by its id, at the temperature of its data unless another is given.

    The ionic liquids follow their laws of density and conductivity. For the others, a warning says what stays
    fixed.
    """
    entry = LIBRARY[limits.one_of("Liquid", name, LIBRARY)]
    liquid = entry.at(temperature_k)
    if caveat := entry.caveat(liquid.temperature_k):
        warnings.warn(caveat, stacklevel=2)
    return liquid

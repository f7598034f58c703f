"""The library of electrolytes, and how each follows the temperature. The data are in electrolytes.toml."""

import math
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .liquid import PRESETS, Ion, Liquid
from .support import limits

REFERENCE_K = 298.15
ZERO_CELSIUS_K = 273.15
TEMPERATURE_C = limits.Range(
    "Temperature",
    round(limits.TEMPERATURE_K.low - ZERO_CELSIUS_K, 9),
    round(limits.TEMPERATURE_K.high - ZERO_CELSIUS_K, 9),
    "°C",
)
LAWS_HOLD_K = (273.0, 373.15)
"""The range of the measurements that the laws were fitted to."""
QUANTITIES = ("concentration", "conductivity", "diameters", "diffusivities", "permittivity")
PAPER_GROUP = "The paper's"
EDITED = ", edited"
"""Ends the name of a liquid that was made from one of the library's."""
_ROUNDING_K = 1e-6


class Window(NamedTuple):
    """The potentials against the bulk between which an electrolyte does not decompose."""

    lowest_v: float
    highest_v: float

    def notes(self, positive_v: ArrayLike, negative_v: ArrayLike) -> list[str]:
        """A sentence for each electrode that leaves the window at any of its potentials."""
        return [
            *self.electrode_notes(positive_v, "positive electrode"),
            *self.electrode_notes(negative_v, "negative electrode"),
        ]

    def electrode_notes(self, potentials_v: ArrayLike, name: str = "electrode") -> list[str]:
        """A sentence if one electrode leaves the window at any of its potentials, or else none."""
        reached_v = np.atleast_1d(np.asarray(potentials_v, dtype=float))
        beyond_v = np.maximum(reached_v - self.highest_v, self.lowest_v - reached_v)
        if beyond_v.max() <= 0:
            return []
        return [
            f"The {name} reaches {reached_v[beyond_v.argmax()]:.2f} V, outside the stability window of "
            f"{self.lowest_v:g} to {self.highest_v:g} V. A real electrolyte would decompose."
        ]


class _Stability(NamedTuple):
    window: Window
    usual_voltage_v: float


_STABILITY = {
    "organic": _Stability(Window(-1.7, 1.5), 2.7),
    "ionic liquid": _Stability(Window(-2.0, 2.0), 3.2),
    "alkali": _Stability(Window(-0.6, 0.6), 1.0),
    "acid": _Stability(Window(-0.6, 0.6), 1.0),
    "neutral salt": _Stability(Window(-1.0, 1.0), 1.6),
}
"""Assumed for each family. A user's own liquid is given the widest, that of the ionic liquids."""


class ConductivityLaw(NamedTuple):
    """A table of κ(T) over κ at the reference temperature. Between its rows, ln κ is linear in 1/T."""

    temperatures_k: tuple[float, ...]
    ratios: tuple[float, ...]
    source: str

    def ratio(self, temperature_k: float) -> float:
        """To the conductivity at the reference temperature."""
        rising_per_k = -1 / np.array(self.temperatures_k)
        return math.exp(np.interp(-1 / temperature_k, rising_per_k, np.log(self.ratios)))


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
    family: str = ""
    """One of "organic", "ionic liquid", "alkali", "acid" and "neutral salt". Empty for a user's own."""
    conductivity_law: ConductivityLaw | None = None
    """For a solution, whose concentrations stay fixed."""

    @property
    def window(self) -> Window:
        """The stability window that is assumed for its family."""
        return _STABILITY[self.family or "ionic liquid"].window

    @property
    def usual_voltage_v(self) -> float:
        """The voltage at which cells of its family usually work."""
        return _STABILITY[self.family or "ionic liquid"].usual_voltage_v

    @property
    def known_range_k(self) -> tuple[float, float]:
        """Where its conductivity is known. Without a law, that is the temperature of its data alone."""
        if self.laws:
            return LAWS_HOLD_K
        if self.conductivity_law:
            return self.conductivity_law.temperatures_k[0], self.conductivity_law.temperatures_k[-1]
        return self.liquid.temperature_k, self.liquid.temperature_k

    def has_law_at(self, temperature_k: float) -> bool:
        """Whether its conductivity is known at this temperature, from a law or as the datum itself."""
        low_k, high_k = self.known_range_k
        return low_k - _ROUNDING_K <= temperature_k <= high_k + _ROUNDING_K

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
        elif self.conductivity_law and self.has_law_at(liquid.temperature_k):
            conductivity_s_m *= self.conductivity_law.ratio(liquid.temperature_k)
        return liquid.with_conductivity(conductivity_s_m) if self.measured_conductivity else liquid

    def caveat(self, temperature_k: float | None) -> str:
        """What stays fixed at this temperature for lack of a law; or nothing, if there is no need to warn."""
        own_k = self.liquid.temperature_k
        if self.laws or temperature_k is None or self.has_law_at(temperature_k):
            return ""
        transport = "conductivity" if self.measured_conductivity else "diffusivities"
        low_k, high_k = self.known_range_k
        where = f" outside {low_k:.0f} to {high_k:.0f} K" if self.conductivity_law else ""
        return (
            f"{self.liquid.name} has no temperature laws{where}: its concentrations, {transport} and "
            f"permittivity stay as at {own_k:g} K, and only kT changes. A real liquid conducts better when "
            "warm, so what depends on rate is not a prediction for this temperature."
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


def _conductivity_law(record: Mapping[str, Any], sources: Mapping[str, str]) -> ConductivityLaw:
    temperatures_k = tuple(ZERO_CELSIUS_K + each_c for each_c in record["temperatures_c"])
    return ConductivityLaw(temperatures_k, tuple(record["ratios"]), sources[record["source"]])


def _from_record(record: Mapping[str, Any], sources: Mapping[str, str]) -> Electrolyte:
    ions = [Ion(**ion) for ion in record["ions"]]
    law = record.get("conductivity_law")
    return Electrolyte(
        Liquid(record["name"], record["permittivity"], REFERENCE_K, ions),
        record["group"],
        {quantity: sources[record["sources"][quantity]] for quantity in QUANTITIES},
        Laws(**record["laws"]) if "laws" in record else None,
        measured_conductivity=True,
        family=record["family"],
        conductivity_law=_conductivity_law(law, sources) if law else None,
    )


def _read_library() -> dict[str, Electrolyte]:
    data = tomllib.loads(files(__package__).joinpath("electrolytes.toml").read_text(encoding="utf-8"))
    from_paper = dict.fromkeys(QUANTITIES, data["sources"]["paper"])
    from_paper["conductivity"] = "Not measured: it follows from the diffusivities."
    library = {
        name: Electrolyte(liquid, PAPER_GROUP, from_paper, family="ionic liquid")
        for name, liquid in PRESETS.items()
    }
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


def typical_window(liquid: Liquid) -> Window:
    """The stability window that is assumed for a liquid.

    Parameters
    ----------
    liquid : Liquid
        One with the name of a liquid of the library has its window, at any temperature or conductivity.
        So has one that the dashboard's editor has marked as edited.

    Returns
    -------
    Window
    """
    namesakes = (entry for entry in LIBRARY.values() if entry.liquid.name == liquid.name.removesuffix(EDITED))
    return next(namesakes, Electrolyte(liquid)).window


def kelvin(temperature_c: float) -> float:
    """Rounded, so that 20 °C is the same number as a typed 293.15 K."""
    return round(TEMPERATURE_C.check(temperature_c) + ZERO_CELSIUS_K, 9)


def electrolyte(
    name: str,
    temperature_k: float | None = None,
    *,
    temperature_c: float | None = None,
    conductivity_s_m: float | None = None,
) -> Liquid:
    """A liquid of the library, at the temperature of its data unless another is given.

    The six measured ionic liquids follow their laws of density and conductivity, and three solutions a law of
    conductivity.

    Parameters
    ----------
    name : str
        The liquid's id, in any letter case.

        - The paper's, at 300 K: ``emim-tfsi``, ``emim-bf4``.
        - Measured ionic liquids, at 298.15 K: ``emim-bf4-measured``, ``emim-tfsi-measured``, ``bmim-bf4``,
          ``bmim-pf6``, ``bmim-tfsi``, ``pyr14-tfsi``.
        - Solutions, at 298.15 K: ``teabf4-acn``, ``teabf4-pc``, ``koh-aq``, ``h2so4-aq``, ``na2so4-aq``.
    temperature_k : float, optional
        The temperature, from 273 to 373.15 K for a measured ionic liquid, or else from 200 to 600 K.
    temperature_c : float, optional
        The temperature in °C, in place of `temperature_k`.
    conductivity_s_m : float, optional
        A conductivity measured at that temperature, from 10⁻⁷ to 1000 S/m. It replaces the library's.

    Returns
    -------
    Liquid
        The liquid at that temperature.

    Raises
    ------
    InputError
        If the id is not known, both temperatures are given, or a value is out of range.

    Warns
    -----
    UserWarning
        If no law holds at the temperature and no conductivity is given. It says what stays fixed.
    """
    entry = LIBRARY[limits.one_of("Liquid", name, LIBRARY)]
    if temperature_c is not None:
        if temperature_k is not None:
            raise InputError("The temperature is given twice: give temperature_k or temperature_c.")
        temperature_k = kelvin(temperature_c)
    liquid = entry.at(temperature_k)
    if conductivity_s_m is not None:
        return liquid.with_conductivity(conductivity_s_m)
    if caveat := entry.caveat(liquid.temperature_k):
        warnings.warn(caveat, stacklevel=2)
    return liquid

"""Requests: what a page or a command asks for, validated. A field's alias is its name in links and flags."""

import base64
from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from slitpore.crowding import CROWDING
from slitpore.dft.functional import DFTS
from slitpore.dft.hard_spheres import VERSIONS
from slitpore.electrolytes import known_about
from slitpore.errors import InputError
from slitpore.liquid import Liquid
from slitpore.pore import Pore
from slitpore.support import limits, units
from slitpore.support.arrays import Real
from slitpore.support.batch import Case
from slitpore.wall import METAL, WallMaterial

from ..files import typed
from ..files.liquid import liquid_from_link, liquid_to_link
from ..files.material import material_from_link, material_name, material_to_link
from ..files.text import check_size


def as_text(value: object) -> str:
    """A default as the view holds it."""
    if isinstance(value, tuple | list):
        return ",".join(map(as_text, value))
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)


def within(allowed: limits.Range) -> BeforeValidator:
    return BeforeValidator(lambda value: typed.number(value, allowed))


def empty_or(check: BeforeValidator) -> BeforeValidator:
    """For a field that may be left empty, and is then None."""
    read: Any = check.func
    return BeforeValidator(lambda value: read(value) if str(value).strip() else None)


def all_within(allowed: limits.Range, logarithmic: bool = False) -> BeforeValidator:
    """For a tuple of numbers, given as `a,b,c` or `start:stop:count`."""
    return BeforeValidator(lambda value: typed.numbers(value, allowed, logarithmic))


def for_material(
    allowed: Callable[[WallMaterial], limits.Range],
    read: Callable[[object, limits.Range], object] = typed.number,
) -> BeforeValidator:
    """For a voltage, whose range depends on the walls. Their field must come first, if there is one."""
    return BeforeValidator(lambda value, info: read(value, allowed(info.data.get("material", METAL))))


def voltages(material: WallMaterial) -> limits.Range:
    return material.voltage_range


def among(field: str, allowed: Collection[str]) -> BeforeValidator:
    return BeforeValidator(lambda value: limits.one_of(field, value, allowed))


def all_among(field: str, allowed: Collection[str]) -> BeforeValidator:
    """For a tuple of one or more names, given with commas between."""

    def names(value: object) -> tuple[str, ...]:
        items = value if isinstance(value, list | tuple) else str(value).replace(",", " ").split()
        if not items:
            raise InputError(f"{field} is empty: choose from {', '.join(allowed)}.")
        return tuple(dict.fromkeys(limits.one_of(field, item, allowed) for item in items))

    return BeforeValidator(names)


def as_liquid(value: object) -> Liquid:
    return value if isinstance(value, Liquid) else liquid_from_link(value)


def as_material(value: object) -> WallMaterial:
    return value if isinstance(value, WallMaterial) else material_from_link(value)


AnyMaterial = Annotated[WallMaterial, PlainValidator(as_material), PlainSerializer(material_to_link)]
Temperature = Annotated[float | None, empty_or(BeforeValidator(typed.temperature_k))]
AnyLiquid = Annotated[Liquid, PlainValidator(as_liquid), PlainSerializer(liquid_to_link)]
Dft = Annotated[str, among("DFT", DFTS)]
Width = Annotated[float, within(limits.WIDTH_NM)]
Voltage = Annotated[float, for_material(voltages)]
Length = Annotated[float, within(limits.LENGTH_UM)]
Frequency = Annotated[float, within(limits.FREQUENCY_HZ)]


class RequestError(InputError):
    """What is wrong with a request, by the name of each field at fault."""

    def __init__(self, problems: Mapping[str, str]) -> None:
        super().__init__(problems)
        self.problems = dict(problems)

    def __str__(self) -> str:
        return " ".join(self.problems.values())


class Request(BaseModel):
    model_config = ConfigDict(frozen=True, validate_by_name=True, validate_default=True, defer_build=True)

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> Self:
        """The request from a view or from flags. What is left out or None takes its default."""
        try:
            return cls.model_validate({key: value for key, value in given.items() if value is not None})
        except ValidationError as failure:
            problems = {}
            for error in failure.errors():
                field = str(error["loc"][0]) if error["loc"] else ""
                cause = error.get("ctx", {}).get("error")
                generic = f"{field} {limits.quoted(error['input'])} is not allowed: {error['msg'].lower()}."
                problems[field] = str(cause) if isinstance(cause, InputError) else generic
            raise RequestError(problems) from None

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """The default of each field, by its alias. None where a field has none."""
        return {
            field.alias or name: None if field.is_required() else field.default
            for name, field in cls.model_fields.items()
        }


class MaterialRequest(Request):
    material: AnyMaterial = Field("metal")  # type: ignore[assignment]


class LiquidRequest(Request):
    chosen_liquid: AnyLiquid = Field("emim-bf4", alias="liquid")  # type: ignore[assignment]
    """At its reference temperature. `liquid` is at the requested one."""
    temperature_k: Temperature = Field("", alias="temperature")  # type: ignore[assignment]

    @field_validator("temperature_k")
    @classmethod
    def _within_laws(cls, temperature_k: float | None, info: ValidationInfo) -> float | None:
        if "chosen_liquid" in info.data:
            known_about(info.data["chosen_liquid"]).at(temperature_k)
        return temperature_k

    @property
    def liquid(self) -> Liquid:
        return self.at_temperature(self.chosen_liquid)

    def at_temperature(self, liquid: Liquid) -> Liquid:
        return known_about(liquid).at(self.temperature_k)

    def temperature_notes(self, *other_liquids: Liquid) -> list[str]:
        """What stays fixed, in each liquid that has no law for the temperature."""
        liquids = dict.fromkeys((self.chosen_liquid, *other_liquids))
        return [note for liquid in liquids if (note := known_about(liquid).caveat(self.temperature_k))]

    def inputs(self, **options: Any) -> dict[str, Any]:
        """The fields for an export, by their names. The liquid's is `liquid`, as in a link."""
        fields = self.model_dump(**options)
        return {"liquid": fields.pop("chosen_liquid"), **fields}


_CONDUCTIVITY_MS_CM = limits.Range(
    "Conductivity",
    units.MS_CM_PER_S_M * limits.CONDUCTIVITY_S_M.low,
    units.MS_CM_PER_S_M * limits.CONDUCTIVITY_S_M.high,
    "mS/cm",
)


class ConductivityRequest(LiquidRequest):
    """A liquid whose conductivity, in mS/cm, the user may have measured at the requested temperature."""

    conductivity: Annotated[Any, empty_or(within(_CONDUCTIVITY_MS_CM))] = ""

    @property
    def liquid(self) -> Liquid:
        liquid = super().liquid
        if self.conductivity is None:
            return liquid
        try:
            return liquid.with_conductivity(self.conductivity / units.MS_CM_PER_S_M)
        except InputError as error:
            raise RequestError({"conductivity": str(error)}) from None

    def temperature_notes(self, *other_liquids: Liquid) -> list[str]:
        """A measured conductivity needs no law."""
        if self.conductivity is None:
            return super().temperature_notes(*other_liquids)
        others = (liquid for liquid in dict.fromkeys(other_liquids) if liquid != self.chosen_liquid)
        return [note for liquid in others if (note := known_about(liquid).caveat(self.temperature_k))]


class ModelRequest(MaterialRequest, LiquidRequest):
    """The liquid, the walls and the theory."""

    dft: Dft = "fmsa"
    hard_spheres: Annotated[str, among("Hard-sphere functional", VERSIONS)] = "white-bear-2"

    def pore_of(self, width_nm: float) -> Pore:
        return Pore(self.liquid, self.dft, width_nm, self.hard_spheres, material=self.material)


class WidthRequest(Request):
    width_nm: Width = Field(1.0, alias="width")


class VoltageRequest(Request):
    voltage_v: Voltage = Field(0.5, alias="voltage")


class LengthRequest(Request):
    length_um: Length = Field(100.0, alias="length")


class CrowdingRequest(Request):
    crowding: Annotated[float, within(CROWDING)] = 0.0


_POINTS_PER_DECADE = 16


class BandRequest(Request):
    """A range of frequencies."""

    lowest_hz: Frequency = Field(1e-3, alias="f_min")
    highest_hz: Frequency = Field(1e3, alias="f_max")

    @field_validator("highest_hz")
    @classmethod
    def _rising(cls, highest_hz: float, info: ValidationInfo) -> float:
        limits.check_rising(
            limits.FREQUENCY_HZ, "Highest frequency", info.data.get("lowest_hz", 0), highest_hz
        )
        return highest_hz

    @property
    def frequencies_hz(self) -> Real:
        """Both ends, and between them a logarithmic grid that includes the powers of ten."""
        low, high = _POINTS_PER_DECADE * np.log10([self.lowest_hz, self.highest_hz])
        margin = 0.01  # in grid steps: a point nearer than this to an end would repeat it
        steps = np.arange(np.floor(low + 1 + margin), high - margin)
        between = 10 ** (steps / _POINTS_PER_DECADE)
        return np.array([self.lowest_hz, *between, self.highest_hz])


class PoreRequest(CrowdingRequest, LengthRequest, VoltageRequest, WidthRequest, ModelRequest):
    """One pore at one voltage."""

    @property
    def case(self) -> Case:
        return Case(self.pore_of(self.width_nm), self.voltage_v)

    @property
    def caption_parts(self) -> tuple[str, ...]:
        spheres = self.hard_spheres.replace("-", " ").title()
        numbers = (f"{self.width_nm:g} nm", f"{self.voltage_v:g} V", f"{self.length_um:g} µm")
        walls, temperature = material_name(self.material), f"{self.liquid.temperature_k:g} K"
        crowding = f"crowding {self.crowding:g}"
        return self.liquid.name, DFTS[self.dft], *numbers, walls, temperature, spheres, crowding

    @property
    def caption(self) -> str:
        *parts, walls, temperature, _, crowding = self.caption_parts
        if not self.material.is_metal:
            parts.append(walls)
        if self.temperature_k is not None:
            parts.append(temperature)
        if self.crowding:
            parts.append(crowding)
        return ", ".join(parts)


class Upload(Request):
    """A file that the browser holds and sends along. It is never kept on the server."""

    name: str
    content: str = Field(repr=False)
    """A data URL."""

    @property
    def data(self) -> bytes:
        encoded = self.content.partition(",")[2]
        check_size(len(encoded.rstrip("=")) * 3 // 4, limits.MAX_UPLOAD_BYTES)
        try:
            return base64.b64decode(encoded)
        except ValueError:
            raise InputError("The file was damaged on its way here: choose it again.") from None

    def read[T](self, reader: Callable[[bytes], T]) -> T:
        """The reader's result for this file. An InputError is raised again with the file's name in front."""
        try:
            return reader(self.data)
        except InputError as error:
            raise InputError(f"{limits.quoted(self.name)}: {error}") from None

"""One pore, and the pinned cases and other DFTs that it is compared with."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from slitpore.dft.functional import DFTS
from slitpore.errors import InputError, SlitporeError
from slitpore.pore import Pore
from slitpore.support.batch import Case
from slitpore.support.limits import WIDTH_NM, quoted
from slitpore.sweep import Curve
from slitpore.sweep.grid import default_voltages_v, default_widths_nm
from slitpore.sweep.point import summarise

from . import states
from .naming import distinguishing_names
from .requests import (
    CrowdingRequest,
    LengthRequest,
    ModelRequest,
    PoreRequest,
    Request,
    VoltageRequest,
    WidthRequest,
)

MAX_PINS = 6
_DFT_COLUMN, _TEMPERATURE_COLUMN = 1, -3
"""Of `PoreRequest.caption_parts`."""
SLIDER_WIDTHS_NM = (0.3, 4.0)
PINNED_KEYS = (
    "liquid",
    "dft",
    "width",
    "voltage",
    "length",
    "hard_spheres",
    "material",
    "temperature",
    "crowding",
)
_MISSING_VALUES = {6: ["metal", "", "0"], 8: ["0"]}
"""By the number of values in an older pin: what the keys that it lacks were."""


def split_pins(text: str) -> list[str]:
    """In a link, * separates pins, and ~ the values of one."""
    return [pin for pin in text.split("*") if pin]


def pinned_view(pin: str) -> dict[str, str]:
    values = pin.split("~")
    values += _MISSING_VALUES.get(len(values), [])
    if len(values) != len(PINNED_KEYS):
        raise InputError(f"{quoted(pin)} is damaged: remove it.")
    return dict(zip(PINNED_KEYS, values, strict=True))


def _pins(text: object) -> list[PoreRequest]:
    if len(pins := split_pins(str(text))) > MAX_PINS:
        raise InputError(f"There are {len(pins)} pins, and {MAX_PINS} is the limit: remove some.")
    requests = []
    for number, pin in enumerate(pins, 1):
        try:
            requests.append(PoreRequest.parse(pinned_view(pin)))
        except InputError as error:
            raise InputError(f"Pin {number}: {error}") from None
    return requests


_LEGEND_CHARACTERS = 20


class Compared(NamedTuple):
    request: PoreRequest
    name: str
    pin: int = 0
    """Its number among the pins, from 1; or 0 for the present case, in whichever DFT."""

    @property
    def short_name(self) -> str:
        """For a legend with little room."""
        if len(self.name) <= _LEGEND_CHARACTERS:
            return self.name
        return f"Pin {self.pin}" if self.pin else f"Now: {DFTS[self.request.dft]}"


class ComparisonRequest(Request):
    """The pins and the other DFTs that the present pore is compared with."""

    pins: Annotated[tuple[PoreRequest, ...], BeforeValidator(_pins)] = Field("")  # type: ignore[arg-type]
    all_dfts: bool = Field(False, alias="compare")

    def cases(self, **fixed: Any) -> list[Compared]:
        """The present case, then the others, each named by what sets it apart. `fixed` overrides them all."""
        present = PoreRequest.parse(dict(self) | fixed)
        dfts = [present.dft, *DFTS] if self.all_dfts else [present.dft]
        pins = {present.model_copy(update={"dft": dft}): 0 for dft in dfts}
        for number, pin in enumerate(self.pins, 1):
            pins.setdefault(pin.model_copy(update=fixed), number)
        descriptions = [list(request.caption_parts) for request in pins]
        # With no temperature chosen, each liquid's name implies its own.
        if all(request.temperature_k is None for request in pins):
            for parts in descriptions:
                del parts[_TEMPERATURE_COLUMN]
        names = distinguishing_names(descriptions, fallback=_DFT_COLUMN)
        return [
            Compared(request, f"{name} (pin {pin})" if pin and names.count(name) > 1 else name, pin)
            for (request, pin), name in zip(pins.items(), names, strict=True)
        ]


class WidthCurvesRequest(ComparisonRequest, CrowdingRequest, LengthRequest, VoltageRequest, ModelRequest):
    wide: bool = Field(False, alias="_wide")
    """Whether the present width lies beyond the slider."""


class VoltageCurvesRequest(ComparisonRequest, CrowdingRequest, WidthRequest, ModelRequest):
    pass


def curve_pores(case: ModelRequest, wide: bool = False) -> list[Pore]:
    """The pore at every width of the slider, or further if its ions are unusually small or large."""
    diameters_nm = case.liquid.diameters_nm
    low_nm = min(SLIDER_WIDTHS_NM[0], diameters_nm.min())
    high_nm = WIDTH_NM.high if wide else max(SLIDER_WIDTHS_NM[1], 4 * diameters_nm.max())
    return [case.pore_of(nm) for nm in default_widths_nm(case.liquid, low_nm, high_nm)]


def width_curve(case: PoreRequest, wide: bool = False) -> Curve:
    cases = [Case(pore, case.voltage_v) for pore in curve_pores(case, wide)]
    return Curve.of(cases, states.solve(cases), case.length_um).crowded(case.crowding)


def width_curves(request: WidthCurvesRequest) -> list[tuple[Compared, Curve]]:
    return [(case, width_curve(case.request, request.wide)) for case in request.cases(width_nm=1.0)]


def voltage_curve(pore: Pore, zero_charge_v: float | None = None) -> Curve:
    """The pore at all the voltages that its walls allow."""
    allowed = pore.material.voltage_range
    cases = [Case(pore, voltage_v) for voltage_v in default_voltages_v(allowed.low, allowed.high)]
    solved = zip(cases, states.solve(cases), strict=True)
    return Curve(tuple(summarise(*pair, 100.0, zero_charge_v) for pair in solved), "voltage_v")


def voltage_curves(request: VoltageCurvesRequest) -> Iterator[tuple[Compared, Curve, float | None]]:
    """Each case's curve over all voltages, with its potential of zero charge."""
    for compared in request.cases(voltage_v=0.0, length_um=100.0):
        pore = compared.request.case.pore
        try:
            zero_v = states.zero_charge_voltage_v(pore)
        except SlitporeError:  # the curve's own gaps give the reason
            zero_v = None
        yield compared, voltage_curve(pore, zero_v).crowded(compared.request.crowding), zero_v

"""Sweeps, through the cache."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from slitpore.dft.functional import DFTS
from slitpore.errors import InputError, SlitporeError
from slitpore.liquid import Liquid
from slitpore.pore import Pore
from slitpore.support import limits
from slitpore.support.arrays import Real
from slitpore.support.batch import Case, Progress
from slitpore.sweep import Curve, Map, sweep_map, sweep_widths
from slitpore.sweep.grid import default_widths_nm
from slitpore.sweep.quantities import NEED_ZERO_CHARGE, QUANTITIES
from slitpore.sweep.run import TOLERANCE

from ..files import typed
from ..runtime.cache import map_cached
from . import states
from .requests import (
    AnyLiquid,
    CrowdingRequest,
    Dft,
    LengthRequest,
    ModelRequest,
    Width,
    among,
    for_material,
    voltages,
)

_STATES_PER_ZERO_CHARGE = 8  # an estimate of the solves that finding one potential of zero charge takes
_ADDED_WIDTHS = 100  # an empirical allowance for the widths that refinement adds
_COARSE_MAP_ROWS = 5  # at least this many voltages are drawn first, as a preview


def names(value: object) -> list[str]:
    """The distinct items of `a,b,c`."""
    return list(dict.fromkeys(re.findall(r"[^\s,;]+", str(value))))


Dfts = Annotated[tuple[Dft, ...], BeforeValidator(names)]
Liquids = Annotated[tuple[AnyLiquid, ...], BeforeValidator(names)]
Voltages = Annotated[tuple[float, ...], for_material(voltages, typed.numbers)]


def zero_charges(pores: Sequence[Pore]) -> Iterator[float | SlitporeError | None]:
    return map_cached(states.zero_charge_voltage_v, [(pore,) for pore in pores])


def _refuse_beyond_limit(count: int, advice: str) -> None:
    if count > limits.MAX_JOB_STATES:
        raise InputError(
            f"This sweep would take about {count:,} states, and one job may take {limits.MAX_JOB_STATES:,}: "
            f"ask for {advice}, or use the command slitpore sweep."
        )


class _AgainstWidth(CrowdingRequest, LengthRequest, ModelRequest):
    quantity: Annotated[str, among("Quantity", QUANTITIES)] = "tau_high_s"
    narrowest_nm: Width = Field(0.3, alias="width_min")
    widest_nm: Width = Field(4.0, alias="width_max")

    @field_validator("widest_nm")
    @classmethod
    def _rising(cls, widest_nm: float, info: ValidationInfo) -> float:
        limits.check_rising(limits.WIDTH_NM, "Widest pore", info.data.get("narrowest_nm", 0), widest_nm)
        return widest_nm

    @property
    def zero_charge(self) -> bool:
        return self.quantity in NEED_ZERO_CHARGE

    def widths_nm(self, liquid: Liquid) -> Real:
        return default_widths_nm(liquid, self.narrowest_nm, self.widest_nm)


class CurvesRequest(_AgainstWidth):
    """A curve for each liquid, DFT and voltage."""

    voltages_v: Voltages = Field("0, 0.25, 0.5", alias="voltages")  # type: ignore[arg-type]
    other_dfts: Dfts = Field("", alias="also_dfts")  # type: ignore[arg-type]
    other_liquids: Liquids = Field("", alias="also_liquids")  # type: ignore[arg-type]

    @property
    def pores(self) -> list[Pore]:
        liquids = dict.fromkeys(map(self.at_temperature, (self.chosen_liquid, *self.other_liquids)))
        dfts = [dft for dft in DFTS if dft in (self.dft, *self.other_dfts)]
        return [replace(self.pore_of(1.0), liquid=liquid, dft=dft) for liquid in liquids for dft in dfts]

    @property
    def cases(self) -> list[Case]:
        """One for each curve; its width is a placeholder. V₀ does not depend on the voltage."""
        voltages_v = self.voltages_v[: 1 if self.quantity == "zero_charge_voltage_v" else None]
        return [Case(pore, voltage_v) for pore in self.pores for voltage_v in sorted(set(voltages_v))]

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        pores = self.pores
        per_width = len(self.cases) // len(pores) + (_STATES_PER_ZERO_CHARGE if self.zero_charge else 0)
        widths = sum(len(self.widths_nm(pore.liquid)) + _ADDED_WIDTHS for pore in pores)
        _refuse_beyond_limit(per_width * widths, "fewer voltages, DFTs or liquids")
        return self


class MapRequest(_AgainstWidth):
    voltages_v: Voltages = Field("-0.5:0.5:21", alias="map_voltages")  # type: ignore[arg-type]

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        per_width = len(set(self.voltages_v)) + (_STATES_PER_ZERO_CHARGE if self.zero_charge else 0)
        _refuse_beyond_limit(per_width * len(self.widths_nm(self.liquid)), "fewer voltages")
        return self


def each_curve(
    cases: Sequence[Case],
    progress: Progress,
    widths_nm: Callable[[Liquid], Real] = default_widths_nm,
    length_um: float = 100.0,
    tolerance: float | None = TOLERANCE,
    zero_charge: bool = False,
    crowding: float = 0.0,
) -> Iterator[Curve]:
    """The curve against width of each case in turn."""

    def advance(done: int, fraction: float) -> None:
        progress((done + fraction) / len(cases))

    for done, (pore, voltage_v) in enumerate(cases):
        yield sweep_widths(
            pore,
            voltage_v,
            widths_nm(pore.liquid),
            length_um=length_um,
            crowding=crowding,
            tolerance=tolerance,
            zero_charge=zero_charge and zero_charges,
            solve=states.solve,
            progress=partial(advance, done),
        )


def curves(request: CurvesRequest, progress: Progress) -> Iterator[Curve]:
    return each_curve(
        request.cases,
        progress,
        request.widths_nm,
        request.length_um,
        zero_charge=request.zero_charge,
        crowding=request.crowding,
    )


def maps(request: MapRequest, progress: Progress) -> Iterator[Map]:
    """A coarse map from a few of the voltages, if there are many, then the whole map, which reuses it."""
    voltages_v = sorted(set(request.voltages_v))
    coarse_v = voltages_v[::stride] if (stride := len(voltages_v) // _COARSE_MAP_ROWS) > 1 else []

    def advance(rows: int, fraction: float) -> None:
        before = len(coarse_v) if rows == len(voltages_v) else 0
        progress((before + fraction * (rows - before)) / len(voltages_v))

    for chosen_v in filter(None, (coarse_v, voltages_v)):
        yield sweep_map(
            request.pore_of(request.widest_nm),
            request.widths_nm(request.liquid),
            chosen_v,
            length_um=request.length_um,
            crowding=request.crowding,
            zero_charge=request.zero_charge and zero_charges,
            solve=states.solve,
            progress=partial(advance, len(chosen_v)),
        )

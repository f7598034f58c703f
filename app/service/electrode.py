"""Electrodes, cells and their design, through the cache.

What is cached does not depend on mass, length, crowding or frequency. `is_solved` says whether it is there.
"""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from slitpore.electrode import (
    Cell,
    CellState,
    Design,
    Electrode,
    ElectrodeState,
    Peak,
    PorePeaks,
    scan_widths,
)
from slitpore.electrode.balance import Balance, balance, cell_voltages
from slitpore.electrode.cell import SEPARATOR_OHM
from slitpore.electrode.design import WALL_NM, TradeOff, trade_off
from slitpore.electrode.electrode import MASS_MG
from slitpore.electrode.filling import Filling, fill
from slitpore.electrode.scan import Scan
from slitpore.electrode.sizes import WIDTH_SPREAD, PoreSizes
from slitpore.electrolytes import typical_window
from slitpore.length_spread import LENGTH_SPREAD
from slitpore.pore import Pore
from slitpore.support import limits
from slitpore.support.arrays import Real
from slitpore.support.batch import Progress

from ..runtime.cache import cached, is_cached
from . import states
from .pore_sizes import NEGATIVE, NegativeSizesRequest, SizesRequest, sizes_from
from .requests import (
    ConductivityRequest,
    CrowdingRequest,
    Frequency,
    LengthRequest,
    ModelRequest,
    Request,
    VoltageRequest,
    empty_or,
    for_material,
    within,
)

Mass = Annotated[float, within(MASS_MG)]


@cached
def _filling(pore: Pore, sizes: PoreSizes, voltage_v: float, progress: Progress | None = None) -> Filling:
    return fill(pore, sizes, voltage_v, solve=states.solve, progress=progress)


@cached
def _balance(
    pore: Pore,
    sizes: tuple[PoreSizes, PoreSizes],
    mass_ratio: float,
    voltage_v: float,
    progress: Progress | None = None,
) -> Balance:
    return balance(pore, sizes, mass_ratio, voltage_v, solve=states.solve, progress=progress)


@cached
def _scan(pore: Pore, voltage_v: float, progress: Progress | None = None) -> Scan:
    return scan_widths(pore, voltage_v, solve=states.solve, progress=progress)


def trade_off_at(pore: Pore, voltage_v: float) -> TradeOff:
    return trade_off(_scan(pore, voltage_v))


class _AnyWidthRequest(ModelRequest):
    @property
    def pore(self) -> Pore:
        """The width is a placeholder: the pore-size distribution supplies the real ones."""
        return self.pore_of(1.0)


class _TransportRequest(CrowdingRequest, LengthRequest):
    length_spread: Annotated[float, within(LENGTH_SPREAD)] = 0.0


class _MassRequest(Request):
    mass_mg: Mass = Field(10.0, alias="mass")


class FillingRequest(SizesRequest, VoltageRequest, _AnyWidthRequest):
    def is_solved(self) -> bool:
        return is_cached(_filling, self.pore, self.sizes, self.voltage_v)

    def filling(self, progress: Progress | None = None) -> Filling:
        return _filling(self.pore, self.sizes, self.voltage_v, progress)


class CarbonRequest(_TransportRequest, ConductivityRequest, SizesRequest, VoltageRequest, _AnyWidthRequest):
    """A carbon in a liquid, at one potential."""


class ElectrodeRequest(_MassRequest, CarbonRequest, FillingRequest):
    def solve(self, progress: Progress | None = None) -> ElectrodeState:
        electrode = Electrode(
            self.sizes, self.mass_mg, self.length_um, self.length_spread, crowding=self.crowding
        )
        return ElectrodeState(electrode, self.filling(progress))


class CellRequest(
    NegativeSizesRequest,  # type: ignore[misc]
    _MassRequest,
    _TransportRequest,
    ConductivityRequest,
    SizesRequest,
    _AnyWidthRequest,
):
    """Two electrodes in one liquid.

    The fields without a prefix describe the positive electrode.

    The negative takes the positive's mass and lengths where its own are left empty.
    """

    cell_voltage_v: Annotated[float, for_material(cell_voltages)] = Field(1.0, alias="cell_voltage")
    separator_ohm: Annotated[float, within(SEPARATOR_OHM)] = Field(0.1, alias="separator")
    neg_mass: Annotated[Any, empty_or(within(MASS_MG))] = 10.0
    neg_length: Annotated[Any, empty_or(within(limits.LENGTH_UM))] = ""
    neg_length_spread: Annotated[Any, empty_or(within(LENGTH_SPREAD))] = ""

    @property
    def cell(self) -> Cell:
        positive = Electrode(
            self.sizes, self.mass_mg, self.length_um, self.length_spread, crowding=self.crowding
        )
        negative = Electrode(
            positive.sizes if self.neg_pores == "same" else sizes_from(vars(self), NEGATIVE),
            self.neg_mass or self.mass_mg,
            self.neg_length or self.length_um,
            self.length_spread if self.neg_length_spread is None else self.neg_length_spread,
            crowding=self.crowding,
        )
        return Cell(positive, negative, self.separator_ohm)

    @property
    def _problem(self) -> tuple[Pore, tuple[PoreSizes, PoreSizes], float, float]:
        cell = self.cell
        ratio = float(f"{cell.mass_ratio:.12g}")  # rounded, so scaling both masses keeps the cache key
        return self.pore, (cell.positive.sizes, cell.negative.sizes), ratio, self.cell_voltage_v

    def is_solved(self) -> bool:
        return is_cached(_balance, *self._problem)

    def solve(self, progress: Progress | None = None) -> CellState:
        return CellState(self.cell, _balance(*self._problem, progress))


class WorkingRequest(Request):
    frequency_hz: Frequency = Field(0.1, alias="working_frequency")


@dataclass(frozen=True, eq=False)
class Advice:
    """The best pores for a frequency, beside the user's own. Capacitances are per volume of electrode."""

    widths_nm: Real
    by_width_f_cm3: Real
    at_rest_f_cm3: Real
    trade_off: TradeOff
    best: Peak
    best_f_cm3: float
    own: PoreSizes
    own_f_cm3: float
    notes: tuple[str, ...]


class DesignRequest(WorkingRequest, CarbonRequest):
    wall_nm: Annotated[float, within(WALL_NM)] = Field(1.0, alias="wall")
    narrowest_spread: Annotated[float, within(WIDTH_SPREAD)] = 0.15

    def is_solved(self) -> bool:
        return is_cached(_scan, self.pore, self.voltage_v)

    def solve(self, progress: Progress | None = None) -> Advice:
        own = self.sizes
        scan = _scan(self.pore, self.voltage_v, progress)
        design = Design(
            scan, self.frequency_hz, self.wall_nm, self.length_um, self.length_spread, self.crowding
        )
        at_rest = Design(scan, limits.FREQUENCY_HZ.low, self.wall_nm, limits.LENGTH_UM.low)
        best = design.best_peak(self.narrowest_spread, float(own.volume_below_cm3_g(limits.WIDTH_NM.high)))
        widths_nm = design.widths_nm
        return Advice(
            widths_nm,
            design.by_width_f_cm3(widths_nm),
            at_rest.by_width_f_cm3(widths_nm),
            trade_off(scan, self.length_um, self.crowding),
            best,
            design.capacitance_f_cm3(PorePeaks([best])),
            own,
            design.capacitance_f_cm3(own),
            (
                *typical_window(self.liquid).electrode_notes(self.voltage_v),
                *(f"Best distribution: {note}" for note in Filling.of(PorePeaks([best]), scan).notes),
            ),
        )

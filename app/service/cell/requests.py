"""What the Cell page and `slitpore cell` ask for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from slitpore.cell import CellModel, CellRun, Ladder, Overheads, Ragone, design, fit_ladder
from slitpore.cell.model import CURRENT_A, CYCLES, RATE_V_S, check_walls, run_voltages
from slitpore.dft.functional import DFTS
from slitpore.electrode import Cell, CellState, ContactArc, Leak, PorousLayer, losses
from slitpore.electrode.cell import CONTACT_OHM, INDUCTANCE_H
from slitpore.electrode.electrode import SLOWDOWN
from slitpore.electrode.film import AREA_CM2, MACMULLIN, THICKNESS_UM
from slitpore.electrode.sizes import scaled
from slitpore.electrolytes import Window, typical_window
from slitpore.pore import Pore
from slitpore.support import limits
from slitpore.support.arrays import Real
from slitpore.support.batch import Progress
from slitpore.wall import WallMaterial

from ...files.material import material_name
from ...files.spice import write_spice
from ...runtime.cache.keys import call_key
from ..caveats import Trust, predicted_trust
from ..electrode import CellRequest
from ..requests import BandRequest, all_within, among, empty_or, for_material, within
from . import curves, models

MOST_RATES = 8
PAGE_CYCLES = replace(CYCLES, high=10)
CURRENT_UNITS = {"a_g": "A/g", "a": "A"}
_RATE_MV_S = limits.Range("Scan rate", 1e3 * RATE_V_S.low, 1e3 * RATE_V_S.high, "mV/s")
_WINDOW_V = limits.Range("Edge of the stability window", -10, 10, "V")
_CURRENT = replace(CURRENT_A, unit="")
_CHARGE_TIME_S = replace(design.DISCHARGE_TIME_S, field="Charging time")
_AREA_FACTOR = limits.Range("Area factor", 1e-3, 1e3)
_CAPACITANCE_POINTS = 61

_Thickness = Annotated[float, within(THICKNESS_UM)]
_Edge = Annotated[float | None, empty_or(within(_WINDOW_V))]
Problem = tuple[Cell, Pore, float]


def _with_area(cell: Cell, factor: float) -> Cell:
    """Electrodes that share their pore sizes still do, and so share their tables."""
    if factor == 1:
        return cell
    sides = cell.positive, cell.negative
    sizes = {id(side.sizes): scaled(side.sizes, factor) for side in sides}
    positive, negative = (replace(side, sizes=sizes[id(side.sizes)]) for side in sides)
    return replace(cell, positive=positive, negative=negative)


class WholeCellRequest(CellRequest):
    """A cell with its films, separator, contacts and leak.

    Without `film` it is the two bare electrodes of a CellRequest, and one series resistance.
    """

    film: bool = True
    area_cm2: Annotated[float, within(AREA_CM2)] = Field(1.13, alias="area")
    thickness_um: _Thickness = Field(100.0, alias="thickness")
    neg_thickness: Annotated[Any, empty_or(within(THICKNESS_UM))] = ""
    macmullin: Annotated[float, within(MACMULLIN)] = 3.4
    slowdown: Annotated[float, within(SLOWDOWN)] = 1000.0
    separator_um: Annotated[float, within(replace(THICKNESS_UM, field="Separator thickness"))] = Field(
        25.0, alias="separator_thickness"
    )
    separator_macmullin: Annotated[
        float, within(replace(MACMULLIN, field="Separator's MacMullin number"))
    ] = 2.15
    contact_ohm: Annotated[float, within(CONTACT_OHM)] = Field(0.5, alias="contact")
    area_factor: Annotated[float, within(_AREA_FACTOR)] = 1.0
    leak_current: Annotated[Any, empty_or(within(losses.LEAK_A))] = ""
    leak_voltage: Annotated[float, within(losses.LEAK_V)] = 0.5
    arc_resistance: Annotated[Any, empty_or(within(losses.ARC_OHM))] = ""
    arc_time: Annotated[float, within(losses.ARC_S)] = 1e-4
    arc_exponent: Annotated[float, within(losses.ARC_EXPONENT)] = 1.0
    inductance: Annotated[float, within(INDUCTANCE_H)] = 0.0
    window_low: _Edge = ""  # type: ignore[assignment]
    window_high: _Edge = ""  # type: ignore[assignment]

    @property
    def window(self) -> Window:
        typical = typical_window(self.chosen_liquid)
        return Window(
            typical.lowest_v if self.window_low is None else self.window_low,
            typical.highest_v if self.window_high is None else self.window_high,
        )

    @model_validator(mode="after")
    def _window_edges_rise(self) -> Self:
        limits.check_rising(_WINDOW_V, "The stability window's upper edge", *self.window)
        return self

    @property
    def cell(self) -> Cell:
        leak = Leak(self.leak_current, self.leak_voltage) if self.leak_current else None
        arc = (
            ContactArc(self.arc_resistance, self.arc_time, self.arc_exponent) if self.arc_resistance else None
        )
        ideal = self._with_layers(_with_area(super().cell, self.area_factor))
        window = None if self.window_low is None and self.window_high is None else self.window
        return replace(ideal, leak=leak, arc=arc, inductance_h=self.inductance, window=window)

    def _with_layers(self, bare: Cell) -> Cell:
        if not self.film:
            return bare
        negative_um = self.thickness_um if self.neg_thickness is None else self.neg_thickness
        positive, negative = (
            replace(
                side, slowdown=self.slowdown, film=PorousLayer(self.area_cm2, thickness_um, self.macmullin)
            )
            for side, thickness_um in ((bare.positive, self.thickness_um), (bare.negative, negative_um))
        )
        separator = PorousLayer(self.area_cm2, self.separator_um, self.separator_macmullin)
        return Cell(positive, negative, separator=separator, contact_ohm=self.contact_ohm)

    @property
    def problem(self) -> Problem:
        return self.cell, self.pore, self.cell_voltage_v

    @property
    def _is_solved_directly(self) -> bool:
        """Charging curves are inaccurate for metal walls, and a cell with no film must equal CellRequest."""
        return self.material.is_metal or not self.film

    def has_model(self) -> bool:
        return curves.has_model(self.cell, self.pore)

    def model(self, progress: Progress | None = None) -> CellModel:
        return curves.model(self.cell, self.pore, progress)

    def prepare(self, progress: Progress | None) -> None:
        """Solves the charging curves, if they are missing."""
        if not self.has_model():
            self.model(progress)

    def is_solved(self) -> bool:
        return super().is_solved() if self._is_solved_directly else self.has_model()

    def solve(self, progress: Progress | None = None) -> CellState:
        if self._is_solved_directly:
            return super().solve(progress)
        self.prepare(progress)
        return models.at_rest(*self.problem)

    def lacks(self) -> str:
        """A key for the states that this cell still needs. It is empty if they are all solved."""
        if self.is_solved():
            return ""
        cell = self.cell
        balance = (cell.mass_ratio, self.cell_voltage_v) if self._is_solved_directly else ()
        return call_key(
            WholeCellRequest.lacks, (self.pore, cell.positive.sizes, cell.negative.sizes, *balance)
        )

    @property
    def description(self) -> tuple[str, ...]:
        """Phrases for captions and legends, the most important first."""
        cell = self.cell
        volume_cm3_g = float(cell.positive.sizes.volume_below_cm3_g(limits.WIDTH_NM.high))
        pores = {"yp-50f": "YP-50F-like", "width": f"{self.pore_width} nm"}.get(self.pores, self.pores)
        return (
            self.liquid.name,
            f"{self.liquid.temperature_k:.0f} K",
            f"{self.thickness_um:g} µm" if self.film else "no film",
            f"{pores} pores",
            f"{self.cell_voltage_v:g} V",
            f"{cell.positive.mass_mg:g} + {cell.negative.mass_mg:g} mg",
            material_name(self.material),
            f"{volume_cm3_g:.3g} cm³/g",
            f"{self.length_um:g} µm long",
            f"spread {self.length_spread:g}",
            f"slow-down {cell.positive.slowdown:g}",
            f"crowding {self.crowding:g}",
            f"{cell.all_contacts_ohm + cell.separator_ohm:g} Ω",
            DFTS[self.dft],
            f"leak {self.leak_current:g} A sinh(U/{self.leak_voltage:g} V)" if cell.leak else "no leak",
            self._conductivity_phrase,
        )

    @property
    def _conductivity_phrase(self) -> str:
        if self.conductivity:
            return f"{self.conductivity:g} mS/cm"
        held = f"conductivity as at {self.chosen_liquid.temperature_k:.0f} K"
        return held if self.temperature_notes() else "listed conductivity"


class RunRequest(WholeCellRequest):
    """A cell that can be simulated in the time domain."""

    cell_voltage_v: Annotated[float, for_material(run_voltages)] = Field(1.0, alias="cell_voltage")

    @field_validator("material")
    @classmethod
    def _not_metal(cls, material: WallMaterial) -> WallMaterial:
        check_walls(material)
        return material

    @property
    def _is_solved_directly(self) -> bool:
        """Runs need the charging curves, even without a film."""
        return False

    def run_notes(self) -> tuple[str, ...]:
        return models.run_notes(*self.problem)

    def with_window_notes(self, run: CellRun, notes: Sequence[str]) -> list[str]:
        """The notes, with the run's on the stability window in place of those of the cell at rest."""
        beyond = run.window_notes(*self.window)
        repeated = self.solve().window_notes if beyond else []
        return [*beyond, *(note for note in notes if note not in repeated)]


class VoltammetryRequest(RunRequest):
    rates_mv_s: Annotated[tuple[float, ...], all_within(_RATE_MV_S, logarithmic=True)] = Field(
        (20, 100, 500, 2000), alias="scan_rates"
    )
    own_rate_mv_s: Annotated[Any, empty_or(within(_RATE_MV_S))] = Field("", alias="scan_rate")
    """One more, which a slider sets."""
    cycles: Annotated[int, within(PAGE_CYCLES)] = 2

    @field_validator("rates_mv_s")
    @classmethod
    def _few_enough(cls, rates_mv_s: tuple[float, ...]) -> tuple[float, ...]:
        limits.Range("Number of scan rates", 1, MOST_RATES, whole=True).check(len(rates_mv_s))
        return tuple(sorted(set(rates_mv_s)))

    def runs(self, rough: bool = False) -> list[CellRun]:
        """One for each of the rates, and then one for the slider's, if it is set."""
        own_mv_s = [self.own_rate_mv_s] if self.own_rate_mv_s else []
        rates_v_s = [1e-3 * rate_mv_s for rate_mv_s in (*self.rates_mv_s, *own_mv_s)]
        return models.voltammograms(*self.problem, rates_v_s, self.cycles, rough)


class CurrentRequest(RunRequest):
    current: Annotated[float, within(_CURRENT)] = 5.0
    current_unit: Annotated[str, among("Unit of current", CURRENT_UNITS)] = "a_g"

    @property
    def current_a(self) -> float:
        """A current in A/g is per mass of both electrodes."""
        return self.current * (1e-3 * self.cell.mass_mg if self.current_unit == "a_g" else 1)

    def run(self) -> CellRun:
        return models.charge_discharge(*self.problem, self.current_a)


class RagoneRequest(RunRequest):
    def ragone(self, rough: bool = False) -> Ragone:
        return models.ragone(*self.problem, rough)


class InsideRequest(RunRequest):
    """Where the charge is within the electrodes during a fast charge."""

    charge_time_s: Annotated[float, within(_CHARGE_TIME_S)] = Field(0.3, alias="charge_time")

    def run(self) -> CellRun:
        return models.quick_charge(*self.problem, self.charge_time_s)


class Choice(NamedTuple):
    """A thickness in µm or a width in nm, with the energy that it gives."""

    size: float
    energy_wh_kg: float


class CellDesignRequest(RunRequest):
    time_s: Annotated[float, within(design.DISCHARGE_TIME_S)] = Field(3.0, alias="discharge_time")
    separator_mass: Annotated[float, within(design.SEPARATOR_MG_CM2)] = Overheads.separator_mg_cm2
    collectors_mass: Annotated[float, within(design.COLLECTORS_MG_CM2)] = Overheads.collectors_mg_cm2

    @property
    def widths_nm(self) -> list[float]:
        return list(design.design_widths_nm(self.liquid).tolist())

    @property
    def thicknesses_um(self) -> list[float]:
        """The thicknesses to compare: those at which a thicker negative film is also within its limit."""
        ratio = max(1, (self.neg_thickness or 0) / (self.thickness_um or 1))
        return [each_um for each_um in design.THICKNESSES_UM if ratio * each_um <= THICKNESS_UM.high] or [
            self.thickness_um
        ]

    @property
    def _overheads(self) -> Overheads:
        return Overheads(self.separator_mass, self.collectors_mass)

    def _at_thicknesses(self, sizes_um: Sequence[float]) -> list[Choice]:
        energies = models.energy_against_thickness(*self.problem, self.time_s, sizes_um, self._overheads)
        return [Choice(*pair) for pair in zip(sizes_um, energies.tolist(), strict=True)]

    def by_thickness(self) -> list[Choice]:
        """The cell's own thickness first, and then those to compare, with the peak between them."""
        own, *tried = self._at_thicknesses([self.thickness_um, *self.thicknesses_um])
        sizes_um, energies_wh_kg = zip(*tried, strict=True)
        peak_um = float(f"{design.peak_thickness_um(sizes_um, energies_wh_kg):.2g}")
        if sizes_um[0] < peak_um < sizes_um[-1] and peak_um not in sizes_um:
            tried += self._at_thicknesses([peak_um])
        return [own, *sorted(tried)]

    def energy_wh_kg(self, cell: Cell) -> float:
        """Of this request's cell, or of one with another thickness or width."""
        energy_j = models.energy_j(cell, self.pore, self.cell_voltage_v, self.time_s)
        return self._overheads.specific_energy_wh_kg(cell, energy_j)

    def by_width(self) -> Iterator[Choice]:
        cells = [design.with_width(self.cell, each_nm) for each_nm in self.widths_nm]
        calls = [(cell, self.pore, self.cell_voltage_v, self.time_s) for cell in cells]
        energies_j = models.energies_j(calls)
        for width_nm, cell, energy_j in zip(self.widths_nm, cells, energies_j, strict=True):
            yield Choice(width_nm, self._overheads.specific_energy_wh_kg(cell, energy_j))


class EquivalentCircuit(NamedTuple):
    state: CellState
    voltages_v: Real
    capacitances_f: Real
    ladder: Ladder
    spice: str


class CircuitRequest(BandRequest, RunRequest):
    def circuit(self, progress: Progress | None = None, trust: Trust | None = None) -> EquivalentCircuit:
        """A calibrated cell brings its own `trust`."""
        model = self.model(progress)
        state = model.at_rest(self.cell_voltage_v)
        voltages_v = np.linspace(0, self.cell_voltage_v, _CAPACITANCE_POINTS)
        capacitances_f, ladder = (
            model.capacitance_f(voltages_v),
            fit_ladder(state, self.lowest_hz, self.highest_hz),
        )
        about = [", ".join(self.description), (trust or predicted_trust(self)).line]
        about += [*state.window_notes, *self.temperature_notes()]
        spice = write_spice(about, voltages_v, capacitances_f, state.resistance_ohm, ladder, state.cell.leak)
        return EquivalentCircuit(state, voltages_v, capacitances_f, ladder, spice)

"""The cell that is fitted to one spectrum, and what it predicts for the measured curves."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from slitpore.cell import CellModel
from slitpore.cell.prediction import Step, fitted_cell, follow, unit_cell
from slitpore.electrode import Cell
from slitpore.electrode.balance import cell_voltages
from slitpore.measured import CellFit, Spectrum, fit_cell
from slitpore.pore import Pore
from slitpore.support.batch import Progress
from slitpore.wall import CARBON

from ...runtime.cache import cached
from ..cell import curves
from ..pore_sizes import SizesRequest
from ..requests import CrowdingRequest, ModelRequest, empty_or, within
from ..study.digest import CycleTrace
from .fitting import CheckRequest

LEAK_NOTE = "The fit has a leak, which the prediction leaves out."


@cached
def _last_cycle(cell: Cell, pore: Pore, steps: tuple[Step, ...]) -> CycleTrace:
    analysis = follow(curves.model(cell, pore), steps)
    return CycleTrace.of(analysis, analysis.cycles[-1])


class FittedCell(NamedTuple):
    fit: CellFit
    model: CellModel
    bias_v: float

    @property
    def notes(self) -> list[str]:
        return [*self.fit.warnings, *[LEAK_NOTE] * ("leak_resistance_ohm" in self.fit.parameters)]

    def predict(self, steps: Sequence[Step]) -> CycleTrace:
        """The last cycle of a protocol."""
        return _last_cycle(self.model.cell, self.model.pore, tuple(steps))


class PredictionRequest(CheckRequest, SizesRequest, CrowdingRequest, ModelRequest):
    bias_v: Annotated[
        Any, empty_or(within(replace(cell_voltages(CARBON), field="The spectrum's voltage")))
    ] = Field("", alias="bias")
    """The cell's voltage while its spectrum was measured, if the file does not give it."""

    def fitted(self, spectrum: Spectrum, progress: Progress | None = None) -> FittedCell:
        side = replace(unit_cell(self.sizes).positive, crowding=self.crowding)
        unit = curves.model(Cell(side, side), self.pore_of(1.0), progress)
        fit = fit_cell(self.used(spectrum))
        bias_v = abs(spectrum.bias_v or 0.0) if self.bias_v is None else self.bias_v
        return FittedCell(fit, unit.with_cell(fitted_cell(fit, unit.at_rest(bias_v))), bias_v)


def cell_view(cell: Cell) -> dict[str, str]:
    """The values that describe a fitted cell on the Cell page. An empty one takes its default."""
    side, film = cell.positive, cell.positive.film
    assert film is not None
    numbers = {
        "mass": side.mass_mg,
        "area": film.area_cm2,
        "thickness": film.thickness_um,
        "macmullin": film.macmullin,
        "length": side.length_um,
        "length_spread": side.length_spread,
        "slowdown": side.slowdown,
        "crowding": side.crowding,
        "separator_thickness": 0,
        "contact": cell.contact_ohm,
    }
    same = ("film", "neg_mass", "neg_thickness", "neg_length", "neg_length_spread", "neg_pores")
    return {key: f"{value:.5g}" for key, value in numbers.items()} | dict.fromkeys(same, "")

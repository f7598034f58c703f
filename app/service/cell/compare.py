"""The comparison of electrolytes that Design and `slitpore cell compare` ask for."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Annotated, NamedTuple

from pydantic import Field, ValidationInfo, field_validator

from slitpore.cell import Overheads
from slitpore.cell.compare import (
    COMMON_LIQUIDS,
    COMPARABLE,
    BestCell,
    LeftOut,
    best_cell,
    best_or_left_out,
    liquid_to_compare,
)
from slitpore.cell.design import films_of
from slitpore.electrode import Cell
from slitpore.electrolytes import library_id
from slitpore.errors import SlitporeError
from slitpore.pore import Pore
from slitpore.support.batch import Progress
from slitpore.support.units import MS_CM_PER_S_M

from ...runtime.cache import cached, is_cached, map_cached
from ..requests import all_among
from . import curves
from .requests import CellDesignRequest


class _Search(NamedTuple):
    """The arguments of `_best_cell`."""

    cell: Cell
    pore: Pore
    liquid: str
    time_s: float
    overheads: Overheads


@cached
def _best_cell(cell: Cell, pore: Pore, liquid: str, time_s: float, overheads: Overheads) -> BestCell:
    return best_cell(curves.model(cell, pore), liquid, time_s, overheads)


class CompareRequest(CellDesignRequest):
    """A ranking of liquids for one cell.

    The cell's own voltage and window play no part. A typed conductivity holds for its own liquid.
    """

    liquids: Annotated[tuple[str, ...], all_among("Liquids", COMPARABLE)] = Field(
        COMMON_LIQUIDS, alias="compare_liquids"
    )

    @field_validator("temperature_k")
    @classmethod
    def _within_laws(cls, temperature_k: float | None, info: ValidationInfo) -> float | None:
        """Each liquid is checked when its turn comes."""
        return temperature_k

    def typed_conductivity_s_m(self, liquid: str) -> float | None:
        is_typed = self.conductivity is not None and library_id(self.chosen_liquid) == liquid
        return self.conductivity / MS_CM_PER_S_M if is_typed else None

    def _search(self, name: str) -> _Search:
        liquid = liquid_to_compare(name, self.temperature_k, self.typed_conductivity_s_m(name))
        pore = Pore(liquid, self.dft, hard_spheres=self.hard_spheres, material=self.material)
        return _Search(self.cell, pore, name, self.time_s, self._overheads)

    def _best(self, name: str, progress: Progress) -> BestCell:
        search = self._search(name)
        if not is_cached(_best_cell, *search):
            curves.model(search.cell, search.pore, progress)
        return _best_cell(*search)

    def _searches_with_curves(self) -> dict[str, _Search]:
        """Those still to be made that solve no state. The others share the cores over their curves."""
        found = {}
        for name in self.liquids:
            with suppress(SlitporeError):  # `results` gives the reason
                search = self._search(name)
                if not is_cached(_best_cell, *search) and curves.has_model(search.cell, search.pore):
                    found[name] = search
        return found

    def results(self, progress: Progress) -> Iterator[BestCell | LeftOut]:
        """One for each liquid, as it is found."""
        films_of(self.cell)  # refuses a cell without films once, and not for each liquid

        def report(done: int, fraction: float) -> None:
            progress((done + fraction) / len(self.liquids))

        shared = self._searches_with_curves()
        on_all_cores = map_cached(_best_cell, shared.values())
        for done, name in enumerate(self.liquids):
            if name in shared:
                found = next(on_all_cores)
                yield LeftOut(name, str(found)) if isinstance(found, SlitporeError) else found
            else:
                yield best_or_left_out(name, partial(self._best, progress=partial(report, done)))

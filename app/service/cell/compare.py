"""The comparison of electrolytes that Design and `slitpore cell compare` ask for."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

from pydantic import Field

from slitpore.cell import Overheads
from slitpore.cell.compare import COMMON_LIQUIDS, COMPARABLE, BestCell, LeftOut, best_cell, best_or_left_out
from slitpore.cell.design import films_of
from slitpore.electrode import Cell
from slitpore.pore import Pore
from slitpore.support.batch import Progress

from ...runtime.cache import cached, is_cached
from ..requests import all_among
from . import curves
from .requests import CellDesignRequest


@cached
def _best_cell(cell: Cell, pore: Pore, liquid: str, time_s: float, overheads: Overheads) -> BestCell:
    return best_cell(curves.model(cell, pore), liquid, time_s, overheads)


class CompareRequest(CellDesignRequest):
    """The cell's own liquid and voltage play no part."""

    liquids: Annotated[tuple[str, ...], all_among("Liquids", COMPARABLE)] = Field(
        COMMON_LIQUIDS, alias="compare_liquids"
    )

    def _search(self, liquid: str, progress: Progress, pore: Pore) -> BestCell:
        call = self.cell, pore, liquid, self.time_s, self._overheads
        if not is_cached(_best_cell, *call):
            curves.model(self.cell, pore, progress)
        return _best_cell(*call)

    def results(self, progress: Progress) -> Iterator[BestCell | LeftOut]:
        """One for each liquid, as it is found."""
        films_of(self.cell)  # refuses a cell without films once, and not for each liquid

        def report(done: int, fraction: float) -> None:
            progress((done + fraction) / len(self.liquids))

        for done, liquid in enumerate(self.liquids):
            search = partial(self._search, liquid, partial(report, done))
            yield best_or_left_out(liquid, self.pore, self.temperature_k, search)

"""Charging curves as straight pieces, stacked so that one look-up serves every electrode of a batch.

Kirchhoff's transform Θ = ∫ G dV stands for the potential within a pore. Its gradient is the current, and it
stays well behaved as a pore empties.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..support.arrays import Index, Real
from .carbon import Carbon

_PIECES, _MARGIN = 8000, 400
"""Of Θ(Q) for one width. In the margin on either side, the last piece goes on."""
_PLACES_PER_WIDTH = _PIECES + 2 * _MARGIN
_APART_C_M2 = 1000.0
"""Far more than any charge. It keeps the carbons' charges apart in one sorted list."""


class _CarbonTable(NamedTuple):
    mouth_charges_c_m2: Real
    """The mean Q of the widths at the start of each piece of voltage."""
    mouth_values: Real
    """V and then each width's Θ, with their slopes by that mean: shape (pieces, 2, 1 + widths)."""
    lowest_c_m2: Real
    places_per_c_m2: Real
    intercepts: Real
    rises: Real
    """Θ = intercept + rise × place, for the pieces of each width in turn."""


@lru_cache(maxsize=4)
def _table(carbon: Carbon, crowding: float, widths: int) -> _CarbonTable:
    """The last width is repeated to make up the count."""
    rows = np.minimum(np.arange(widths), len(carbon.curves) - 1)
    charges, transforms = carbon.charges_c_m2[rows], carbon.transforms(crowding)[rows]
    mean = carbon.charges_c_g / carbon.areas_m2_g.sum()
    values = np.vstack([carbon.voltages_v, transforms]).T.copy()  # `take` would copy a transposed array
    mouth_values = np.stack([values[:-1], np.diff(values, axis=0) / np.diff(mean)[:, None]], axis=1)
    lowest, highest = charges[:, 0], charges[:, -1]
    corners = np.linspace(lowest, highest, _PIECES + 1, axis=1)
    at_corners = np.array(list(map(np.interp, corners, charges, transforms, strict=True)))
    rises = np.pad(np.diff(at_corners), ((0, 0), (_MARGIN, _MARGIN)), mode="edge")
    starts = at_corners[:, :1] - _MARGIN * rises[:, :1] + rises.cumsum(axis=1) - rises
    intercepts = starts.ravel() - rises.ravel() * np.arange(rises.size)
    return _CarbonTable(
        mean[:-1], mouth_values, lowest, _PIECES / (highest - lowest), intercepts, rises.ravel()
    )


def _stacked(parts: Sequence[Real]) -> Real:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


class StackedTables:
    """The tables of a batch of electrodes, which is listed as `shape`: (cells, electrodes).

    A branch's charge is held as its `place` in the stack, so that its whole part is the index of its piece.
    """

    def __init__(self, electrodes: Sequence[tuple[Carbon, float]], shape: tuple[int, int]) -> None:
        distinct = list(dict.fromkeys(electrodes))
        widths = max(len(carbon.curves) for carbon, _ in distinct)
        tables = [_table(carbon, crowding, widths) for carbon, crowding in distinct]
        own = np.reshape([distinct.index(each) for each in electrodes], shape)
        self._offsets_c_m2 = _APART_C_M2 * own[..., None]
        self._mouth_charges_c_m2 = np.concatenate([table.mouth_charges_c_m2 for table in tables])
        self._mouth_values = _stacked([table.mouth_values for table in tables])
        self._edges_c_m2 = np.concatenate(
            [
                _APART_C_M2 * number + np.append(-_APART_C_M2 / 2, table.mouth_charges_c_m2[1:])
                for number, table in enumerate(tables)
            ]
        )[1:]
        self._rises = _stacked([table.rises for table in tables])
        later = (
            each.intercepts - each.rises * (number * each.rises.size)
            for number, each in enumerate(tables)
            if number
        )
        self._intercepts = _stacked([tables[0].intercepts, *later])
        self.places_per_c_m2: Real = np.array([table.places_per_c_m2 for table in tables])[own]
        firsts = _PLACES_PER_WIDTH * (widths * own[..., None] + np.arange(widths)) + _MARGIN
        lowest_c_m2 = np.array([table.lowest_c_m2 for table in tables])[own]
        self.places_of_no_charge: Real = firsts - lowest_c_m2 * self.places_per_c_m2

    def _mouth_pieces(self, mouths_c_m2: Real, cells: int | slice) -> Index:
        stacked_c_m2 = mouths_c_m2 + self._offsets_c_m2[cells]
        return np.asarray(self._edges_c_m2.searchsorted(stacked_c_m2))

    def at_mouths(self, mouths_c_m2: Real) -> tuple[Real, Real]:
        """V and then each width's Θ along a new last axis, and their slopes by the mouths' mean charge."""
        pieces = self._mouth_pieces(mouths_c_m2, slice(None))
        found = self._mouth_values.take(pieces, axis=0)
        starts, slopes = found[..., 0, :], found[..., 1, :]
        along_c_m2 = mouths_c_m2 - self._mouth_charges_c_m2.take(pieces)
        return starts + slopes * along_c_m2[..., None], slopes

    def potentials_v(self, cell: int, mouths_c_m2: Real) -> Real:
        """In one cell, from charges whose last two axes are the electrode and the depth."""
        pieces = self._mouth_pieces(mouths_c_m2, cell)
        starts_v, slopes = self._mouth_values[pieces, 0, 0], self._mouth_values[pieces, 1, 0]
        return np.asarray(starts_v + slopes * (mouths_c_m2 - self._mouth_charges_c_m2[pieces]))

    def in_branches(self, places: Real) -> tuple[Real, Real]:
        """Θ, and its slope by the place."""
        pieces = places.astype(np.intp)
        rises = self._rises.take(pieces, mode="clip")
        transforms = rises * places
        transforms += self._intercepts.take(pieces, mode="clip")
        return transforms, rises

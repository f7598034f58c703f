"""Where the unknowns lie. All species share one set of panels, mirrored about the centre of the slit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..support.arrays import Index, Mask, Real
from .panels import Panels


@dataclass(frozen=True)
class Accuracy:
    order: int
    """Gauss nodes per panel."""
    scale: float
    """Multiplies the panel widths of the first mesh."""
    tolerance: float
    """A panel is split if its estimated share of the relative error is above this."""
    last_step: float
    """Newton's method ends on a step in ln ρ below this."""
    work: float
    """The most arithmetic to spend on one start, in operations. A core does about 3·10¹⁰ a second."""


MAX_UNKNOWNS = 2000
"""This bounds the memory."""
ACCURACIES = {"standard": Accuracy(6, 1.0, 1.5e-3, 1e-5, 8e10), "fine": Accuracy(8, 0.6, 1e-6, 1e-7, 4e11)}


def fitting(radii_nm: Real, width_nm: float) -> Mask:
    """The species narrower than the pore. A width that equals a diameter but for rounding admits none."""
    return 2 * radii_nm < width_nm - 1e-9


@dataclass(frozen=True, eq=False)
class Mesh:
    """The nodes across the slit at which the densities are unknown.

    The unknowns are ordered by panel, then species, then node, so that neighbours in space stay close.

    A `whole` mesh has unknowns across the slit, and reversing their order mirrors them. Otherwise there are
    unknowns on the left alone, and the right half is their mirror image.
    """

    width_nm: float
    radii_nm: Real
    left_edges_nm: Real
    order: int
    whole: bool = False
    cuts_nm: tuple[float, ...] = ()
    """Places in the left half where the free energy varies faster than the densities suggest."""

    @cached_property
    def panels(self) -> Panels:
        left = self.left_edges_nm
        return Panels(np.concatenate([left, self.width_nm - left[-2::-1]]), self.order)

    @cached_property
    def holds(self) -> Mask:
        """Whether a species can be in a panel, with shape (left panels, species)."""
        return (self.left_edges_nm[:-1, None] >= self.radii_nm) & fitting(self.radii_nm, self.width_nm)

    @cached_property
    def present(self) -> Index:
        return np.flatnonzero(self.holds[-1])

    @cached_property
    def slots(self) -> Index:
        """For each panel of the slit and species that it holds, the number of its group of unknowns."""
        left: Index = self.holds.cumsum().reshape(self.holds.shape) - 1
        return np.concatenate([left, 2 * left[-1, -1] + 1 - left[::-1]])

    @cached_property
    def left_layout(self) -> tuple[Index, Index]:
        """The flat node number and the species of every unknown on the left."""
        panel, species = self.holds.nonzero()
        return (panel[:, None] * self.order + np.arange(self.order)).ravel(), species.repeat(self.order)

    @property
    def size(self) -> int:
        return len(self.species)

    @property
    def copies(self) -> int:
        """How many times each unknown appears in the slit."""
        return 1 if self.whole else 2

    @cached_property
    def dilution(self) -> float:
        """How many times the slit is wider than its two wall layers, against which errors are weighed."""
        return max(1.0, self.width_nm / (8 * float(self.radii_nm.max())))

    @cached_property
    def species(self) -> Index:
        left = self.left_layout[1]
        return np.concatenate([left, left[::-1]]) if self.whole else left

    def _at_unknowns(self, by_node: Real) -> Real:
        flat, left = by_node.ravel(), self.left_layout[0]
        if not self.whole:
            return flat[left]
        right = -1 - left[::-1]
        return np.concatenate([flat[left], flat[right]])

    @cached_property
    def y_nm(self) -> Real:
        return self._at_unknowns(self.panels.nodes)

    @cached_property
    def weights_nm(self) -> Real:
        return self._at_unknowns(self.panels.weights)

    def across(self, values: Real) -> Real:
        """The unknowns' values across the whole slit, with shape (slots, nodes)."""
        return (values if self.whole else np.concatenate([values, values[::-1]])).reshape(-1, self.order)

    def interpolate(self, values: Real, species: Index, y_nm: Real) -> Real:
        """The values of given species at given points, which must lie where those species can be."""
        first = self.holds.argmax(axis=0)[species]
        panel = np.clip(self.panels.locate(y_nm), first, len(self.slots) - 1 - first)
        slots = self.slots[panel, species]
        at_nodes = self.across(values)[slots]
        return np.asarray(np.vecdot(at_nodes, self.panels.basis(panel, y_nm)))

    def split(self, edges_nm: Real) -> Mesh:
        return replace(self, left_edges_nm=np.union1d(self.left_edges_nm, edges_nm))

    def __reduce__(self) -> tuple[type[Mesh], tuple[object, ...]]:
        """Leaves the derived arrays out of a pickle."""
        return Mesh, (self.width_nm, self.radii_nm, self.left_edges_nm, self.order, self.whole, self.cuts_nm)

"""A row of states along width or voltage, and the places where a line through them must break."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ..errors import SlitporeError
from ..notes import NEGLIGIBLE_SHARE
from ..pore import Equilibrium
from ..support import limits
from ..support.arrays import Mask, Real
from ..support.batch import Case
from .point import Point, summarise
from .quantities import QUANTITIES

Axis = Literal["width_nm", "voltage_v"]

# A jump changes the ions by at least this share, and this many times faster than on either side.
# Both are empirical. Beside a critical point the state is continuous, though its slope is infinite.
_JUMP_SHARE = 0.01
_JUMP_STEEPNESS = 8.0
_ONE_SIDED_FACTOR = 3
"""An interval with only one neighbour to compare with must be this much steeper still."""


class Break(NamedTuple):
    """A gap in a curve: between points `after` and `after + 1`, or where point `after` failed."""

    after: int
    kind: Literal["fit", "jump", "failure"]
    at: float
    """The width or the voltage."""
    reason: str


class Line(NamedTuple):
    """A curve ready to plot. A NaN in `y` leaves a gap. For `ions_nm2`, `y` has a column per species."""

    x: Real
    y: Real
    negligible: Mask


@dataclass(frozen=True, eq=False)
class Curve:
    """A row of states along width or voltage, as `sweep_widths` and `sweep_voltages` give it.

    Attributes
    ----------
    points : tuple of Point
        The states, in ascending order of width or of voltage.
    along : str
        What varies, ``"width_nm"`` or ``"voltage_v"``.
    """

    points: tuple[Point, ...]
    along: Axis = "width_nm"

    @classmethod
    def of(
        cls,
        cases: Sequence[Case],
        states: Iterable[Equilibrium | SlitporeError],
        length_um: float = 100.0,
        along: Axis = "width_nm",
    ) -> Curve:
        """The curve through states that are already solved.

        Parameters
        ----------
        cases : sequence of Case
            Pairs of a pore and a voltage in V, in ascending order.
        states : iterable of Equilibrium or SlitporeError
            Each case's state, or the error that it raised.
        length_um : float, default 100
            The pore's length H, from 0.01 to 10,000 µm.
        along : {"width_nm", "voltage_v"}, default "width_nm"
            What varies from case to case.

        Returns
        -------
        Curve
            A point per case, without crowding or a potential of zero charge.

        Raises
        ------
        InputError
            If the length is out of range.
        """
        return cls(tuple(summarise(*pair, length_um) for pair in zip(cases, states, strict=True)), along)

    def crowded(self, crowding: float) -> Curve:
        """A copy of a curve that has no crowding yet, at a given crowding. It solves no state.

        Parameters
        ----------
        crowding : float
            The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`.

        Returns
        -------
        Curve
            The same states, with their times and resistances scaled.

        Raises
        ------
        InputError
            If the crowding is out of range.
        """
        return Curve(tuple(point.crowded(crowding) for point in self.points), self.along)

    @cached_property
    def x(self) -> Real:
        """The points' widths in nm, or their voltages in V."""
        return np.array([getattr(point, self.along) for point in self.points])

    @property
    def case(self) -> Case:
        """The first point's ``pore`` and ``voltage_v``, for all that the points share."""
        return Case(self.points[0].pore, self.points[0].voltage_v)

    def values(self, quantity: str) -> Real:
        """One quantity at each point.

        Parameters
        ----------
        quantity : str
            One of these attributes of a `Point`: ``tau_high_s``, ``tau_low_s``, ``resistance_high_ohm_m2``,
            ``resistance_low_ohm_m2``, ``charge_c_m2``, ``capacitance_f_m2``, ``ions_nm2``,
            ``zero_charge_voltage_v`` or ``integral_capacitance_f_m2``.

        Returns
        -------
        ndarray
            Values in the unit that the name gives, or NaN where there is none. The shape is (points,), or
            (points, species) for ``ions_nm2``.

        Raises
        ------
        InputError
            If the quantity is not known.
        """
        quantity = limits.one_of("Quantity", quantity, QUANTITIES)
        return np.array([getattr(point, quantity) for point in self.points])

    @cached_property
    def negligible(self) -> Mask:
        """Whether the pore holds next to no ions, at each point."""
        return np.array([point.negligible for point in self.points], dtype=bool)

    @cached_property
    def breaks(self) -> tuple[Break, ...]:
        """The places where the curve is not continuous, in order.

        Each has the index of the point that it comes ``after``, the width in nm or the voltage in V that it
        is ``at``, a ``reason`` in words, and a ``kind``:

        - ``"fit"``: an ion stops fitting.
        - ``"jump"``: another minimum becomes the lowest.
        - ``"failure"``: the state at point ``after`` could not be found.
        """
        found = [
            Break(index, "failure", float(self.x[index]), point.failure)
            for index, point in enumerate(self.points)
            if point.failure
        ]
        fits = np.array([point.pore.fits for point in self.points])
        entering = fits[1:] & ~fits[:-1]
        for index, species in np.argwhere(entering).tolist():
            ion = self.points[index].pore.liquid.ions[species]
            found.append(Break(index, "fit", ion.diameter_nm, f"{ion.name} stops fitting."))
        for index in np.flatnonzero(self._jumps(np.asarray(entering.any(axis=1)))).tolist():
            before, after = (point.charge_c_m2 for point in self.points[index : index + 2])
            reason = f"The state jumps, and Q with it from {before:.3g} to {after:.3g} C/m²."
            found.append(Break(index, "jump", float(self.x[index : index + 2].mean()), reason))
        return tuple(sorted(found))

    def _jumps(self, entering: Mask) -> Mask:
        """Whether the ions change far more abruptly across each interval than across its neighbours."""
        if len(self.points) < 3:
            return np.zeros_like(entering)
        ions_nm2 = self.values("ions_nm2")
        change_nm2 = np.where(entering, np.nan, np.abs(np.diff(ions_nm2, axis=0)).sum(axis=1))
        slopes = np.pad(change_nm2 / np.diff(self.x), 1, constant_values=np.nan)
        few_nm2 = [NEGLIGIBLE_SHARE * p.width_nm * p.pore.liquid.densities_nm3.min() for p in self.points]
        totals_nm2 = ions_nm2.sum(axis=1)
        large = change_nm2 > _JUMP_SHARE * np.maximum(totals_nm2[1:], totals_nm2[:-1]) + few_nm2[1:]
        beside = np.fmax(slopes[:-2], slopes[2:])
        is_one_sided = np.isnan(slopes[:-2] + slopes[2:])
        beside[is_one_sided] *= _ONE_SIDED_FACTOR
        return np.asarray(large & (slopes[1:-1] > _JUMP_STEEPNESS * beside))

    def line(self, quantity: str) -> Line:
        """One quantity ready to plot, with a gap at every break.

        Parameters
        ----------
        quantity : str
            A name that `Curve.values` takes, such as ``"tau_high_s"``.

        Returns
        -------
        x : ndarray
            The widths in nm or the voltages in V, with one more in each gap.
        y : ndarray
            The quantity, with a NaN in each gap. For ``ions_nm2`` it has a column per species.
        negligible : ndarray of bool
            Whether the pore holds next to no ions there.

        Raises
        ------
        InputError
            If the quantity is not known.
        """
        # V₀ belongs to the pore, whatever its state at this curve's voltage.
        of_state = quantity != "zero_charge_voltage_v"
        kinds = ("fit", "jump") if of_state else ("fit",)
        cuts = sorted({cut.after + 1 for cut in self.breaks if cut.kind in kinds})
        middles = [(self.x[cut - 1] + self.x[cut]) / 2 for cut in cuts]
        return Line(
            np.insert(self.x, cuts, middles),
            np.insert(self.values(quantity), cuts, np.nan, axis=0),
            np.insert(self.negligible & of_state, cuts, False),
        )

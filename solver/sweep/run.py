"""Running a sweep: solve a grid of states, then add more where the curve bends."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..crowding import CROWDING
from ..errors import InputError, SlitporeError
from ..pore import Pore
from ..support import limits
from ..support.arrays import Real
from ..support.batch import Case, Progress, Solve, solve_each
from .curve import Axis, Curve
from .grid import default_voltages_v, default_widths_nm
from .point import Point, summarise
from .refine import midpoints

FindZeroCharge = Callable[[Sequence[Pore]], Iterable[float | SlitporeError | None]]
"""Gives each pore's potential of zero charge, in order."""

TOLERANCE = 0.005
_MAX_ADDED_POINTS = 200
_TOLERANCES = limits.Range("Tolerance", 1e-4, 1)
_FIRST_PASS = 0.7  # empirical: its share of the work of a refined curve


def _find_each(pores: Sequence[Pore]) -> Iterator[float | SlitporeError | None]:
    for pore in pores:
        try:
            yield pore.zero_charge_voltage_v()
        except SlitporeError as error:
            yield error.with_traceback(None)  # its frames hold the solver's matrices


def _ascending(values: ArrayLike, allowed: limits.Range) -> Real:
    if not (numbers := np.unique(allowed.check_all(values)) + 0.0).size:
        raise InputError(f"{allowed.field}: give at least one value to sweep over.")
    return numbers


class _Evaluator:
    """Turns cases into points, and finds each pore's potential of zero charge once."""

    def __init__(
        self, length_um: float, crowding: float, zero_charge: bool | FindZeroCharge, solve: Solve
    ) -> None:
        self.length_um = limits.LENGTH_UM.check(length_um)
        self.crowding = CROWDING.check(crowding)
        self.find = zero_charge if callable(zero_charge) else _find_each if zero_charge else None
        self.solve = solve
        self.zeros_v: dict[Pore, float | SlitporeError | None] = {}

    def points(self, cases: Sequence[Case]) -> Iterator[Point]:
        """Without crowding, which must not affect which states are solved."""
        unknown = list(dict.fromkeys(case.pore for case in cases if case.pore not in self.zeros_v))
        found = iter(self.find(unknown) if self.find else ())
        for case, state in zip(cases, self.solve(cases), strict=True):
            if case.pore not in self.zeros_v:
                self.zeros_v[case.pore] = next(found, None)
            if isinstance(zero_v := self.zeros_v[case.pore], SlitporeError):
                yield summarise(case, zero_v, self.length_um)
            else:
                yield summarise(case, state, self.length_um, zero_v)

    def curve(
        self,
        case_at: Callable[[float], Case],
        x: Real,
        along: Axis,
        tolerance: float | None,
        progress: Progress | None,
    ) -> Curve:
        tolerance = None if tolerance is None else _TOLERANCES.check(tolerance)
        report = progress or (lambda fraction: None)
        points: list[Point] = []
        most = len(x) + _MAX_ADDED_POINTS
        done, share = 0.0, _FIRST_PASS if tolerance else 1.0
        while len(x):
            for count, point in enumerate(self.points([case_at(value) for value in x.tolist()]), 1):
                points.append(point)
                report(done + share * count / len(x))
            curve = Curve(tuple(sorted(points, key=lambda point: getattr(point, along))), along)
            x = midpoints(curve, tolerance)[: most - len(points)] if tolerance else x[:0]
            done += share
            share = (1 - done) / 2
        report(1.0)
        return curve.crowded(self.crowding)


def sweep_widths(
    pore: Pore,
    voltage_v: float,
    widths_nm: ArrayLike | None = None,
    *,
    length_um: float = 100.0,
    crowding: float = 0.0,
    tolerance: float | None = TOLERANCE,
    zero_charge: bool | FindZeroCharge = False,
    solve: Solve = solve_each,
    progress: Progress | None = None,
) -> Curve:
    """A curve against pore width, at one voltage.

    Parameters
    ----------
    pore : Pore
        Gives the liquid, the DFT and the walls. Its width is not used.
    voltage_v : float
        The walls' potential against the bulk, within ±2 V with metal walls, or else ±3 V.
    widths_nm : array_like, optional
        Widths from 0.1 to 50 nm, in any order. The default runs from 0.3 to 4 nm, and is dense where layers
        form.
    length_um : float, default 100
        The pore's length H, from 0.01 to 10,000 µm.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`.
    tolerance : float or None, default 0.005
        The relative error allowed in a straight line between two points, from 10⁻⁴ to 1. Up to 200 points are
        added to meet it, which resolves peaks and locates jumps. None adds none. The error is judged without
        crowding.
    zero_charge : bool or callable, default False
        Whether to find the potential of zero charge too, and with it the integral capacitance. That costs
        about eight more states per width. A callable takes a sequence of pores and gives those potentials, in
        V.
    solve : callable, optional
        Takes a sequence of (pore, voltage) pairs, and gives an `Equilibrium` or a `SlitporeError` for each,
        in order. The default solves them one by one, with no cache.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    Curve
        The states in order of width. One that cannot be found is a point with a ``failure``.

    Raises
    ------
    InputError
        If a parameter is out of range, or there is no value to sweep over.
    """
    voltage_v = pore.material.voltage_range.check(voltage_v)
    x = _ascending(default_widths_nm(pore.liquid) if widths_nm is None else widths_nm, limits.WIDTH_NM)
    return _Evaluator(length_um, crowding, zero_charge, solve).curve(
        lambda width_nm: Case(replace(pore, width_nm=width_nm), voltage_v), x, "width_nm", tolerance, progress
    )


def sweep_voltages(
    pore: Pore,
    voltages_v: ArrayLike | None = None,
    *,
    length_um: float = 100.0,
    crowding: float = 0.0,
    tolerance: float | None = TOLERANCE,
    zero_charge: bool | FindZeroCharge = False,
    solve: Solve = solve_each,
    progress: Progress | None = None,
) -> Curve:
    """A curve against voltage, for one pore.

    Parameters
    ----------
    pore : Pore
        The pore, with its liquid, DFT and walls.
    voltages_v : array_like, optional
        Voltages in any order, within ±2 V with metal walls, or else ±3 V. The default runs from −1 to 1 V in
        steps of 50 mV.
    length_um : float, default 100
        The pore's length H, from 0.01 to 10,000 µm.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`.
    tolerance : float or None, default 0.005
        The relative error allowed in a straight line between two points, from 10⁻⁴ to 1. Up to 200 points are
        added to meet it, which resolves peaks and locates jumps. None adds none. The error is judged without
        crowding.
    zero_charge : bool or callable, default False
        Whether to find the potential of zero charge too, and with it the integral capacitance. That costs
        about eight more states per width. A callable takes a sequence of pores and gives those potentials, in
        V.
    solve : callable, optional
        Takes a sequence of (pore, voltage) pairs, and gives an `Equilibrium` or a `SlitporeError` for each,
        in order. The default solves them one by one, with no cache.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    Curve
        The states in order of voltage. One that cannot be found is a point with a ``failure``.

    Raises
    ------
    InputError
        If a parameter is out of range, or there is no value to sweep over.
    """
    x = _ascending(default_voltages_v() if voltages_v is None else voltages_v, pore.material.voltage_range)
    return _Evaluator(length_um, crowding, zero_charge, solve).curve(
        lambda voltage_v: Case(pore, voltage_v), x, "voltage_v", tolerance, progress
    )


@dataclass(frozen=True, eq=False)
class Map:
    """A grid of states over width and voltage, as `sweep_map` gives it.

    Attributes
    ----------
    rows : tuple of Curve
        A curve along the same widths for each voltage, in ascending order.
    """

    rows: tuple[Curve, ...]

    @property
    def widths_nm(self) -> Real:
        """The widths, in ascending order."""
        return self.rows[0].x

    @property
    def voltages_v(self) -> Real:
        """The voltages, in ascending order."""
        return np.array([row.points[0].voltage_v for row in self.rows])

    def values(self, quantity: str) -> Real:
        """One quantity at each voltage and width.

        Parameters
        ----------
        quantity : str
            A name that `Curve.values` takes, such as ``"tau_high_s"``.

        Returns
        -------
        ndarray
            Values in the unit that the name gives, or NaN where there is none. The shape is (voltages,
            widths), with a last axis of species for ``ions_nm2``.

        Raises
        ------
        InputError
            If the quantity is not known.
        """
        return np.array([row.values(quantity) for row in self.rows])


def sweep_map(
    pore: Pore,
    widths_nm: ArrayLike | None = None,
    voltages_v: ArrayLike | None = None,
    *,
    length_um: float = 100.0,
    crowding: float = 0.0,
    zero_charge: bool | FindZeroCharge = False,
    solve: Solve = solve_each,
    progress: Progress | None = None,
) -> Map:
    """A map over every pair of width and voltage. Unlike a curve, it gets no added points.

    Parameters
    ----------
    pore : Pore
        Gives the liquid, the DFT and the walls. Its width is not used.
    widths_nm : array_like, optional
        Widths from 0.1 to 50 nm, in any order. The default runs from 0.3 to 4 nm, and is dense where layers
        form.
    voltages_v : array_like, optional
        Voltages in any order, within ±2 V with metal walls, or else ±3 V. The default runs from −1 to 1 V in
        steps of 50 mV.
    length_um : float, default 100
        The pore's length H, from 0.01 to 10,000 µm.
    crowding : float, default 0
        The crowding b, from 0 to 50; see `slitpore.Equilibrium.response`.
    zero_charge : bool or callable, default False
        Whether to find the potential of zero charge too, and with it the integral capacitance. That costs
        about eight more states per width. A callable takes a sequence of pores and gives those potentials, in
        V.
    solve : callable, optional
        Takes a sequence of (pore, voltage) pairs, and gives an `Equilibrium` or a `SlitporeError` for each,
        in order. The default solves them one by one, with no cache.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    Map
        The states. One that cannot be found is a point with a ``failure``.

    Raises
    ------
    InputError
        If a parameter is out of range, or there is no value to sweep over.
    """
    widths = _ascending(default_widths_nm(pore.liquid) if widths_nm is None else widths_nm, limits.WIDTH_NM)
    voltages = _ascending(
        default_voltages_v() if voltages_v is None else voltages_v, pore.material.voltage_range
    )
    pores = [replace(pore, width_nm=width_nm) for width_nm in widths.tolist()]
    cases = [Case(each, voltage_v) for each in pores for voltage_v in voltages.tolist()]
    points = []
    for point in _Evaluator(length_um, crowding, zero_charge, solve).points(cases):
        points.append(point.crowded(crowding))
        if progress:
            progress(len(points) / len(cases))
    return Map(tuple(Curve(tuple(points[row :: len(voltages)])) for row in range(len(voltages))))

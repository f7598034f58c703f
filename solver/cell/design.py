"""Which film thickness and which pore width deliver the most energy in a given time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..electrode.carbons import surface_area_m2_g
from ..electrode.cell import Cell
from ..electrode.electrode import Electrode
from ..electrode.film import THICKNESS_UM, PorousLayer
from ..electrode.sizes import M2_PER_CM3_NM, PoreTable
from ..errors import ConvergenceError, InputError
from ..liquid import Liquid
from ..support import limits, units
from ..support.arrays import Real
from .model import CellModel, discharge_times_s, run_voltages

DISCHARGE_TIME_S = limits.Range("Discharge time", 1e-3, 1e5, "s")
SEPARATOR_MG_CM2 = limits.Range("Separator mass", 0, 1000, "mg/cm²")
COLLECTORS_MG_CM2 = limits.Range("Collectors' mass", 0, 1000, "mg/cm²")
THICKNESSES_UM = (10.0, 20.0, 40.0, 70.0, 120.0, 200.0, 350.0, 600.0, 1000.0)
SKELETON_CM3_G = 0.48
"""The volume of the carbon itself: that of a density of 2.1 g/cm³, which is assumed."""

_WIDTHS_IN_DIAMETERS = np.array([1.01, 1.05, 1.12, 1.25, 1.5, 1.8, 2.3, 3.2, 5.0])
_ENERGY_TOLERANCE = 2e-3
"""On ln P, and so on the relative energy: finer than a plot shows, and above a run's own error."""
_MOST_DISCHARGES = 30
_LEAST_SHARE = 1e-4
"""Of the stored energy. A cell whose leak leaves less than this counts as delivering none."""
_ENERGY_POINTS, _ENERGY_MARGIN = 33, 1.05
"""The stored energy bounds the search. It is summed over so many voltages, and allowed this much error."""


@dataclass(frozen=True)
class Overheads:
    """The masses that a cell carries besides its electrodes, per area of the cell.

    The defaults are assumed: a soaked polymer sheet, and two 20 µm foils of aluminium.

    Parameters
    ----------
    separator_mg_cm2 : float, default 2
        The separator, from 0 to 1,000 mg/cm².
    collectors_mg_cm2 : float, default 10.8
        Both current collectors, from 0 to 1,000 mg/cm².

    Raises
    ------
    InputError
        If a mass is out of range.
    """

    separator_mg_cm2: float = 2.0
    collectors_mg_cm2: float = 10.8

    def __post_init__(self) -> None:
        vars(self).update(
            separator_mg_cm2=SEPARATOR_MG_CM2.check(self.separator_mg_cm2),
            collectors_mg_cm2=COLLECTORS_MG_CM2.check(self.collectors_mg_cm2),
        )

    def specific_energy_wh_kg(self, cell: Cell, energy_j: float) -> float:
        """An energy per mass of both electrodes, the separator and the collectors.

        Parameters
        ----------
        cell : Cell
            It gives the electrodes' masses. The area is that of its larger film.
        energy_j : float
            The energy, in J.

        Returns
        -------
        float
            In Wh/kg.

        Raises
        ------
        InputError
            If an electrode has no film.
        """
        area_cm2 = max(film.area_cm2 for film in films_of(cell))
        mass_mg = cell.mass_mg + area_cm2 * (self.separator_mg_cm2 + self.collectors_mg_cm2)
        return energy_j / (1e-3 * mass_mg) / units.J_G_PER_WH_KG


def films_of(cell: Cell) -> tuple[PorousLayer, PorousLayer]:
    positive, negative = cell.positive.film, cell.negative.film
    if not (positive and negative and positive.thickness_um and negative.thickness_um):
        raise InputError("A design needs a film on both electrodes: give them an area and a thickness.")
    return positive, negative


def _with_electrodes(cell: Cell, positive: Electrode, negative: Electrode) -> Cell:
    """The leak is assumed to be a reaction on the carbon, and so follows its mass."""
    factor = (positive.mass_mg + negative.mass_mg) / cell.mass_mg
    return replace(cell, positive=positive, negative=negative, leak=cell.leak and cell.leak.times(factor))


def with_thickness(cell: Cell, thickness_um: float) -> Cell:
    """The cell with a positive film of this thickness.

    The negative film is scaled in proportion, and both keep their densities. A leak follows the mass.
    """
    films = films_of(cell)
    factor = THICKNESS_UM.check(thickness_um) / films[0].thickness_um
    positive, negative = (
        replace(
            side, mass_mg=factor * side.mass_mg, film=replace(film, thickness_um=factor * film.thickness_um)
        )
        for side, film in zip((cell.positive, cell.negative), films, strict=True)
    )
    return _with_electrodes(cell, positive, negative)


def with_mass_ratio(cell: Cell, mass_ratio: float) -> Cell:
    """The cell with the same total mass, shared as positive over negative. The films keep their densities."""
    negative_mg = cell.mass_mg / (1 + mass_ratio)
    positive, negative = (
        replace(side, mass_mg=mg, film=replace(film, thickness_um=film.thickness_um * mg / side.mass_mg))
        for side, film, mg in zip(
            (cell.positive, cell.negative),
            films_of(cell),
            (mass_ratio * negative_mg, negative_mg),
            strict=True,
        )
    )
    return replace(cell, positive=positive, negative=negative)


def with_width(cell: Cell, width_nm: float) -> Cell:
    """The cell with pores of one width in the same films.

    The carbon keeps its area per gram, so wider pores take more room and leave less carbon in a film.
    """

    def changed(electrode: Electrode) -> Electrode:
        old_cm3_g = float(electrode.sizes.volume_below_cm3_g(limits.WIDTH_NM.high))
        new_cm3_g = surface_area_m2_g(electrode.sizes) / 2 * width_nm / M2_PER_CM3_NM
        mass_mg = electrode.mass_mg * (SKELETON_CM3_G + old_cm3_g) / (SKELETON_CM3_G + new_cm3_g)
        return replace(electrode, sizes=PoreTable([width_nm], [new_cm3_g]), mass_mg=mass_mg)

    return _with_electrodes(cell, changed(cell.positive), changed(cell.negative))


def design_widths_nm(liquid: Liquid) -> Real:
    """From just wide enough for ions of both signs."""
    both_fit_nm = max(liquid.diameters_nm[sign * liquid.valences > 0].min() for sign in (1, -1))
    return np.asarray((both_fit_nm * _WIDTHS_IN_DIAMETERS).round(3))


class _PowerSearch:
    """Seeks the constant power that halves a cell's voltage in a given time.

    The secant method finds ln P, with bisection as a safeguard. The first guess is that of an RC circuit.
    """

    def __init__(self, model: CellModel, voltage_v: float, time_s: float) -> None:
        voltages_v = np.linspace(voltage_v / 2, voltage_v, _ENERGY_POINTS)
        usable_j = float(np.trapezoid(voltages_v * model.capacitance_f(voltages_v), voltages_v))
        knee_w = voltage_v**2 / (4 * model.circuit(voltage_v).rough_resistance_ohm)
        self.model, self.is_done = model, False
        self._low = -math.inf
        self._high = math.log(min(_ENERGY_MARGIN * usable_j / time_s, model.highest_power_w(voltage_v)))
        self.log_power = math.log(usable_j / (time_s + usable_j / knee_w))
        self._slope = -1 - usable_j / (knee_w * time_s)
        leak = model.cell.leak
        self._leak_w = voltage_v * float(leak.current_at_a(voltage_v)) if leak else 0.0
        self._least = self.log_power + math.log(_LEAST_SHARE) if leak else -math.inf
        self._last: tuple[float, float] | None = None

    def take(self, share_of_time: float) -> None:
        """Moves on, given how long the cell lasted at the present power."""
        misfit, log_power = math.log(max(share_of_time, 1e-9)), self.log_power
        self._low, self._high = low, high = (log_power, self._high) if misfit > 0 else (self._low, log_power)
        if misfit < 0 and log_power <= self._least:
            self.log_power, self.is_done = -math.inf, True
            return
        is_first = self._last is None
        if self._last:
            flattest = -1 / (1 + self._leak_w / math.exp(log_power))  # the load's least share of the drain
            self._slope = min((misfit - self._last[1]) / (log_power - self._last[0]), flattest)
        self._last, step = (log_power, misfit), -misfit / self._slope
        is_slope_known = not (self._leak_w and is_first)
        is_near = is_slope_known and abs(step) < _ENERGY_TOLERANCE and abs(misfit) < 1
        self.is_done = is_near or high - low < _ENERGY_TOLERANCE
        if self.is_done or low < log_power + step < high:
            self.log_power = max(min(log_power + step, high), self._least)
        else:  # bisect, but by no more than a factor of e, as the bracket may have no lower end yet
            self.log_power = (max(low, high - 2) + high) / 2


def energies_in_time_j(models: Sequence[CellModel], voltage_v: float, time_s: float) -> Real:
    """What each cell delivers at the constant power that halves its voltage in just this time.

    It is 0 for a cell whose leak alone halves its voltage sooner.
    """
    time_s = DISCHARGE_TIME_S.check(time_s)
    searches = [
        _PowerSearch(model, run_voltages(model.pore.material).check(voltage_v), time_s) for model in models
    ]
    for _ in range(_MOST_DISCHARGES):
        if not (pending := [search for search in searches if not search.is_done]):
            return time_s * np.exp([search.log_power for search in searches])
        powers_w = [math.exp(search.log_power) for search in pending]
        lasted_s = discharge_times_s([search.model for search in pending], voltage_v, powers_w)
        for search, own_s in zip(pending, lasted_s.tolist(), strict=True):
            search.take(own_s / time_s)
    raise ConvergenceError(f"No power was found that discharges this cell in {time_s:g} s.")


def energy_in_time_j(model: CellModel, voltage_v: float, time_s: float) -> float:
    """The same for one cell."""
    return float(energies_in_time_j([model], voltage_v, time_s)[0])


def energies_wh_kg(
    models: Sequence[CellModel], voltage_v: float, time_s: float, overheads: Overheads | None = None
) -> Real:
    """Per mass of both electrodes, the separator and the collectors."""
    specific_wh_kg = (overheads or Overheads()).specific_energy_wh_kg
    energies_j = energies_in_time_j(models, voltage_v, time_s).tolist()
    return np.array(
        [specific_wh_kg(model.cell, own_j) for model, own_j in zip(models, energies_j, strict=True)]
    )


def energy_against_thickness(
    model: CellModel,
    voltage_v: float,
    time_s: float,
    thicknesses_um: Sequence[float] = THICKNESSES_UM,
    overheads: Overheads | None = None,
) -> Real:
    """The energy that a cell delivers in a given time, for each thickness of its films.

    Each discharge is at the constant power that halves the voltage in just that time. The films keep their
    densities and the ratio of their thicknesses, and a leak follows their mass.

    Parameters
    ----------
    model : CellModel
        The cell, with a film on both electrodes.
    voltage_v : float
        The cell voltage at rest, from 0.001 to 6 V.
    time_s : float
        How long the discharge lasts, from 0.001 to 10⁵ s.
    thicknesses_um : sequence of float, optional
        Of the positive film, up to 10,000 µm. By default 10, 20, 40, 70, 120, 200, 350, 600 and 1,000.
    overheads : Overheads, optional
        The masses of the separator and the collectors. By default, ``Overheads()``.

    Returns
    -------
    ndarray
        In Wh per kg of both electrodes, the separator and the collectors. It is 0 where the leak alone halves
        the voltage sooner.

    Raises
    ------
    InputError
        If a value is out of range, an electrode has no film, or the cell cannot hold the voltage.
    ConvergenceError
        If a run stalls, or no such power is found.
    """
    models = (model.with_cell(with_thickness(model.cell, each_um)) for each_um in thicknesses_um)
    return energies_wh_kg(list(models), voltage_v, time_s, overheads)


def energy_against_width(
    model: CellModel,
    voltage_v: float,
    time_s: float,
    widths_nm: Sequence[float],
    overheads: Overheads | None = None,
) -> Real:
    """The energy that a cell delivers in a given time, with pores of each single width.

    Each discharge is at the constant power that halves the voltage in just that time. The carbon keeps its
    area per gram and the films their size, so wider pores leave less carbon in a film. The carbon itself is
    assumed to have a density of 2.1 g/cm³.

    Parameters
    ----------
    model : CellModel
        The cell, with a film on both electrodes. Each width's curves are solved at the default resolution.
    voltage_v : float
        The cell voltage at rest, from 0.001 to 6 V.
    time_s : float
        How long the discharge lasts, from 0.001 to 10⁵ s.
    widths_nm : sequence of float
        The pore widths, in nm. Ions of both signs must fit in each.
    overheads : Overheads, optional
        The masses of the separator and the collectors. By default, ``Overheads()``.

    Returns
    -------
    ndarray
        In Wh per kg of both electrodes, the separator and the collectors. It is 0 where the leak alone halves
        the voltage sooner.

    Raises
    ------
    InputError
        If a value is out of range, an electrode has no film, a width is too narrow, or the cell cannot hold
        the voltage.
    ConvergenceError
        If a state or such a power is not found, or a run stalls.
    """
    models = (CellModel.build(with_width(model.cell, each_nm), model.pore) for each_nm in widths_nm)
    return energies_wh_kg(list(models), voltage_v, time_s, overheads)


def peak_thickness_um(thicknesses_um: Sequence[float], energies: Sequence[float]) -> float:
    """The top of the parabola in ln(thickness) through the best point and its neighbours, or the edge."""
    best = int(np.argmax(energies))
    if best in (0, len(thicknesses_um) - 1):
        return thicknesses_um[best]
    near = slice(best - 1, best + 2)
    curvature, slope, _ = np.polyfit(np.log(thicknesses_um[near]), energies[near], 2)
    return float(np.exp(-slope / (2 * curvature)))

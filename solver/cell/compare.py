"""Which electrolyte delivers the most energy in a given time, each with its best mass ratio and thickness.

The search takes one variable at a time: the thickness, with masses as even as the stability window allows,
and then the ratio, at that total mass.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..electrode.cell import Cell
from ..electrode.electrode import SLOWDOWN
from ..electrolytes import LIBRARY, ZERO_CELSIUS_K
from ..errors import InputError, SlitporeError
from ..liquid import Liquid
from ..pore import Pore
from ..ranges import capacitance_range
from ..support import limits
from ..wall import CARBON, WallMaterial
from .design import (
    DISCHARGE_TIME_S,
    THICKNESSES_UM,
    Overheads,
    energies_wh_kg,
    films_of,
    peak_thickness_um,
    with_mass_ratio,
    with_thickness,
)
from .model import CellModel, check_walls
from .quadrature import Resolution

COMPARABLE = tuple(name for name, entry in LIBRARY.items() if entry.measured_conductivity)
"""The paper's model liquids have no measured conductivity, and so are not ranked."""
COMMON_LIQUIDS = ("teabf4-acn", "teabf4-pc", "emim-bf4-measured", "koh-aq", "na2so4-aq")
MASS_RATIOS = (1 / 3, 3.0)
"""The least and the most that are tried."""
SLOWDOWN_FACTOR = 3.0

_RATIOS_TRIED = 5
_SCAN_RESOLUTION = Resolution(0.5)
"""For the scan that only places the best thickness. No energy of it is reported."""
_WINDOW_MARGIN_V = 0.002
"""Keeps a cell inside the window once its masses are rounded."""


@dataclass(frozen=True)
class BestCell:
    """One electrolyte's best cell in a `Ranking`.

    Energies are per mass of both electrodes, the separator and the collectors.

    Attributes
    ----------
    liquid : str
        The electrolyte's id in the library.
    cell : Cell
        The cell with the best thickness and mass ratio.
    cell_voltage_v : float
        The usual voltage of the electrolyte's family, in V.
    conductivity_s_m : float
        The liquid's conductivity, in S/m.
    energy_wh_kg : float
        The predicted energy, in Wh/kg.
    energy_low_wh_kg : float
        The low end of its range, in Wh/kg: the energy with three times the slow-down, times the low factor of
        `capacitance_range`. In acid and alkali it can lie above the prediction.
    energy_high_wh_kg : float
        The high end, in Wh/kg: the energy with a third of the slow-down, times the high factor.
    mass_ratios : tuple of float
        The ratios tried, positive over negative, at the best total mass.
    by_mass_ratio_wh_kg : tuple of float
        The energy at each of those, in Wh/kg.
    window_mass_ratios : tuple of float
        The two ratios between which both electrodes stay inside the stability window. They may be 0 and
        infinite.
    notes : tuple of str
        Optima at an edge of the values tried, and what else could mislead.
    """

    liquid: str
    cell: Cell
    cell_voltage_v: float
    conductivity_s_m: float
    energy_wh_kg: float
    energy_low_wh_kg: float
    energy_high_wh_kg: float
    mass_ratios: tuple[float, ...]
    by_mass_ratio_wh_kg: tuple[float, ...]
    window_mass_ratios: tuple[float, float]
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        """The electrolyte's name."""
        return LIBRARY[self.liquid].liquid.name

    @property
    def mass_ratio(self) -> float:
        """The mass of the positive electrode over that of the negative."""
        return self.cell.mass_ratio

    @property
    def thickness_um(self) -> float:
        """The thickness of the positive film, in µm."""
        return films_of(self.cell)[0].thickness_um


@dataclass(frozen=True)
class LeftOut:
    """An electrolyte that is not ranked, and why."""

    liquid: str
    reason: str

    def __str__(self) -> str:
        return f"{LIBRARY[self.liquid].liquid.name} is left out. {self.reason}"


@dataclass(frozen=True)
class Ranking:
    """The best cell of each electrolyte, as `compare_electrolytes` gives them.

    Attributes
    ----------
    cells : tuple of BestCell
        From the most predicted energy to the least.
    left_out : tuple of LeftOut
        The electrolytes that are not ranked, each with its id as `liquid`, and a `reason`.
    """

    cells: tuple[BestCell, ...]
    left_out: tuple[LeftOut, ...]

    @classmethod
    def of(cls, results: Sequence[BestCell | LeftOut]) -> Ranking:
        """The ranking of some electrolytes' results.

        Parameters
        ----------
        results : sequence of BestCell or LeftOut
            One for each electrolyte, in any order.

        Returns
        -------
        Ranking
            With the cells sorted by their energy.
        """
        cells = [each for each in results if isinstance(each, BestCell)]
        cells.sort(key=lambda each: -each.energy_wh_kg)
        return cls(tuple(cells), tuple(each for each in results if isinstance(each, LeftOut)))

    @property
    def contenders(self) -> tuple[BestCell, ...]:
        """The best cells whose range of energy lies wholly below no other's."""
        floor_wh_kg = max((each.energy_low_wh_kg for each in self.cells), default=0.0)
        return tuple(each for each in self.cells if each.energy_high_wh_kg >= floor_wh_kg)

    @property
    def winner(self) -> BestCell | None:
        """The best cell whose range lies wholly above all the others', or None. It needs a rival."""
        return self.contenders[0] if len(self.cells) > 1 and len(self.contenders) == 1 else None

    @property
    def verdict(self) -> str:
        """A sentence or two that name the winner, or the contenders."""
        if not self.cells:
            return "None of these liquids could be ranked."
        if len(self.cells) == 1:
            return f"Only {self.cells[0].name} could be ranked, so there is nothing to compare it with."
        if self.winner:
            return f"{self.winner.name} gives the most: its range lies above all the others."
        names = "; ".join(each.name for each in self.contenders)
        return f"No clear winner. The ranges of these overlap: {names}."

    @property
    def notes(self) -> tuple[str, ...]:
        """Why each electrolyte was left out, and then the notes of each cell, as sentences."""
        own = (f"{each.name}: {note}" for each in self.cells for note in each.notes)
        return (*map(str, self.left_out), *own)


def window_mass_ratios(
    model: CellModel, voltage_v: float, window: tuple[float, float]
) -> tuple[float, float]:
    """The ratios at which the positive, and then the negative, electrode rests at its edge of the window."""
    positive, negative = model.carbons
    lowest_v = max(window[0], negative.voltages_v[0]) + _WINDOW_MARGIN_V
    highest_v = min(window[1], positive.voltages_v[-1]) - _WINDOW_MARGIN_V

    def balancing_ratio(positive_v: float) -> float:
        positive_c_g = float(np.interp(positive_v, positive.voltages_v, positive.charges_c_g))
        negative_c_g = float(np.interp(positive_v - voltage_v, negative.voltages_v, negative.charges_c_g))
        return max(-negative_c_g / positive_c_g, 0.0) if positive_c_g > 0 else math.inf

    return balancing_ratio(highest_v), balancing_ratio(lowest_v + voltage_v)


def _slowed(cell: Cell, factor: float) -> Cell:
    positive, negative = (
        replace(side, slowdown=SLOWDOWN.clip(factor * side.slowdown))
        for side in (cell.positive, cell.negative)
    )
    return replace(cell, positive=positive, negative=negative)


def _edge_notes(thickness_um: float, ratio: float, window_ratios: tuple[float, float]) -> Iterator[str]:
    if thickness_um in (THICKNESSES_UM[0], THICKNESSES_UM[-1]):
        yield "The best thickness is at the edge of those tried, so a better one may lie beyond."
    if ratio in MASS_RATIOS:
        yield "The best mass ratio is at the edge of those tried, so a better one may lie beyond."
    elif ratio in window_ratios:
        yield "The best mass ratio is at the edge of what the stability window allows."


def best_cell(model: CellModel, liquid: str, time_s: float, overheads: Overheads | None = None) -> BestCell:
    """The best mass ratio and thickness of a model that is filled with this liquid of the library."""
    entry = LIBRARY[liquid]
    voltage_v, factors = entry.usual_voltage_v, capacitance_range(entry.family)
    if factors is None:
        raise InputError("No published results give it a range.")
    window_ratios = window_mass_ratios(model, voltage_v, entry.window)
    least, most = max(window_ratios[0], MASS_RATIOS[0]), min(window_ratios[1], MASS_RATIOS[1])
    if least > most:
        raise InputError(
            f"At {voltage_v:g} V, no mass ratio from {MASS_RATIOS[0]:.2g} to {MASS_RATIOS[1]:g} keeps both "
            "electrodes inside its stability window."
        )

    def energies(cells: Iterable[Cell], resolution: Resolution = model.resolution) -> list[float]:
        models = [replace(model, cell=cell, resolution=resolution) for cell in cells]
        return list(energies_wh_kg(models, voltage_v, time_s, overheads).tolist())

    even = with_mass_ratio(replace(model.cell, window=None), min(max(1.0, least), most))
    by_thickness = energies((with_thickness(even, each_um) for each_um in THICKNESSES_UM), _SCAN_RESOLUTION)
    if not max(by_thickness):
        raise InputError(f"The leak alone halves its voltage in under {time_s:g} s.")
    thickness_um = peak_thickness_um(THICKNESSES_UM, by_thickness)
    ratios = np.geomspace(least, most, _RATIOS_TRIED).tolist()
    cells = [with_mass_ratio(with_thickness(even, thickness_um), ratio) for ratio in ratios]
    by_ratio = energies(cells)
    best = int(np.argmax(by_ratio))
    slow_wh_kg, fast_wh_kg = energies(_slowed(cells[best], SLOWDOWN_FACTOR**sign) for sign in (1, -1))
    cautions = replace(model, cell=cells[best]).run_notes(voltage_v)
    return BestCell(
        liquid,
        cells[best],
        voltage_v,
        model.pore.liquid.conductivity_s_m,
        by_ratio[best],
        factors[0] * slow_wh_kg,
        factors[1] * fast_wh_kg,
        tuple(ratios),
        tuple(by_ratio),
        window_ratios,
        (*_edge_notes(thickness_um, ratios[best], window_ratios), *cautions),
    )


def liquid_to_compare(liquid: str, temperature_k: float | None, conductivity_s_m: float | None) -> Liquid:
    """This liquid of the library at the temperature, or an InputError if its conductivity is unknown."""
    entry = LIBRARY[liquid]
    if conductivity_s_m is None and temperature_k is not None and not entry.has_law_at(temperature_k):
        where = f"{temperature_k:g} K ({temperature_k - ZERO_CELSIUS_K:.4g} °C)".replace("-", "−")
        raise InputError(f"It has no law for its conductivity at {where}.")
    listed = entry.at(temperature_k)
    return listed if conductivity_s_m is None else listed.with_conductivity(conductivity_s_m)


def best_or_left_out(liquid: str, search: Callable[[str], BestCell]) -> BestCell | LeftOut:
    """`search` of this liquid, or why that has no result."""
    try:
        return search(liquid)
    except SlitporeError as error:
        return LeftOut(liquid, str(error))


def compare_electrolytes(
    cell: Cell,
    time_s: float,
    liquids: Sequence[str] = COMMON_LIQUIDS,
    temperature_k: float | None = None,
    *,
    material: WallMaterial = CARBON,
    overheads: Overheads | None = None,
    conductivities_s_m: Mapping[str, float] | None = None,
) -> Ranking:
    """A ranking of electrolytes by the energy that each one's best cell delivers in a given time.

    A discharge is at constant power, from the electrolyte's usual voltage to half of it.

    Parameters
    ----------
    cell : Cell
        It gives the carbon, the films' densities, the separator and the contacts. Both electrodes need a
        film. Its stability window is replaced by each electrolyte's.
    time_s : float
        How long the discharge lasts, from 0.001 to 10⁵ s.
    liquids : sequence of str, optional
        Ids in the library, other than the paper's model liquids. By default ``teabf4-acn``, ``teabf4-pc``,
        ``emim-bf4-measured``, ``koh-aq`` and ``na2so4-aq``.
    temperature_k : float, optional
        From 200 to 600 K. By default, that of the liquids' data.
    material : WallMaterial, default CARBON
        The pores' walls, which must not be metal.
    overheads : Overheads, optional
        The masses of the separator and the collectors. By default, ``Overheads()``.
    conductivities_s_m : mapping of str to float, optional
        By id, in S/m, as measured at this temperature. Such a liquid needs no law of conductivity.

    Returns
    -------
    Ranking
        An electrolyte is left out, with the reason, if it has no law at the temperature, no mass ratio keeps
        it inside its window, or its cell cannot be solved.

    Raises
    ------
    InputError
        If a value is out of range, an id is not known, the walls are metal, or an electrode has no film.

    Notes
    -----
    The search tries positive films of 10 to 1,000 µm, with masses as even as the window allows, and
    interpolates the peak. At that total mass it tries five mass ratios, within the window and 1/3 to 3.
    """
    time_s = DISCHARGE_TIME_S.check(time_s)
    if temperature_k is not None:
        temperature_k = limits.TEMPERATURE_K.check(temperature_k)
    check_walls(material)
    films_of(cell)
    names = dict.fromkeys(limits.one_of("Liquid", name, COMPARABLE) for name in liquids)
    measured_s_m = {
        limits.one_of("Liquid with a conductivity", name, names): limits.CONDUCTIVITY_S_M.check(value_s_m)
        for name, value_s_m in (conductivities_s_m or {}).items()
    }

    def search(name: str) -> BestCell:
        pore = Pore(liquid_to_compare(name, temperature_k, measured_s_m.get(name)), material=material)
        return best_cell(CellModel.build(cell, pore), name, time_s, overheads)

    return Ranking.of([best_or_left_out(name, search) for name in names])

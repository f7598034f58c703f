"""A porous electrode: pores of many widths and lengths in parallel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..crowding import CROWDING
from ..electrolytes import typical_window
from ..errors import InputError
from ..length_spread import LENGTH_SPREAD, Lattice, spread_admittance_s_m2, unit_admittances
from ..liquid import Liquid
from ..pore import Pore
from ..response import Response
from ..support import limits
from ..support.arrays import Complex, Real
from ..support.batch import Progress, Solve, solve_each
from .filling import Filling, fill
from .film import PorousLayer, film_impedance_ohm, gap_resistance_ohm
from .sizes import PoreSizes, slices

MASS_MG = limits.Range("Mass", 1e-6, 1e7, "mg")
SLOWDOWN = limits.Range("Slow-down", 0.01, 1e9)


@dataclass(frozen=True)
class Electrode:
    """A mass of porous carbon, as slit pores of many widths and lengths in parallel.

    Parameters
    ----------
    sizes : PoreTable or PorePeaks
        The distribution of pore widths.
    mass_mg : float
        The carbon's mass.
    length_um : float
        The pores' median length, by area.
    length_spread : float
        The standard deviation of ln(length).
    slowdown : float
        How many times slower ions diffuse in the pores than in the bulk, before crowding.
    film : PorousLayer or None
        With a film, the pores open onto its gaps at every depth; without one, they all open onto the bulk.
    crowding : float
        b, from 0 to 50. Diffusivities in a pore of packing fraction η are multiplied by exp[−b (η − η_bulk)].

    Raises
    ------
    InputError
        If a parameter is out of range or of the wrong kind.
    """

    sizes: PoreSizes
    mass_mg: float
    length_um: float = 100.0
    length_spread: float = 0.0
    slowdown: float = 1.0
    film: PorousLayer | None = None
    crowding: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.sizes, PoreSizes):
            raise InputError(f"Pore sizes {limits.quoted(self.sizes)} are not a PoreTable or PorePeaks.")
        if not isinstance(self.film, PorousLayer | None):
            raise InputError(f"Film {limits.quoted(self.film)} is not a PorousLayer.")
        vars(self).update(
            mass_mg=MASS_MG.check(self.mass_mg),
            length_um=limits.LENGTH_UM.check(self.length_um),
            length_spread=LENGTH_SPREAD.check(self.length_spread),
            slowdown=SLOWDOWN.check(self.slowdown),
            crowding=CROWDING.check(self.crowding),
        )

    def film_ohm(self, liquid: Liquid) -> float:
        return self.film.resistance_ohm(liquid) if self.film else 0.0

    def equilibrium(
        self, pore: Pore, voltage_v: float, *, solve: Solve = solve_each, progress: Progress | None = None
    ) -> "ElectrodeState":
        """`pore` gives the liquid and the DFT. Its width is not used."""
        return ElectrodeState(self, fill(pore, self.sizes, voltage_v, solve=solve, progress=progress))


@dataclass(frozen=True, eq=False)
class ElectrodeState:
    electrode: Electrode
    filling: Filling

    @property
    def voltage_v(self) -> float:
        return self.filling.voltage_v

    @property
    def wall_area_m2(self) -> float:
        """Of the pores that ions enter."""
        return 2e-3 * self.electrode.mass_mg * self.filling.slit_area_m2_g

    @property
    def accessible_area_m2_g(self) -> float:
        """Of both walls of the pores that ions enter."""
        return 2 * self.filling.slit_area_m2_g

    @property
    def total_area_m2_g(self) -> float:
        return self.filling.total_area_m2_g

    @property
    def lost_volume_cm3_g(self) -> float:
        """In pores that no ion enters."""
        return self.filling.lost_volume_cm3_g

    @property
    def charge_c(self) -> float:
        return 1e-3 * self.electrode.mass_mg * self.filling.charge_c_g

    @property
    def capacitance_f(self) -> float:
        """dQ/dV."""
        return 1e-3 * self.electrode.mass_mg * self.capacitance_f_g

    @property
    def capacitance_f_g(self) -> float:
        return self.filling.capacitance_f_g

    @property
    def capacitance_f_cm3(self) -> float:
        """dQ/dV per volume of pores, those that no ion enters included."""
        return self.capacitance_f_g / self.filling.volume_cm3_g

    @property
    def wall_capacitance_f_m2(self) -> float:
        """Per area of wall, so half of a pore's figure. 1 F/m² is 100 µF/cm²."""
        return self.capacitance_f / self.wall_area_m2

    @property
    def notes(self) -> tuple[str, ...]:
        """What could mislead, beginning with a potential outside the window assumed for the liquid."""
        window = typical_window(self.filling.scan.liquid)
        return (*window.electrode_notes(self.voltage_v), *self.filling.notes)

    @property
    def film_ohm(self) -> float:
        return self.electrode.film_ohm(self.filling.scan.liquid)

    @cached_property
    def response(self) -> Response:
        """Of the pores of median length, per unit of their slit area."""
        electrode = self.electrode
        return self.filling.response(electrode.length_um, electrode.crowding).slowed(electrode.slowdown)

    def _pore_admittance_s(self, frequency_hz: ArrayLike) -> Complex:
        admittance_s_m2 = spread_admittance_s_m2(self.response, frequency_hz, self.electrode.length_spread)
        return self.wall_area_m2 / 2 * admittance_s_m2

    def impedance_ohm(self, frequency_hz: ArrayLike) -> Complex:
        return film_impedance_ohm(self.film_ohm, self._pore_admittance_s(frequency_hz))

    def gap_resistance_ohm(self, frequency_hz: ArrayLike) -> Real:
        """The part of Re Z that is due to the film's gaps. The rest is due to the pores."""
        return gap_resistance_ohm(self.film_ohm, self._pore_admittance_s(frequency_hz))

    @property
    def relaxation_time_s(self) -> float:
        """1/f at the highest peak of C″, as is usual for supercapacitors: there is no factor of 2π."""
        return relaxation_time_s([self])

    def capacitance_by_width_f_g(self, edges_nm: ArrayLike, frequency_hz: float | None = None) -> Real:
        """C′ at the frequency, or else dQ/dV, of the pores above each edge and up to the next.

        It leaves the film's resistance out.
        """
        edges, scan, electrode = np.asarray(edges_nm, dtype=float), self.filling.scan, self.electrode
        if frequency_hz is None:
            values = np.array([slit.response.capacitance_f_m2 for slit in scan.slits])
        else:
            transport = electrode.length_um, electrode.length_spread, electrode.slowdown, electrode.crowding
            values = scan.capacitances_f_m2(frequency_hz, *transport).real
        widths_nm, areas_m2_g = slices(electrode.sizes, np.union1d(scan.edges_nm, edges))
        parts = areas_m2_g * scan.interpolate(values, widths_nm)
        return np.bincount(np.searchsorted(edges, widths_nm), parts, len(edges) + 1)[1:-1].astype(float)


def relaxation_time_s(in_series: list[ElectrodeState], resistance_ohm: float = 0.0) -> float:
    """1/f at the highest peak of C″, which may be outside the range of frequencies that can be asked for."""
    lattices, times_s = [], []
    for state in in_series:
        response = state.response
        modes = Lattice.of(np.log(response.time_constants_s), state.capacitance_f * response.weights)
        lattices.append(modes.stretched(0, state.electrode.length_spread))
        times_s += [*response.time_constants_s[[0, -1]]]
        times_s += [times_s[-1] + (resistance_ohm + state.film_ohm) * state.capacitance_f]

    def minus_loss_f(log_frequency: ArrayLike) -> Real:
        frequency_hz = np.exp(np.asarray(log_frequency, dtype=float))
        pores_s = [unit_admittances(frequency_hz, m.first, m.end) @ m.weights for m in lattices]
        impedances = map(film_impedance_ohm, [state.film_ohm for state in in_series], pores_s)
        return np.asarray(-(1 / (sum(impedances) + resistance_ohm)).real / (2 * np.pi * frequency_hz))

    grid = np.arange(-np.log(max(times_s)) - 4, -np.log(min(times_s)) + 4, 0.25)
    best = grid[minus_loss_f(grid).argmin()]
    return float(np.exp(-scipy.optimize.minimize_scalar(minus_loss_f, bounds=(best - 0.25, best + 0.25)).x))
